//! Before any search: ruling out robots whose start or goal cannot be used, and moving the goals
//! that have a tolerance.

use super::grids::Grids;
use super::problem::{LEAST_ROOM, Problem};
use super::room::{Parked, Room, show};
use crate::geometry::{Interval, Motion, PLANNER_TOLERANCE, Point, Vector};
use crate::model::Status;
use crate::sipp::{Agent, Deadline, Reservations};
use std::cmp::Reverse;
use std::f64::consts::TAU;

/// The directions in which a way out of a wall is looked for.
const DIRECTIONS: u32 = 128;
/// Around a taken goal, many places are equally near. Seeking from this many radii towards the
/// robot's start picks the one on its own side.
const NUDGE: f64 = 0.02;

/// The checks of starts and goals.
pub struct Screen<'a> {
    /// The map without its keep-out mask, if it has one.
    pub unmasked: Option<&'a Grids>,
    /// After this, refusals no longer name the nearest valid place, and no robot may look long
    /// for a goal, so that the others have time left.
    pub advice_ends: Deadline,
    /// After this, goals are no longer moved.
    pub deadline: Deadline,
}

impl Screen<'_> {
    /// Refuses each robot that is off the map, in a wall, on top of another, or bound for a taken
    /// goal.
    pub fn run(&self, problem: &mut Problem) {
        for robot in problem.robots() {
            self.check_start(problem, robot);
            if problem.refusal(robot).is_none() && !self.move_goal(problem, robot, &[], None) {
                self.check_goal(problem, robot);
            }
        }
        check_starts_apart(problem);
        self.check_goals_apart(problem);
    }

    fn check_start(&self, problem: &Problem, robot: usize) {
        let (agent, place) = (&problem.agents[robot], problem.request.tasks[robot].start.position);
        let room = Room { problem, radius: agent.disc.body, parked: &[] };
        let is_allowed = agent.room_at_start < agent.disc.body;
        let (status, fault) = if !problem.grids.map.contains(place) {
            (Status::StartOutsideMap, "is outside the map".to_owned())
        } else if room.fits(agent.start, 0.0) || is_allowed && has_way_out(problem, agent) {
            return;
        } else {
            let why = match problem.profile(robot).max_start_overlap {
                _ if is_allowed => ", and no straight move leads out".to_owned(),
                0.0 => " (max_start_overlap lets a robot drive out)".to_owned(),
                most => format!(" (max_start_overlap is {most})"),
            };
            (Status::StartOccupied, self.overlap(&room, agent.start, "radius") + &why)
        };
        let (name, advice) = (problem.describe(robot), room.advice(agent.start, &self.advice_ends));
        problem.refuse(
            robot,
            status,
            format!("the start {} of {name} {fault}{advice}", show(place)),
        );
    }

    fn check_goal(&self, problem: &Problem, robot: usize) {
        let (agent, place) = (&problem.agents[robot], problem.request.tasks[robot].goal.position);
        let [body, room] = [agent.disc.body, agent.disc.radius].map(|radius| Room {
            problem,
            radius,
            parked: &[],
        });
        let (status, fault) = if !problem.grids.map.contains(place) {
            (Status::GoalOutsideMap, "is outside the map".to_owned())
        } else if !body.fits(agent.goal, 0.0) {
            (Status::GoalOccupied, self.overlap(&body, agent.goal, "radius"))
        } else if agent.goal != agent.start && !room.fits(agent.goal, 0.0) {
            (Status::GoalOccupied, self.overlap(&room, agent.goal, "safety margin"))
        } else {
            return;
        };
        let message = format!("the goal {} of {} {fault}", show(place), problem.describe(robot));
        self.refuse_goal(&room, robot, status, message);
    }

    /// Says what the disc of `room` overlaps at `place`, and by how much. `edge` names its radius.
    fn overlap(&self, room: &Room, place: Point, edge: &str) -> String {
        let fits = |grids: &Grids| grids.pixels().is_clear(place, place, room.radius);
        let wall = match self.unmasked.is_some_and(fits) {
            true => "an area that the keep-out mask blocks",
            false => "an occupied or unknown part of the map, or its edge",
        };
        match room.problem.grids.pixels().room_at(place, LEAST_ROOM, room.radius) {
            Some(free) => {
                format!(
                    "is within its {edge} of {wall}: the overlap is {}",
                    metres(room.radius - free)
                )
            }
            None => format!("is on {wall}"),
        }
    }

    /// Refuses `robot` with `message`, followed by where in `room` its goal could be.
    fn refuse_goal(&self, room: &Room, robot: usize, status: Status, message: String) {
        let problem = room.problem;
        let advice = room.advice(wanted_goal(problem, robot), &self.advice_ends);
        let tolerance = match problem.profile(robot).goal_tolerance {
            0.0 => String::new(),
            most => format!(" (goal_tolerance is {most})"),
        };
        problem.refuse(robot, status, message + &advice + &tolerance);
    }

    /// Sends `robot` to the nearest valid place within its tolerance, which may be the goal itself.
    /// False if it has no tolerance, or there is no such place.
    fn move_goal(
        &self,
        problem: &mut Problem,
        robot: usize,
        parked: &[Parked],
        table: Option<&Reservations>,
    ) -> bool {
        let (agent, tolerance) = (problem.agents[robot], problem.profile(robot).goal_tolerance);
        let stays = agent.goal == agent.start && agent.room_at_start >= agent.disc.body;
        if tolerance == 0.0 || stays {
            return false;
        }
        let room = Room { problem, radius: agent.disc.radius, parked };
        let wanted = wanted_goal(problem, robot);
        let nudge = (agent.start - wanted).cap_magnitude(NUDGE * agent.disc.radius);
        let deadlines = [&self.advice_ends, &self.deadline];
        let near = |place, reach| room.goal_for(robot, (place, reach), table, deadlines);
        let on_own_side = (!parked.is_empty() && tolerance > nudge.norm())
            .then(|| near(wanted + nudge, tolerance - nudge.norm()))
            .filter(|choice| choice.goal.is_some());
        let choice = on_own_side.unwrap_or_else(|| near(wanted, tolerance));
        problem.gave_up_on_goal[robot] = choice.gave_up;
        choice.goal.inspect(|&goal| problem.agents[robot].goal = goal).is_some()
    }

    /// Of two robots that want one place, the one that is already there keeps it. After it come the
    /// higher priority, the one with no tolerance, and the first.
    fn check_goals_apart(&self, problem: &mut Problem) {
        let (mut table, frame) = (problem.obstacle_table(), *problem.grids.map.frame());
        let mut parked: Vec<Parked> = (problem.request.obstacles.iter())
            .map(|other| {
                (frame.to_local(other.trajectory.last().position), other.radius + other.margin)
            })
            .collect();
        let last_place = |problem: &Problem, robot: usize| {
            let agent = &problem.agents[robot];
            if problem.refusal(robot).is_some() { agent.start } else { agent.goal }
        };
        let leaves =
            |problem: &Problem, robot| last_place(problem, robot) != problem.agents[robot].start;
        let mut order: Vec<usize> = problem.robots().collect();
        order.sort_by_cached_key(|&robot| {
            let profile = problem.profile(robot);
            (leaves(problem, robot), Reverse(profile.priority), profile.goal_tolerance > 0.0)
        });
        for robot in order {
            let agent = problem.agents[robot];
            if leaves(problem, robot)
                && let Some(other) = problem.traffic(&table, &agent).parked_at(agent.goal)
                && !self.move_goal(problem, robot, &parked, Some(&table))
            {
                let rest = table.segments_of(other).last().map(|&id| table.segment(id));
                let overlap = rest.map_or(0.0, |rest| {
                    agent.disc.radius + rest.disc.radius - (rest.motion.from - agent.goal).norm()
                });
                let message =
                    format!("{}, by {}", taken_goal(problem, robot, other), metres(overlap));
                let room = Room { problem, radius: agent.disc.radius, parked: &parked };
                self.refuse_goal(&room, robot, Status::GoalConflict, message);
            }
            let place = last_place(problem, robot);
            table.add(robot, agent.disc, &[Motion::standing(place, 0.0, f64::INFINITY)]);
            parked.push((place, agent.disc.radius));
        }
    }
}

/// The goal that the request gives `robot`, in the map's local frame.
pub fn wanted_goal(problem: &Problem, robot: usize) -> Point {
    problem.grids.map.frame().to_local(problem.request.tasks[robot].goal.position)
}

/// Whether some straight move takes `agent` out of the wall that it starts in.
fn has_way_out(problem: &Problem, agent: &Agent) -> bool {
    let headings = (0..DIRECTIONS).map(|step| TAU * f64::from(step) / f64::from(DIRECTIONS));
    let moves = headings.flat_map(|heading| {
        let direction = Vector::new(heading.cos(), heading.sin());
        [0.125, 0.25, 0.5, 1.0].map(|radii| direction * radii * agent.disc.body)
    });
    let mut ends = moves.map(|offset| agent.start + offset);
    ends.any(|end| !agent.scrapes(problem.grids.pixels(), agent.start, end))
}

fn check_starts_apart(problem: &Problem) {
    let mut table = problem.obstacle_table();
    for (robot, agent) in problem.agents.iter().enumerate() {
        table.add(robot, agent.disc, &[Motion::standing(agent.start, 0.0, 0.0)]);
    }
    for (robot, agent) in problem.agents.iter().enumerate() {
        let nearby = table.around(agent.start, Interval::new(0.0, 0.0));
        let overlapped = nearby.map(|id| table.segment(id)).find_map(|other| {
            let apart = (other.motion.at(0.0) - agent.start).norm();
            let overlap = agent.disc.body + other.disc.body - apart;
            let is_there = (other.motion.start..=other.motion.end).contains(&0.0);
            (other.owner != robot && is_there && overlap > PLANNER_TOLERANCE)
                .then_some((other.owner, overlap))
        });
        if let Some((other, overlap)) = overlapped {
            let (ours, theirs) = (problem.describe(robot), problem.describe(other));
            let message = format!("{ours} overlaps {theirs} at its start, by {}", metres(overlap));
            problem.refuse(robot, Status::StartConflict, message);
        }
    }
}

/// Refuses `robot` because `other` ends at its goal.
pub fn refuse_taken_goal(problem: &Problem, robot: usize, other: usize) {
    problem.refuse(robot, Status::GoalConflict, taken_goal(problem, robot, other));
}

fn taken_goal(problem: &Problem, robot: usize, other: usize) -> String {
    let is_bound_there = problem.robots().contains(&other) && problem.refusal(other).is_none();
    let (ours, theirs) = (problem.describe(robot), problem.describe(other));
    let what = if is_bound_there {
        format!("the goal of {theirs}")
    } else {
        format!("where {theirs} stays")
    };
    let goal = show(problem.request.tasks[robot].goal.position);
    format!("the goal {goal} of {ours} is too close to {what}")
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

/// An overlap, which must not read as zero.
fn metres(length: f64) -> String {
    if length < 5e-4 { "under 1 mm".to_owned() } else { format!("{length:.3} m") }
}
