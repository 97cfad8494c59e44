//! A simulated differential drive.

use super::wheels::Wheels;
use super::{Delays, Imperfections};
use crate::execution::{Limits, Pose, Velocity};
use crate::model::InvalidInput;

/// A robot that follows velocity commands within its limits, unless it is delayed.
#[derive(Clone, Debug)]
pub struct Body {
    pose: Pose,
    velocity: Velocity,
    limits: Limits,
    delays: Delays,
    wheels: Wheels,
    speed_factor: f64,
    age: f64,
}

impl Body {
    /// A robot at rest at `pose`.
    pub fn new(pose: Pose, limits: Limits, delays: Delays) -> Self {
        let (velocity, wheels) = (Velocity::default(), Wheels::new(&Imperfections::default(), 0));
        Self { pose, velocity, limits, delays, wheels, speed_factor: 1.0, age: 0.0 }
    }

    /// Gives it the command lag, wheel slip and command persistence of robot number `robot`.
    pub fn set_imperfections(
        &mut self,
        imperfections: &Imperfections,
        robot: usize,
    ) -> Result<(), InvalidInput> {
        imperfections.validate()?;
        self.wheels = Wheels::new(imperfections, robot);
        Ok(())
    }

    /// Moves on by `dt` seconds under `command`. A command that is not finite means "stop".
    pub fn step(&mut self, command: Velocity, dt: f64) {
        self.move_on(Some(command), dt);
    }

    /// Moves on by `dt` seconds with no new command. It keeps the last one for
    /// [`Imperfections::command_persistence`] seconds, and then brakes.
    pub fn coast(&mut self, dt: f64) {
        self.move_on(None, dt);
    }

    fn move_on(&mut self, command: Option<Velocity>, dt: f64) {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let command =
            command.map(|c| Velocity { linear: finite(c.linear), angular: finite(c.angular) });
        let Velocity { linear, angular } = self.wheels.turn(command, self.age);
        let factor = self.speed_factor * self.delays.factor(self.age);
        let wanted = Velocity { linear: linear * factor, angular: angular * factor };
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
