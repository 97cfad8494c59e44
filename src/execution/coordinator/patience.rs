//! For how long a robot has made no headway.

use crate::geometry::{Point, turn_between};
use std::f64::consts::TAU;

/// A turn of this many radians is no noise.
const NOTICEABLE_TURN: f64 = 0.1;
/// A step of this many metres, or of this many seconds at top speed if less, ends a stall...
const NOTICEABLE_STEP: (f64, f64) = (0.02, 0.05);
/// ...and this many such steps end a wait, which no shuffling on the spot should.
const STEPS_OF_HEADWAY: f64 = 5.0;
/// After standing for this many seconds, a robot must make all those steps anew.
const STANDING: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Patience {
    /// When the robot last made headway, or had nowhere to go.
    pub waiting_since: f64,
    /// When it last moved, or was not allowed to.
    pub stalled_since: f64,
    /// When it last stood in no gridlock.
    pub gridlocked_since: f64,
    /// Its place on its route when it last made headway, and when it last moved.
    waits_at: Point,
    stalls_at: Point,
    stepped_at: f64,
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
            waits_at: Point::origin(),
            stalls_at: Point::origin(),
            stepped_at: now,
            yaw: 0.0,
            turned: 0.0,
        }
    }

    /// Takes in a robot's `place` on its route and its heading. Turning for more than a full circle
    /// in one place is a stall too.
    pub fn watch(&mut self, place: Point, yaw: f64, max_speed: f64, now: f64) {
        let step = NOTICEABLE_STEP.0.min(NOTICEABLE_STEP.1 * max_speed);
        if now - self.stepped_at > STANDING {
            self.waits_at = place;
        } else if (place - self.waits_at).norm() >= STEPS_OF_HEADWAY * step {
            (self.waits_at, self.waiting_since) = (place, now);
        }
        let turn = turn_between(self.yaw, yaw).abs();
        if (place - self.stalls_at).norm() >= step {
            (self.stalls_at, self.stepped_at, self.turned) = (place, now, 0.0);
        } else if turn > NOTICEABLE_TURN && self.turned < TAU {
            self.turned += turn;
        } else {
            return;
        }
        (self.yaw, self.stalled_since) = (yaw, now);
    }

    /// Seconds since the robot last advanced along its route.
    pub fn stood_for(&self, now: f64) -> f64 {
        now - self.stepped_at
    }

    /// The robot has come to rest at `place` after a stop, which is no headway.
    pub fn rest_at(&mut self, place: Point, now: f64) {
        self.waits_at = place;
        self.excuse(now);
    }

    /// Notes that the robot is not allowed to move, so that standing is no stall.
    pub fn excuse(&mut self, now: f64) {
        (self.stalled_since, self.turned) = (now, 0.0);
    }
}
