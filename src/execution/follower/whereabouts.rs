//! What the poses received so far say: where the robot is now, and whether it is at rest.

use super::Velocity;
use crate::execution::Pose;
use crate::geometry::Point;
use std::collections::VecDeque;

/// A robot is at rest once it has stayed within this many metres...
const REST_DISTANCE: f64 = 0.02;
/// ...for this many seconds.
const REST_TIME: f64 = 0.5;
/// The most commands kept for dead reckoning.
const COMMANDS: usize = 512;

#[derive(Clone, Debug, Default)]
pub(super) struct Whereabouts {
    newest: Option<(Pose, f64)>,
    /// Where the robot has been, and since when.
    anchor: Option<(Point, f64)>,
    /// The commands given since the newest pose, with their times.
    commands: VecDeque<(Velocity, f64)>,
}

impl Whereabouts {
    /// Takes in a pose, unless a slightly newer one overtook it. A pose that is older by more than
    /// `timeout` means that its source has restarted.
    pub fn observe(&mut self, pose: Pose, stamp: f64, timeout: f64) {
        if self.newest.is_some_and(|(_, newest)| stamp < newest && newest - stamp <= timeout) {
            return;
        }
        self.newest = Some((pose, stamp));
        let stays = |(place, since): (Point, f64)| {
            since <= stamp && (pose.position - place).norm() <= REST_DISTANCE
        };
        if !self.anchor.is_some_and(stays) {
            self.anchor = Some((pose.position, stamp));
        }
        while self.commands.get(1).is_some_and(|&(_, given)| given <= stamp) {
            self.commands.pop_front();
        }
    }

    /// Notes the command that holds from `now` on.
    pub fn command(&mut self, velocity: Velocity, now: f64) {
        if self.commands.len() == COMMANDS {
            self.commands.pop_front();
        }
        self.commands.push_back((velocity, now));
        if !velocity.is_zero() {
            self.stir();
        }
    }

    /// Notes that the robot is being driven.
    pub fn stir(&mut self) {
        self.anchor = None;
    }

    /// The newest pose, if its stamp is within `timeout` of `now`.
    pub fn fresh(&self, now: f64, timeout: f64) -> Option<Pose> {
        self.newest.filter(|(_, stamp)| (now - stamp).abs() <= timeout).map(|(pose, _)| pose)
    }

    /// The newest pose, carried on to `now` by the commands given since.
    pub fn predicted(&self, now: f64) -> Option<Pose> {
        let (mut pose, stamp) = self.newest?;
        for (index, &(velocity, given)) in self.commands.iter().enumerate() {
            let until = self.commands.get(index + 1).map_or(now, |&(_, next)| next);
            pose = pose.moved(velocity, (until - given.max(stamp)).max(0.0));
        }
        Some(pose)
    }

    pub fn is_at_rest(&self) -> bool {
        self.newest
            .zip(self.anchor)
            .is_some_and(|((_, stamp), (_, since))| stamp - since >= REST_TIME)
    }
}

impl Pose {
    /// The pose after `dt` seconds at `velocity`, along the chord of the arc.
    pub(in crate::execution) fn moved(self, velocity: Velocity, dt: f64) -> Self {
        let turn = velocity.angular * dt;
        let (sin, cos) = (self.yaw + turn / 2.0).sin_cos();
        let step = crate::geometry::Vector::new(cos, sin) * (velocity.linear * dt);
        Self {
            position: self.position + step,
            yaw: crate::geometry::turn_between(0.0, self.yaw + turn),
        }
    }
}
