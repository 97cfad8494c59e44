//! Rounds in which every robot is replanned alone. They turn a crowd's steps on the lattice into
//! any-angle paths.

use crate::fleet::schedule::Schedule;

/// A round must save this share of the cost to be followed by another.
const WORTH_A_ROUND: f64 = 0.005;

/// Hands out the robots, the earliest to arrive first: each that gains makes room for those behind.
#[derive(Default)]
pub struct Sweep {
    /// The rest of this round, from last to first.
    robots: Vec<usize>,
    /// The sum of costs when it began.
    cost: Option<f64>,
}

impl Sweep {
    pub fn next(&mut self, schedule: &Schedule) -> Option<usize> {
        if self.robots.is_empty() {
            let cost = schedule.cost_of(schedule.problem.robots());
            if self.cost.is_none_or(|before| cost < before * (1.0 - WORTH_A_ROUND)) {
                (self.robots, self.cost) = (schedule.by_arrival(), Some(cost));
                self.robots.reverse();
            }
        }
        self.robots.pop()
    }
}
