//! A simulated differential drive.

use super::Delays;
use crate::execution::{Limits, Pose, Velocity};

/// A robot that follows velocity commands within its limits, unless it is delayed.
#[derive(Clone, Debug)]
pub struct Body {
    pose: Pose,
    velocity: Velocity,
    limits: Limits,
    delays: Delays,
    speed_factor: f64,
    age: f64,
}

impl Body {
    /// A robot at rest at `pose`.
    pub fn new(pose: Pose, limits: Limits, delays: Delays) -> Self {
        Self { pose, velocity: Velocity::default(), limits, delays, speed_factor: 1.0, age: 0.0 }
    }

    /// Moves on by `dt` seconds under `command`. A command that is not finite means "stop".
    pub fn step(&mut self, command: Velocity, dt: f64) {
        let factor = self.speed_factor * self.delays.factor(self.age);
        let scaled = |value: f64| if value.is_finite() { value * factor } else { 0.0 };
        let wanted = Velocity { linear: scaled(command.linear), angular: scaled(command.angular) };
        let dt = dt.max(0.0);
        self.velocity = self.limits.reachable(self.velocity, wanted, dt);
        self.pose = self.pose.moved(self.velocity, dt);
        self.age += dt;
    }

    /// Scales every command from now on, on top of the delays: 0 stalls the robot, 1 frees it.
    pub fn set_speed_factor(&mut self, factor: f64) {
        self.speed_factor = if factor > 0.0 { factor.min(1.0) } else { 0.0 };
    }

    /// Puts the robot down somewhere else.
    pub fn set_pose(&mut self, pose: Pose) {
        self.pose = pose;
    }

    /// The true pose.
    pub fn pose(&self) -> Pose {
        self.pose
    }

    /// The true velocity.
    pub fn velocity(&self) -> Velocity {
        self.velocity
    }
}
