//! Ruling out robots whose start or goal cannot be used, before any search.

use super::problem::Problem;
use crate::geometry::{Interval, Motion, PLANNER_TOLERANCE};
use crate::model::{Place, Status};

/// Refuses each robot that is off the map, in a wall, on top of another, or bound for a taken goal.
pub fn screen(problem: &Problem) {
    problem.robots().for_each(|robot| check_against_map(problem, robot));
    check_starts(problem);
    check_goals(problem);
}

fn check_against_map(problem: &Problem, robot: usize) {
    let (task, agent) = (&problem.request.tasks[robot], &problem.agents[robot]);
    let map = &problem.grids.map;
    let fits = |place, radius| problem.grids.pixels().is_clear(place, place, radius);
    let (start, goal) = (("start", task.start), ("goal", task.goal));
    let wall = "an occupied or unknown part of the map, or its edge";
    let (status, (end, place), fault) = if !map.contains(task.start.position) {
        (Status::StartOutsideMap, start, "is outside the map".to_owned())
    } else if !fits(agent.start, agent.disc.body) {
        (Status::StartOccupied, start, format!("is within its radius of {wall}"))
    } else if !map.contains(task.goal.position) {
        (Status::GoalOutsideMap, goal, "is outside the map".to_owned())
    } else if !fits(agent.goal, agent.disc.body) {
        (Status::GoalOccupied, goal, format!("is within its radius of {wall}"))
    } else if agent.goal != agent.start && !fits(agent.goal, agent.disc.radius) {
        (Status::GoalOccupied, goal, format!("is within its safety margin of {wall}"))
    } else {
        return;
    };
    let message = format!("the {end} {} of {} {fault}", show(place), problem.describe(robot));
    problem.refuse(robot, status, message);
}

fn check_starts(problem: &Problem) {
    let mut table = problem.obstacle_table();
    for (robot, agent) in problem.agents.iter().enumerate() {
        table.add(robot, agent.disc, &[Motion::standing(agent.start, 0.0, 0.0)]);
    }
    for (robot, agent) in problem.agents.iter().enumerate() {
        let nearby = table.around(agent.start, Interval::new(0.0, 0.0));
        let overlapped = nearby.map(|id| table.segment(id)).find(|other| {
            let apart = (other.motion.at(0.0) - agent.start).norm();
            other.owner != robot
                && (other.motion.start..=other.motion.end).contains(&0.0)
                && apart < agent.disc.body + other.disc.body - PLANNER_TOLERANCE
        });
        if let Some(other) = overlapped {
            let (ours, theirs) = (problem.describe(robot), problem.describe(other.owner));
            problem.refuse(
                robot,
                Status::StartConflict,
                format!("{ours} overlaps {theirs} at its start"),
            );
        }
    }
}

/// Of two robots that want one place, the one that is already there keeps it, or else the first.
fn check_goals(problem: &Problem) {
    let mut table = problem.obstacle_table();
    let stays = |&robot: &usize| {
        problem.refusal(robot).is_some()
            || problem.agents[robot].goal == problem.agents[robot].start
    };
    let (staying, leaving): (Vec<_>, Vec<_>) = problem.robots().partition(stays);
    for robot in staying.iter().chain(&leaving).copied() {
        let agent = &problem.agents[robot];
        if !stays(&robot)
            && let Some(other) = problem.traffic(&table, agent).parked_at(agent.goal)
        {
            refuse_taken_goal(problem, robot, other);
        }
        let last_place = if stays(&robot) { agent.start } else { agent.goal };
        table.add(robot, agent.disc, &[Motion::standing(last_place, 0.0, f64::INFINITY)]);
    }
}

/// Refuses `robot` because `other` ends at its goal.
pub fn refuse_taken_goal(problem: &Problem, robot: usize, other: usize) {
    let is_bound_there = problem.robots().contains(&other) && problem.refusal(other).is_none();
    let (ours, theirs) = (problem.describe(robot), problem.describe(other));
    let what = if is_bound_there {
        format!("the goal of {theirs}")
    } else {
        format!("where {theirs} stays")
    };
    let goal = show(problem.request.tasks[robot].goal);
    let message = format!("the goal {goal} of {ours} is too close to {what}");
    problem.refuse(robot, Status::GoalConflict, message);
}

/// Refuses `robot` because the walls leave it no route.
pub fn refuse_no_route(problem: &Problem, robot: usize) {
    let (name, radius) = (problem.describe(robot), problem.agents[robot].disc.radius);
    let mut message =
        format!("the map has no route for {name}, which needs {radius:.3} m of clearance");
    if let Some(size) = problem.options.cell_size {
        message += &format!(", on the fixed cells of {size} m");
    } else if problem.is_too_large_to_refine(robot) {
        message += "; a narrow door may be hidden, since the map is too large for the finest cells";
    }
    problem.refuse(robot, Status::NoRoute, message);
}

fn show(place: Place) -> String {
    format!("({:.3}, {:.3})", place.position.x, place.position.y)
}
