//! The poses that a simulated robot took, as a trajectory.

use crate::execution::{Pose, trajectory_through};
use crate::geometry::{Motion, turn_between};
use crate::model::{Trajectory, Waypoint};

/// Samples are merged into one straight move while the heading stays within this many radians.
const STRAIGHT: f64 = 1e-3;

pub(super) struct Recording {
    waypoints: Vec<Waypoint>,
    /// How the last leg of `waypoints` began, and with what heading.
    leg: Option<(Motion, f64)>,
    /// How far, in metres, a merged sample may be from the leg that replaces it.
    tolerance: f64,
}

impl Recording {
    pub fn new(Pose { position, yaw }: Pose, tolerance: f64) -> Self {
        Self { waypoints: vec![Waypoint { t: 0.0, position, yaw }], leg: None, tolerance }
    }

    /// Notes that the robot moved from its last pose to `pose` between two times.
    pub fn add(&mut self, Pose { position, yaw }: Pose, start: f64, end: f64) {
        let Some(&last) = self.waypoints.last() else { return };
        if (position, yaw) == (last.position, last.yaw) {
            self.leg = None;
            return;
        }
        let continues = |(leg, heading): (Motion, f64)| {
            (leg.at(end) - position).norm() <= self.tolerance / 2.0
                && turn_between(heading, yaw).abs() <= STRAIGHT
        };
        if self.leg.is_some_and(continues) {
            self.waypoints.pop();
        } else {
            if start > last.t {
                self.waypoints.push(Waypoint { t: start, ..last });
            }
            self.leg = Some((Motion::between(last.position, position, start, end), last.yaw));
        }
        self.waypoints.push(Waypoint { t: end, position, yaw });
    }

    /// Keeps only the last pose.
    pub fn forget(&mut self) {
        (self.waypoints, self.leg) = (Vec::from_iter(self.waypoints.pop()), None);
    }

    /// When the robot last moved.
    pub fn end(&self) -> f64 {
        self.waypoints.last().map_or(0.0, |waypoint| waypoint.t)
    }

    pub fn trajectory(&self) -> Trajectory {
        trajectory_through(self.waypoints.clone())
    }
}
