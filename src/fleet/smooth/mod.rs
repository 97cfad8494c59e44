//! From the search's paths to the motion that robots really drive.
//!
//! The search knows straight legs at full speed. Its result is kept as routes and a passing order.
//! Each route is given gears and curves, and is checked against the others on the search's clock,
//! which keeps that order possible. Then the whole fleet is given real times in that order.

mod curve;
mod floor;
mod lateness;
mod merging;
mod order;
mod outline;
mod polygon;
mod retime;
mod rounding;
mod sampling;
mod slowdowns;
mod track;

pub use lateness::Lateness;

use super::problem::Problem;
use super::schedule::Schedule;
use crate::geometry::{Interval, Motion, turn_between};
use crate::model::{BRAKING_SHARE, MotionModel, Plan, Trajectory, Waypoint, unsteered_room};
use crate::sipp::{Deadline, Reservations};
use floor::Floor;
use outline::Outline;
use track::Track;

/// The seconds that one piece of a path takes on the search's clock, unless a robot is very slow.
const PIECE_TIME: f64 = 0.075;
/// No piece need be shorter than this share of the robot's radius.
const SHORTEST_PIECE: f64 = 0.05;
/// The least and the most time that the search leaves between two robots, in pieces.
const HEADWAY: (f64, f64) = (8.0, 16.0);
/// How much of that a curve must leave, in pieces. The passing order needs more than one.
const HEADWAY_ON_CURVES: f64 = 2.0;

/// The share of the room for a halt without steering that a plan counts on. A follower, which
/// measures curves by their chords, counts on all of it.
const UNSTEERED_SHARE: f64 = 0.95;

/// The pass that makes one request's plan drivable.
#[derive(Clone, Debug)]
pub struct Smoother {
    models: Vec<MotionModel>,
    piece_time: f64,
    /// The metres that the slowest robot drives in that time. One that follows it must advance in
    /// steps as short, or it would stop after each.
    piece_length: f64,
    /// The user's time margin, in seconds.
    time_margin: f64,
}

impl Smoother {
    /// Makes the search of `problem` leave the time that the pass needs between two robots: about
    /// what one takes to brake behind another. `None` if every robot moves as the search assumes.
    pub fn prepare(problem: &mut Problem) -> Option<Self> {
        let robot = |index: usize| &problem.request.tasks[index].robot;
        let unsteered_room = UNSTEERED_SHARE * unsteered_room(problem.options.safety_margin);
        let model = |index| MotionModel {
            unsteered_room,
            ..MotionModel::new(robot(index), &problem.profile(index))
        };
        let models: Vec<MotionModel> = problem.robots().map(model).collect();
        if models.iter().all(MotionModel::is_plain) && problem.zones.is_none() {
            return None;
        }
        let shortest = |index| SHORTEST_PIECE * robot(index).radius / robot(index).max_speed;
        let piece_time = problem.robots().map(shortest).fold(PIECE_TIME, f64::max);
        let braking =
            |model: &MotionModel| model.speed / (2.0 * BRAKING_SHARE * model.acceleration);
        let headway = models.iter().map(braking).fold(0.0, f64::max) + retime::REACTION_TIME;
        problem.time_margin += headway.clamp(HEADWAY.0 * piece_time, HEADWAY.1 * piece_time);
        problem.is_retimed = true;
        let slowest = models.iter().map(|model| model.speed).fold(f64::INFINITY, f64::min);
        let piece_length = slowest * piece_time;
        Some(Self { models, piece_time, piece_length, time_margin: problem.options.time_margin })
    }

    /// Gives the robots of `plan`, which stands for `schedule`, their real trajectories. After
    /// `deadline` no more corners are rounded.
    ///
    /// Returns the robots that are then too late to pass in front of a moving obstacle.
    pub fn run(&self, schedule: &Schedule, plan: &mut Plan, deadline: &Deadline) -> Vec<usize> {
        let problem = schedule.problem;
        let mut table = schedule.table.clone();
        let robots: Vec<usize> =
            problem.robots().filter(|&it| schedule.path(it).is_some()).collect();
        let tracks: Vec<Track> =
            robots.iter().map(|&robot| self.track(schedule, &mut table, robot, deadline)).collect();
        let windows: Vec<_> = tracks.iter().map(|it| self.windows(problem, it)).collect();
        let all_runs = retime::retime(&tracks, &windows, self.time_margin);

        let mut late = Vec::new();
        for (index, (&robot, runs)) in robots.iter().zip(&all_runs).enumerate() {
            let waypoints = sampling::waypoints(&tracks[index], runs);
            let trajectory = &mut plan.robots[robot].trajectory;
            let is_in_time = retime::is_in_time(runs, &windows[index]);
            match Trajectory::new(in_world(problem, robot, waypoints, trajectory)) {
                Ok(driven) if is_in_time => *trajectory = driven,
                _ => late.push(robot),
            }
        }
        late
    }

    /// Rounds the path of `robot` among the others in `table`, and enters the result there.
    fn track(
        &self,
        schedule: &Schedule,
        table: &mut Reservations,
        robot: usize,
        deadline: &Deadline,
    ) -> Track {
        let problem = schedule.problem;
        let (agent, model) = (&problem.agents[robot], &self.models[robot]);
        let path = schedule.path(robot).map(|path| &**path);
        let mut corners = polygon::corners(agent, path.map_or(&[], |path| &path.legs));
        polygon::choose_gears(&mut corners, agent, model);

        table.clear(robot);
        let floor = Floor {
            walls: problem.grids.pixels(),
            agent,
            traffic: problem.traffic_with(table, agent, HEADWAY_ON_CURVES * self.piece_time),
            preferred: agent.disc.body + problem.preferred_clearance().unwrap_or(0.0),
        };
        let is_rounded = curve::needs_curves(model) && !deadline.has_passed();
        if is_rounded {
            merging::merge_corners(&mut corners, model, &floor);
        }
        let mut outline = Outline::new(corners, model, &floor);
        if is_rounded {
            rounding::round_corners(&mut outline, &floor, deadline);
        }

        let (parts, goal) = (outline.parts(), outline.corners[outline.last()]);
        let parked = Motion::standing(goal.point, goal.arrival, f64::INFINITY);
        let motions = parts.iter().map(|part| part.motion).chain([parked]);
        table.add(robot, agent.disc, &Vec::from_iter(motions));
        let metres = self.piece_length.max(SHORTEST_PIECE * agent.disc.body);
        Track::new(agent, &outline, &parts, (self.piece_time, metres), problem.zones)
    }

    /// For each piece of `track`, the time between the obstacles that pass before it and after it.
    fn windows(&self, problem: &Problem, track: &Track) -> Vec<Interval> {
        let traffic = problem.traffic_with(problem.obstacles(), &track.agent, self.time_margin);
        let window = |piece: &track::Piece| {
            let gap = traffic.gap_around(piece.from, piece.to, piece.order, piece.leaves_start);
            Interval::new((gap.start + problem.head_start).max(0.0), gap.end + problem.head_start)
        };
        track.pieces.iter().map(window).collect()
    }
}

/// `waypoints` of `robot` in the world's frame, with exactly the ends of its `searched` trajectory.
fn in_world(
    problem: &Problem,
    robot: usize,
    mut waypoints: Vec<Waypoint>,
    searched: &Trajectory,
) -> Vec<Waypoint> {
    let (frame, task) = (problem.grids.map.frame(), &problem.request.tasks[robot]);
    let (first, last) = (waypoints[0], waypoints[waypoints.len() - 1]);
    for waypoint in &mut waypoints {
        waypoint.position = match waypoint.position {
            place if place == first.position => searched.first().position,
            place if place == last.position => searched.last().position,
            place => frame.to_world(place),
        };
        waypoint.yaw = turn_between(0.0, waypoint.yaw + frame.yaw());
    }
    let end = waypoints.len() - 1;
    waypoints[end].yaw = task.goal.yaw.unwrap_or(waypoints[end].yaw);
    waypoints[0].yaw = task.start.yaw.unwrap_or(waypoints[0].yaw);
    waypoints
}
