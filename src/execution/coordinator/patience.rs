//! For how long a robot has made no headway.

use crate::geometry::turn_between;
use std::f64::consts::TAU;

/// A turn of this many radians is no noise.
const NOTICEABLE_TURN: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Patience {
    /// When the robot last moved, or had nowhere to go.
    pub waiting_since: f64,
    /// When it last moved, or was not allowed to.
    pub stalled_since: f64,
    /// When it last stood in no gridlock.
    pub gridlocked_since: f64,
    /// Its progress and its heading when it last moved.
    progress: f64,
    yaw: f64,
    /// Radians that it has turned since it last advanced.
    turned: f64,
}

impl Patience {
    pub fn new(now: f64) -> Self {
        Self {
            waiting_since: now,
            stalled_since: now,
            gridlocked_since: now,
            progress: 0.0,
            yaw: 0.0,
            turned: 0.0,
        }
    }

    /// Takes in a robot's progress and heading. Less than `least_step` metres is no headway, and
    /// nor is turning for more than a full circle in one place.
    pub fn watch(&mut self, progress: f64, yaw: f64, least_step: f64, now: f64) {
        let turn = turn_between(self.yaw, yaw).abs();
        if progress >= self.progress + least_step {
            (self.progress, self.turned, self.waiting_since) = (progress, 0.0, now);
        } else if turn > NOTICEABLE_TURN && self.turned < TAU {
            self.turned += turn;
        } else {
            return;
        }
        (self.yaw, self.stalled_since) = (yaw, now);
    }

    /// Notes that the robot is not allowed to move, so that standing is no stall.
    pub fn excuse(&mut self, now: f64) {
        (self.stalled_since, self.turned) = (now, 0.0);
    }
}
