//! Whether a pose has moved farther than the robot can have driven.

use super::lag::LONGEST_LAG;
use super::{Bounds, Estimator, Track};
use crate::execution::Pose;
use crate::geometry::distance_to_segment;

/// A jump is a step beyond the allowed error and this many standard deviations.
const JUMP_DEVIATIONS: f64 = 3.5;
/// Seconds for which a robot may roll on under commands that we have not seen.
const ROLLING: f64 = 3.0;
/// A robot may drive this many times as fast as it is told.
const SPEED_ALLOWANCE: f64 = 1.1;
/// Dead reckoning may be wrong by this share of the distance.
const RECKONING_ERROR: f64 = 0.25;

impl Estimator {
    /// The most metres that the robot can have driven in the `dt` seconds after `since`.
    pub(super) fn reach(&self, since: f64, dt: f64, bounds: Bounds) -> f64 {
        let is_unknown = since < self.began + ROLLING
            || !(self.is_commanded || self.odometer.is_idle_since(since - ROLLING));
        let distance = if is_unknown {
            bounds.max_speed * dt.min(bounds.pose_timeout + ROLLING)
        } else {
            let [from, to] = [since - LONGEST_LAG, since + dt].map(|time| self.odometer.at(time));
            (self.odometer.top_speed_since(since - LONGEST_LAG) * dt).min(to.travel - from.travel)
        };
        SPEED_ALLOWANCE * distance
    }

    /// Whether `measured` is too far from every place that the robot can have driven to.
    pub(super) fn is_jump(
        &self,
        track: &Track,
        measured: Pose,
        stamp: f64,
        reach: f64,
        bounds: Bounds,
    ) -> bool {
        let last = track.newest.filtered;
        let expected = self.odometer.at(stamp - self.lag_meter.lag());
        let step = last.step_to(measured, track.newest.expected.course_to(&expected));
        let mut unexplained = if self.is_commanded {
            let reckoned = track.response.reckoned(&expected);
            let driven = (step.forward - step.forward.clamp(0.0, reach)).hypot(step.sideways);
            let thawed = distance_to_segment(measured.position, last.position, reckoned.position)
                - RECKONING_ERROR * (reckoned.position - last.position).norm();
            // The commands explain a step only after poses that were repeated or missing. A robot
            // whose pose merely lags behind them may as well have been slowed or held.
            let is_blind = !track.response.is_stuck()
                && (self.noise_meter.repeats() && self.is_in_doubt(track, bounds)
                    || stamp - track.newest.stamp > bounds.pose_timeout);
            if is_blind { driven.min(thawed) } else { driven }
        } else {
            step.forward.hypot(step.sideways) - reach
        };
        unexplained = unexplained.max(track.surplus);
        unexplained > bounds.error + JUMP_DEVIATIONS * self.noise_meter.most_noise().position
    }
}
