//! The turn in place that tells a robot that is held from one whose localizer has frozen.
//!
//! A disc that turns in place covers no new floor. Its pose shows the turn as soon as the robot is
//! free and the localizer works.

use super::Limits;
use crate::execution::Pose;
use crate::geometry::turn_between;

/// The robot swings to each side by this many times the turn that its pose must show.
const SWING: f64 = 2.0;
/// The least turn, in radians, that a controller is asked for. It must exceed its goal tolerance.
const CONTROLLER_TURN: f64 = 0.7;
/// Radians per second.
const TURN_RATE: f64 = 1.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    /// The pose that stands still.
    origin: Pose,
    /// Radians to each side.
    swing: f64,
    /// Radians commanded so far.
    turned: f64,
    /// 1 while it swings to the left, and -1 to the right.
    side: f64,
}

impl Probe {
    /// A probe for a pose that must turn by `proof` radians from `origin`.
    pub fn new(origin: Pose, proof: f64) -> Self {
        Self { origin, swing: SWING * proof, turned: 0.0, side: 1.0 }
    }

    /// The turn rate wanted after `dt` seconds at the `last` one.
    pub fn steer(&mut self, last: f64, dt: f64, limits: &Limits) -> f64 {
        self.turned += last * dt;
        if self.turned * self.side >= self.swing {
            self.side = -self.side;
        }
        self.side * TURN_RATE.min(limits.max_turn_rate)
    }

    /// The path that has a controller make the turn.
    pub fn poses(&self) -> Vec<Pose> {
        let yaw = turn_between(0.0, self.origin.yaw + self.swing.max(CONTROLLER_TURN));
        vec![Pose { yaw, ..self.origin }; 2]
    }
}
