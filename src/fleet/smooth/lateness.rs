//! Keeping robots, as they really drive, in the gaps that the search found for them.
//!
//! A moving obstacle keeps its clock, so a robot that misses a gap is searched again as if it were
//! slower. Among robots that are under way there are many gaps, and a slower search would give way at
//! too many of them. There it first gets a *head start*: the search sees every obstacle a little sooner
//! than it comes, which leaves time to gather speed.

use crate::fleet::problem::Problem;
use crate::geometry::Motion;
use crate::model::{MotionModel, MovingObstacle, Status};

/// The share of its top speed that a robot is searched with, by how often it has been late.
const PACES: &[f64] = &[1.0, 0.8, 0.6, 0.4, 0.2];
const PACES_IN_TRAFFIC: &[f64] = &[1.0, 1.0, 0.85, 0.6, 0.4, 0.2];
/// Each miss adds the time that one stop loses to the head start, up to this many.
const MOST_STOPS: usize = 3;

/// How often each robot has been late.
#[derive(Debug, Default)]
pub struct Lateness(std::collections::BTreeMap<usize, usize>);

impl Lateness {
    pub fn add(&mut self, robots: &[usize]) {
        robots.iter().for_each(|&robot| *self.0.entry(robot).or_default() += 1);
    }

    /// The same for a request of these `robots` alone.
    pub fn of(&self, robots: &[usize]) -> Self {
        Self(
            robots
                .iter()
                .map(|robot| self.0.get(robot).copied().unwrap_or(0))
                .enumerate()
                .collect(),
        )
    }

    /// Slows the late robots of `problem` down, and refuses those that are late at any pace.
    pub fn apply(&self, problem: &mut Problem) {
        let paces = if problem.is_among_traffic() { PACES_IN_TRAFFIC } else { PACES };
        for (&robot, &times) in &self.0 {
            if let Some(pace) = paces.get(times) {
                problem.agents[robot].speed *= pace;
            } else {
                let name = problem.describe(robot);
                let message = format!("{name} cannot get out of a moving obstacle's way in time");
                problem.refuse(robot, Status::Blocked, message);
            }
        }
    }

    /// Sets the head start of `problem`. The search does not see what happens in that time, so it
    /// ends well before any obstacle comes near a robot's start.
    pub fn give_head_start(&self, problem: &mut Problem) {
        let loss = |(&robot, &times): (&usize, &usize)| {
            let model =
                MotionModel::new(&problem.request.tasks[robot].robot, &problem.profile(robot));
            model.slowing_loss(model.speed, 0.0) * times.min(MOST_STOPS) as f64
        };
        let wanted = self.0.iter().map(loss).fold(0.0, f64::max);
        if wanted > 0.0 && problem.is_among_traffic() {
            let horizon = 2.0 * wanted + problem.time_margin;
            let visits =
                problem.request.obstacles.iter().map(|it| first_visit(problem, it, horizon));
            problem.head_start =
                ((visits.fold(horizon, f64::min) - problem.time_margin) / 2.0).max(0.0);
        }
    }
}

/// When `obstacle` first moves within the margins of a robot's start, or `horizon` if that is sooner.
fn first_visit(problem: &Problem, obstacle: &MovingObstacle, horizon: f64) -> f64 {
    let legs = obstacle.trajectory.waypoints().windows(2).take_while(|leg| leg[0].t < horizon);
    let moves = legs
        .filter(|leg| leg[1].t > 0.0 && leg[0].position != leg[1].position)
        .map(|leg| Motion::between(leg[0].position, leg[1].position, leg[0].t, leg[1].t));
    let visits = moves.flat_map(|motion| {
        problem.request.tasks.iter().zip(&problem.agents).filter_map(move |(task, agent)| {
            let distance = agent.disc.radius + obstacle.radius + obstacle.margin;
            motion.times_near(task.start.position, distance)
        })
    });
    visits.map(|near| near.start).fold(horizon, f64::min)
}
