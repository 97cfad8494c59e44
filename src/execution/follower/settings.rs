//! What a follower knows about its robot.

use super::Limits;
use crate::model::InvalidInput;
use std::ops::RangeInclusive;

/// The settings of a [`Follower`](super::Follower).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FollowerSettings {
    /// Metres. With `None`, the planner's figure holds.
    pub radius: Option<f64>,
    /// What the drive can do.
    pub limits: Limits,
    /// Seconds from a command to the motion, the control period included.
    pub response_time: f64,
    /// How close, in metres, counts as having reached a corner or the end of a grant.
    pub position_tolerance: f64,
    /// How close, in radians, counts as having reached a heading.
    pub heading_tolerance: f64,
    /// The robot stops when its newest pose is older than this many seconds.
    pub pose_timeout: f64,
    /// It stops when the planner has answered no report of the last so many seconds.
    pub planner_timeout: f64,
}

impl Default for FollowerSettings {
    fn default() -> Self {
        Self {
            radius: None,
            limits: Limits::default(),
            response_time: 0.15,
            position_tolerance: 0.01,
            heading_tolerance: 0.03,
            pose_timeout: 0.5,
            planner_timeout: 1.0,
        }
    }
}

impl FollowerSettings {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        const POSITIVE: RangeInclusive<f64> = 1e-9..=1e9;
        crate::execution::check_ranges([
            ("radius", self.radius.unwrap_or(1.0), 1e-3..=1e3),
            ("max_speed", self.limits.max_speed, POSITIVE),
            ("max_turn_rate", self.limits.max_turn_rate, POSITIVE),
            ("max_acceleration", self.limits.max_acceleration, POSITIVE),
            ("max_turn_acceleration", self.limits.max_turn_acceleration, POSITIVE),
            ("response_time", self.response_time, POSITIVE),
            ("position_tolerance", self.position_tolerance, POSITIVE),
            ("heading_tolerance", self.heading_tolerance, POSITIVE),
            ("pose_timeout", self.pose_timeout, POSITIVE),
            ("planner_timeout", self.planner_timeout, POSITIVE),
        ])
    }
}
