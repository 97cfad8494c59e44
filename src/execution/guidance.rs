//! What a grant cannot say: the motion that a robot was planned with.

use super::Grant;
use crate::model::Drive;

/// Goes with a [`Grant`] to a robot that was planned with acceleration limits, reversing, an omni
/// drive or speed zones. The grant is safe without it, but slower.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Guidance {
    /// How the robot was planned to move.
    pub drive: Drive,
    /// Its top speed in metres per second. The grant's is lowered for the zones and curves on its path.
    pub max_speed: f64,
    /// Metres per second squared. With `None`, the follower's own limit holds.
    pub max_acceleration: Option<f64>,
    /// Radians per second squared. With `None`, the follower's own limit holds.
    pub max_turn_acceleration: Option<f64>,
    /// Metres per second. With `None`, no leg is driven backwards.
    pub max_reverse_speed: Option<f64>,
    /// For each leg of the grant's path, whether it is driven backwards. Missing ones are not.
    pub reversed: Vec<bool>,
    /// The parts of the path that lie in speed zones.
    pub slow_parts: Vec<SlowPart>,
    /// The heading to have at the end of the path, in radians. The grant's is for a robot that
    /// only drives forwards.
    pub heading: Option<f64>,
}

/// A part of a route with a speed limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SlowPart {
    /// Metres along the route.
    pub start: f64,
    /// Metres along the route.
    pub end: f64,
    /// Metres per second.
    pub max_speed: f64,
}

impl SlowPart {
    /// The limit `max_speed` from `start` to `end`.
    pub fn new(start: f64, end: f64, max_speed: f64) -> Self {
        Self { start, end, max_speed }
    }
}

impl Guidance {
    /// Whether every number is in its range, and it lists no more legs than `grant` has.
    pub fn is_valid(&self, grant: &Grant) -> bool {
        let optional = [self.max_acceleration, self.max_turn_acceleration, self.max_reverse_speed];
        let zones = self.slow_parts.iter().map(|part| part.max_speed);
        let mut limits = optional.into_iter().flatten().chain([self.max_speed]).chain(zones);
        let distances = self.slow_parts.iter().flat_map(|part| [part.start, part.end]);
        limits.all(|limit| limit > 0.0)
            && distances.chain(self.heading).all(|value| value.abs() <= 1e12)
            && self.reversed.len() < grant.path.len().max(1)
    }
}
