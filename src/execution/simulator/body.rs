//! A simulated base.

use super::wheels::Wheels;
use super::{Delays, Imperfections};
use crate::execution::{Limits, OmniVelocity, Pose, Velocity};
use crate::model::{Drive, InvalidInput, Profile};

/// A robot that follows velocity commands within its limits, unless it is delayed.
#[derive(Clone, Debug)]
pub struct Body {
    pose: Pose,
    velocity: OmniVelocity,
    drive: Drive,
    limits: Limits,
    delays: Delays,
    wheels: Wheels,
    speed_factor: f64,
    /// The share of each command that it has last obeyed, if it keeps its arc when it is delayed.
    share: Option<f64>,
    age: f64,
}

impl Body {
    /// A robot at rest at `pose`.
    pub fn new(pose: Pose, limits: Limits, delays: Delays) -> Self {
        let (velocity, wheels) =
            (OmniVelocity::default(), Wheels::new(&Imperfections::default(), 0));
        let (drive, share) = (Drive::Differential, None);
        Self { pose, velocity, drive, limits, delays, wheels, speed_factor: 1.0, share, age: 0.0 }
    }

    /// This robot with the drive of `profile`. One that is planned with acceleration drives curves,
    /// and a delay slows it along the arc that it is told to drive.
    pub fn with_profile(self, profile: &Profile) -> Self {
        Self { drive: profile.drive, share: profile.max_acceleration.map(|_| 1.0), ..self }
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
        self.step_omni(command.into(), dt);
    }

    /// As [`step`](Self::step). A differential drive ignores the sideways part.
    pub fn step_omni(&mut self, command: OmniVelocity, dt: f64) {
        self.move_on(Some(command), dt);
    }

    /// Moves on by `dt` seconds with no new command. It keeps the last one for
    /// [`Imperfections::command_persistence`] seconds, and then brakes.
    pub fn coast(&mut self, dt: f64) {
        self.move_on(None, dt);
    }

    fn move_on(&mut self, command: Option<OmniVelocity>, dt: f64) {
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let command = command
            .map(|c| OmniVelocity { linear: c.linear.map(finite), angular: finite(c.angular) });
        let (command, dt) = (self.wheels.turn(command, self.age), dt.max(0.0));
        let mut factor = self.speed_factor * self.delays.factor(self.age);
        if let Some(share) = &mut self.share {
            let most = self.limits.max_acceleration * dt / command.speed();
            factor = factor.max(*share - most).min(*share + most);
            *share = factor;
        }
        let wanted =
            OmniVelocity { linear: command.linear * factor, angular: command.angular * factor };
        self.velocity = match self.drive {
            Drive::Differential => {
                self.limits.reachable(self.velocity(), wanted.differential(), dt).into()
            }
            Drive::Omni => self.limits.reachable_omni(self.velocity, wanted, dt),
        };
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
        self.velocity.differential()
    }

    /// The true velocity, with its sideways part.
    pub fn omni_velocity(&self) -> OmniVelocity {
        self.velocity
    }
}
