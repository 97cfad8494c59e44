//! Turning a schedule into a plan in the world frame, with a reason for each robot left behind.

use super::problem::Problem;
use super::room::show;
use super::schedule::Schedule;
use super::screen::wanted_goal;
use super::solve::Solution;
use super::worker::Worker;
use crate::geometry::{PLANNER_TOLERANCE, Point, heading, turn_between};
use crate::model::{Plan, RobotPlan, Status, Trajectory, Waypoint};
use crate::sipp::{Path, SearchLimits};

/// The most robots that one message names.
const MOST_NAMED: usize = 4;

/// The plan that `solution` stands for, not yet verified or timed.
pub fn plan(problem: &Problem, solution: &Solution) -> Plan {
    let schedule = &solution.schedule;
    let cell_of = |robot| schedule.path(robot).map_or(f64::INFINITY, |path| path.cell_size);
    let cell_size = problem.robots().map(cell_of).fold(problem.cell_size, f64::min);
    let refined: Vec<_> =
        problem.robots().filter(|&robot| cell_of(robot) < problem.cell_size_of(robot)).collect();
    let note = refined.first().map(|&first| {
        let (coarse, names) = (problem.cell_size_of(first), list(problem, &refined));
        let fine = refined.iter().map(|&robot| cell_of(robot)).fold(coarse, f64::min);
        format!(
            "cells of {coarse:.3} m hide the route of {names}: the grid was refined to {fine:.3} m"
        )
    });
    let is_hurried = |&robot: &usize| schedule.path(robot).is_some() && problem.was_hurried(robot);
    let hurried: Vec<_> = problem.robots().filter(is_hurried).collect();
    let haste = (!hurried.is_empty()).then(|| {
        let names = list(problem, &hurried);
        format!("time was too short to look for narrow ways: {names} may take a detour")
    });
    let cardinal = solution.is_hurried.then(|| {
        "time was too short for any-angle paths: most robots keep to rows and columns".to_owned()
    });
    let notes = [note, haste, cardinal].into_iter().flatten();
    Plan {
        robots: problem.robots().map(|robot| robot_plan(problem, solution, robot)).collect(),
        obstacles: problem.request.obstacles.clone(),
        cell_size,
        safety_margin: problem.options.safety_margin,
        notes: notes.chain(moved_goals(problem, schedule)).collect(),
        ..Plan::default()
    }
}

/// A note for each robot that ends beside its goal; in a large fleet, for the first of them.
fn moved_goals(problem: &Problem, schedule: &Schedule) -> Vec<String> {
    let is_moved =
        |&robot: &usize| schedule.path(robot).is_some() && shift(problem, robot).is_some();
    let moved: Vec<usize> = problem.robots().filter(is_moved).collect();
    let note = |&robot: &usize| {
        let place = show(problem.grids.map.frame().to_world(problem.agents[robot].goal));
        let (name, shift) = (problem.describe(robot), shift(problem, robot).unwrap_or(0.0));
        format!("{name} cannot use its goal, and ends {shift:.3} m from it at {place}")
    };
    let (first, rest) = moved.split_at(moved.len().min(MOST_NAMED));
    let rest =
        (!rest.is_empty()).then(|| format!("goals were also moved for {}", list(problem, rest)));
    first.iter().map(note).chain(rest).collect()
}

/// The metres by which the goal of `robot` was moved, if it was.
fn shift(problem: &Problem, robot: usize) -> Option<f64> {
    let distance = (problem.agents[robot].goal - wanted_goal(problem, robot)).norm();
    (distance >= PLANNER_TOLERANCE).then_some(distance)
}

/// Says who in `schedule` is in the way of `robot`.
pub fn blocked(worker: &mut Worker, schedule: &Schedule, robot: usize) -> String {
    let problem = worker.problem;
    let alone = worker.find(&problem.empty_table(), robot, SearchLimits::NONE);
    let others =
        alone.map(|path| schedule.in_the_way(robot, &path.motions(&problem.agents[robot])));
    let others = others.ok().filter(|others| !others.is_empty());
    let others = others.map_or("the others".to_owned(), |others| list(problem, &others));
    format!("no way was found for {} to get past {others}", problem.describe(robot))
}

fn list(problem: &Problem, owners: &[usize]) -> String {
    let named: Vec<_> =
        owners.iter().take(MOST_NAMED).map(|&owner| problem.describe(owner)).collect();
    match owners.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

fn robot_plan(problem: &Problem, solution: &Solution, robot: usize) -> RobotPlan {
    let task = &problem.request.tasks[robot];
    let path = solution.schedule.path(robot);
    let moving = path.map(|path| Trajectory::new(waypoints(problem, robot, path)));
    let name = || problem.describe(robot);
    let (status, message) = match (&moving, problem.refusal(robot), solution.blocked.get(&robot)) {
        (Some(Ok(_)), ..) => (Status::Planned, String::new()),
        (Some(Err(error)), ..) => {
            (Status::Blocked, format!("the path of {} is too long: {error}", name()))
        }
        (None, Some(refusal), _) => (refusal.status, refusal.message.clone()),
        (None, None, Some(message)) => (Status::Blocked, message.clone()),
        (None, None, None) => {
            (Status::TimedOut, format!("time ran out before {} was planned", name()))
        }
    };
    let standing = || Trajectory::standing(task.start.position, task.start.yaw.unwrap_or(0.0));
    let trajectory = moving.and_then(Result::ok).unwrap_or_else(standing);
    RobotPlan { robot: task.robot.clone(), status, message, trajectory }
}

/// The poses along `path`. Before each move the robot turns, then waits.
fn waypoints(problem: &Problem, robot: usize, path: &Path) -> Vec<Waypoint> {
    let (task, agent) = (&problem.request.tasks[robot], &problem.agents[robot]);
    let frame = problem.grids.map.frame();
    let to_world = |local: Point| match local {
        _ if local == agent.start => task.start.position,
        _ if local == agent.goal && shift(problem, robot).is_none() => task.goal.position,
        _ => frame.to_world(local),
    };
    let yaw_of = |leg: &crate::sipp::PathLeg| match frame.yaw() {
        0.0 => heading(leg.to - leg.from),
        yaw => turn_between(0.0, leg.heading() + yaw),
    };
    let first_yaw = task.start.yaw.or(path.legs.first().map(yaw_of)).or(task.goal.yaw);
    let mut last =
        Waypoint { t: 0.0, position: task.start.position, yaw: first_yaw.unwrap_or(0.0) };
    let mut waypoints = vec![last];
    let turned = |last: Waypoint, yaw: f64| Waypoint {
        t: last.t + agent.turn_time(Some(last.yaw), Some(yaw)),
        yaw,
        ..last
    };
    let mut push = |last: &mut Waypoint, next: Waypoint| {
        if next.t > last.t + 1e-12 || turn_between(last.yaw, next.yaw).abs() > 1e-12 {
            waypoints.push(next);
            *last = next;
        }
    };
    for leg in &path.legs {
        let facing = turned(last, yaw_of(leg));
        let facing = Waypoint { t: facing.t.min(leg.departure), ..facing };
        push(&mut last, facing);
        push(&mut last, Waypoint { t: leg.departure, ..facing });
        push(&mut last, Waypoint { t: leg.arrival, position: to_world(leg.to), ..facing });
    }
    if let Some(yaw) = task.goal.yaw {
        let facing = turned(last, yaw);
        push(&mut last, facing);
    }
    waypoints
}
