//! Dead reckoning: where the commands would have taken a robot that obeys them exactly.

use crate::execution::{OmniVelocity, Pose};
use crate::geometry::{Vector, turn_between};
use nalgebra::Rotation2;
use std::collections::VecDeque;

/// The most commands that are kept.
const COMMANDS: usize = 512;
/// Metres and radians that take a robot nowhere.
const TWITCH: (f64, f64) = (1e-3, 0.05);

/// The sum of all commands up to one instant. Only the difference of two readings has a meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    pose: Pose,
    /// Metres driven, in whatever direction.
    pub travel: f64,
    /// Metres driven forwards and to the left.
    pub shift: Vector,
    /// The direction in which the robot was last told to move, as it sees it.
    course: Vector,
    /// Radians turned, counter-clockwise.
    pub turn: f64,
}

impl Default for Reading {
    fn default() -> Self {
        let (shift, course) = (Vector::zeros(), Vector::x());
        Self { pose: Pose::default(), travel: 0.0, shift, course, turn: 0.0 }
    }
}

impl Reading {
    /// The direction of the commands from this reading to `later`, as the robot sees it.
    pub fn course_to(&self, later: &Self) -> Vector {
        (later.shift - self.shift).try_normalize(1e-9).unwrap_or(later.course)
    }

    /// The direction in which a robot at `pose` moves under the last command up to this reading.
    pub fn course_from(&self, pose: Pose) -> Vector {
        Rotation2::new(pose.yaw) * self.course
    }

    /// Whether the commands from this reading to `later` are no more than a twitch.
    pub fn is_about(&self, later: &Self) -> bool {
        later.travel - self.travel < TWITCH.0 && (later.turn - self.turn).abs() < TWITCH.1
    }

    /// Where the commands from this reading to `later` take a robot that starts at `pose`.
    pub fn carry(&self, pose: Pose, later: &Self) -> Pose {
        let step =
            Rotation2::new(pose.yaw - self.pose.yaw) * (later.pose.position - self.pose.position);
        let yaw = turn_between(0.0, pose.yaw + (later.turn - self.turn));
        Pose { position: pose.position + step, yaw }
    }
}

#[derive(Clone, Copy, Debug)]
struct Command {
    given: f64,
    velocity: OmniVelocity,
    reading: Reading,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Odometer {
    commands: VecDeque<Command>,
}

impl Odometer {
    /// Notes the command that holds from `now` on.
    pub fn command(&mut self, velocity: OmniVelocity, now: f64) {
        let last = self.commands.back();
        if last.map_or(OmniVelocity::default(), |last| last.velocity) == velocity {
            return;
        }
        let given = last.map_or(now, |last| last.given.max(now));
        self.commands.push_back(Command { given, velocity, reading: self.at(given) });
        if self.commands.len() > COMMANDS {
            self.commands.pop_front();
        }
    }

    pub fn at(&self, time: f64) -> Reading {
        let Some(command) = self.commands.get(self.in_force(time)) else {
            return Reading::default();
        };
        let (Command { velocity, reading, .. }, dt) = (*command, (time - command.given).max(0.0));
        Reading {
            pose: reading.pose.moved(velocity, dt),
            travel: reading.travel + velocity.speed() * dt,
            shift: reading.shift + velocity.linear * dt,
            course: velocity
                .linear
                .try_normalize(0.0)
                .filter(|_| dt > 0.0)
                .unwrap_or(reading.course),
            turn: reading.turn + velocity.angular * dt,
        }
    }

    /// The highest speed commanded from `time` on.
    pub fn top_speed_since(&self, time: f64) -> f64 {
        let commands = self.commands.range(self.in_force(time)..);
        commands.map(|command| command.velocity.speed()).fold(0.0, f64::max)
    }

    /// Whether every command from `time` on was to stand still.
    pub fn is_idle_since(&self, time: f64) -> bool {
        self.commands.back().is_none_or(|last| last.velocity.is_zero() && last.given <= time)
    }

    /// The index of the command that holds at `time`, or else of the oldest.
    fn in_force(&self, time: f64) -> usize {
        self.commands.partition_point(|command| command.given <= time).saturating_sub(1)
    }
}

impl Pose {
    /// The pose after `dt` seconds at `velocity`, along the chord of the arc.
    pub(in crate::execution) fn moved(self, velocity: OmniVelocity, dt: f64) -> Self {
        let turn = velocity.angular * dt;
        let step = Rotation2::new(self.yaw + turn / 2.0) * (velocity.linear * dt);
        Self { position: self.position + step, yaw: turn_between(0.0, self.yaw + turn) }
    }

    /// The way to `later`, for a robot that moves along `course` as it sees it halfway there.
    pub(super) fn step_to(self, later: Self, course: Vector) -> Step {
        let turn = turn_between(self.yaw, later.yaw);
        let ahead = Rotation2::new(self.yaw + turn / 2.0) * course;
        let step = later.position - self.position;
        Step { forward: ahead.dot(&step), sideways: ahead.perp(&step), turn }
    }
}

/// The motion from one pose to another, in metres and radians. Forward is along its course.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Step {
    pub forward: f64,
    pub sideways: f64,
    pub turn: f64,
}
