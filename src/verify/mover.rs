//! Robots and obstacles alike, as discs that move along straight legs.

use crate::geometry::{Point, Vector};
use crate::model::{Plan, RobotPlan, Status, Waypoint};

/// A robot or a moving obstacle.
pub(super) struct Mover<'a> {
    pub name: &'a str,
    pub radius: f64,
    pub waypoints: &'a [Waypoint],
    /// Until when the plan answers for what this mover touches.
    pub steered_until: f64,
}

impl<'a> Mover<'a> {
    /// The plan's robots, then its obstacles.
    pub fn all(plan: &'a Plan) -> Vec<Self> {
        let robots = plan.robots.iter().map(|entry| Self {
            name: &entry.robot.name,
            radius: entry.robot.radius,
            waypoints: entry.trajectory.waypoints(),
            steered_until: steered_until(entry),
        });
        let obstacles = plan.obstacles.iter().map(|obstacle| Self {
            name: &obstacle.name,
            radius: obstacle.radius,
            waypoints: obstacle.trajectory.waypoints(),
            steered_until: f64::NEG_INFINITY,
        });
        robots.chain(obstacles).collect()
    }

    /// Whether the plan answers for this mover at any time.
    pub fn is_steered(&self) -> bool {
        self.steered_until > f64::NEG_INFINITY
    }

    /// The time of the waypoint with this index; infinite after the last.
    pub fn time_of(&self, index: usize) -> f64 {
        self.waypoints.get(index).map_or(f64::INFINITY, |waypoint| waypoint.t)
    }

    /// The index of the first waypoint later than `t`, which must not be before `index`.
    pub fn next_after(&self, mut index: usize, t: f64) -> usize {
        while self.time_of(index) <= t {
            index += 1;
        }
        index
    }

    /// The position at time `t` on the leg towards waypoint `next`, which must take some time.
    pub fn position(&self, next: usize, t: f64) -> Point {
        let from = &self.waypoints[next.saturating_sub(1)];
        match self.waypoints.get(next) {
            Some(to) if next > 0 => {
                from.position + (to.position - from.position) * ((t - from.t) / (to.t - from.t))
            }
            _ => from.position,
        }
    }
}

fn steered_until(entry: &RobotPlan) -> f64 {
    if entry.status == Status::Planned {
        return f64::INFINITY;
    }
    let mut legs = entry.trajectory.waypoints().windows(2);
    legs.rfind(|leg| leg[0].position != leg[1].position).map_or(f64::NEG_INFINITY, |leg| leg[1].t)
}

/// As an offset changes linearly from `from` to `to`: the fraction of the way at which it is
/// shortest, and its length there.
pub(super) fn shortest_offset(from: Vector, to: Vector) -> (f64, f64) {
    let change = to - from;
    let closing = -from.dot(&change);
    let fraction = if closing > 0.0 { (closing / change.norm_squared()).min(1.0) } else { 0.0 };
    (fraction, (from + change * fraction).norm())
}
