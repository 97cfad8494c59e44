//! What is done about robots whose real motion misses a gap that the search found for them.
//!
//! A moving obstacle keeps its clock, so such a robot is searched again as if it were slower.

use crate::fleet::problem::Problem;
use crate::model::Status;

/// The share of its top speed that a robot is searched with, by how often it has been late.
const PACES: [f64; 5] = [1.0, 0.8, 0.6, 0.4, 0.2];

/// How often each robot has been late.
#[derive(Debug, Default)]
pub struct Lateness(std::collections::BTreeMap<usize, usize>);

impl Lateness {
    pub fn add(&mut self, robots: impl IntoIterator<Item = usize>) {
        robots.into_iter().for_each(|robot| *self.0.entry(robot).or_default() += 1);
    }

    /// Slows the late robots of `problem` down, and refuses those that are late at any pace.
    pub fn apply(&self, problem: &mut Problem) {
        for (&robot, &times) in &self.0 {
            if let Some(pace) = PACES.get(times) {
                problem.agents[robot].speed *= pace;
            } else {
                let name = problem.describe(robot);
                let message = format!("{name} cannot get out of a moving obstacle's way in time");
                problem.refuse(robot, Status::Blocked, message);
            }
        }
    }
}
