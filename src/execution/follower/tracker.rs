//! Steering a differential drive along the granted path.

use super::estimator::Noise;
use super::granted_path::GrantedPath;
use super::{FollowerSettings, Velocity};
use crate::execution::{Pose, allowed_error};
use crate::geometry::{Point, turn_between};

/// The share of the acceleration limits that braking counts on. The rest absorbs errors.
pub(super) const BRAKING_SHARE: f64 = 0.8;
/// The shortest distance over which a sideways error is steered away: this many metres, and this
/// many standard deviations of the noise.
const SHORTEST_APPROACH: (f64, f64) = (0.15, 10.0);

/// The velocity wanted at `pose`, before the acceleration limits. `last` is the present one.
pub(super) fn steer(
    path: &GrantedPath,
    pose: Pose,
    last: Velocity,
    noise: Noise,
    settings: &FollowerSettings,
) -> Velocity {
    let lag = settings.response_time;
    let turn_rate = |error: f64| {
        let braking = BRAKING_SHARE * path.limits.max_turn_acceleration;
        let rate = approach_speed(error.abs(), 0.0, braking, lag);
        rate.min(path.limits.max_turn_rate).copysign(error)
    };
    // The turn at a stop begins as soon as the robot should be there, before a late pose says so.
    let ahead = path.ahead_of(pose.position);
    let tolerance = position_tolerance(path, last, noise, settings);
    let is_at_stop = ahead.first().is_some_and(|line| {
        line.exit_speed == 0.0 && line.level_with(pose.position) >= line.end() - tolerance
    });
    let Some(line) = ahead.get(usize::from(is_at_stop)) else {
        let error = path.heading.map_or(0.0, |heading| turn_between(pose.yaw, heading));
        // Once the robot stands, noise must not start it turning again.
        let near = if last.is_zero() {
            heading_tolerance(noise, settings)
        } else {
            settings.heading_tolerance
        };
        let angular = if error.abs() > near { turn_rate(error) } else { 0.0 };
        return Velocity { linear: 0.0, angular };
    };

    // Aiming four response times ahead damps the approach to the line critically.
    let aside = line.direction.perp(&(pose.position - line.from));
    let shortest = SHORTEST_APPROACH.0 + SHORTEST_APPROACH.1 * noise.position;
    let approach = shortest.max(4.0 * lag * last.linear);
    let error = turn_between(pose.yaw, line.heading() - (aside / approach).atan());

    // Full speed while the heading is good, and a turn in place once it is twice as far off.
    // Setting off, the heading must be better: the robot may stand inside its margin.
    let good = (1.5 * path.margin).max(4.0 * settings.heading_tolerance).min(0.2);
    let good = if last.linear == 0.0 && path.is_setting_off() {
        (settings.heading_tolerance + noise.yaw).min(good)
    } else {
        good
    };
    let share = if is_at_stop { 0.0 } else { (2.0 - error.abs() / good).clamp(0.0, 1.0) };
    Velocity {
        linear: share * speed_limit(path, pose.position, settings),
        angular: turn_rate(error),
    }
}

/// The braking rule: the highest speed at `position` from which the robot can slow down for each
/// corner and halt at the next stop.
pub(super) fn speed_limit(path: &GrantedPath, position: Point, settings: &FollowerSettings) -> f64 {
    let ahead = path.ahead_of(position);
    let Some(level) = ahead.first().map(|line| line.level_with(position)) else { return 0.0 };
    let (braking, lag) = (BRAKING_SHARE * path.limits.max_acceleration, settings.response_time);
    let mut speed = path.limits.max_speed;
    for line in ahead {
        speed = speed.min(approach_speed(line.end() - level, line.exit_speed, braking, lag));
        if line.exit_speed == 0.0 {
            break;
        }
    }
    speed
}

/// How close, in metres, a stop counts as reached. Once the robot has stopped, noise must not
/// start it creeping again.
pub(super) fn position_tolerance(
    path: &GrantedPath,
    last: Velocity,
    noise: Noise,
    settings: &FollowerSettings,
) -> f64 {
    let deviations = if last.linear == 0.0 { 2.25 } else { 0.75 };
    settings
        .position_tolerance
        .max(deviations * noise.position)
        .min(0.9 * allowed_error(path.margin))
}

/// How close, in radians, a heading counts as reached by a robot that stands.
pub(super) fn heading_tolerance(noise: Noise, settings: &FollowerSettings) -> f64 {
    settings.heading_tolerance + 3.0 * noise.yaw
}

/// The highest speed that, held for `lag` seconds and then braked, is `exit` after `distance`.
fn approach_speed(distance: f64, exit: f64, braking: f64, lag: f64) -> f64 {
    let room = 2.0 * braking * distance.max(0.0) + exit * exit;
    let lost = braking * lag;
    (room / ((lost * lost + room).sqrt() + lost)).max(exit)
}
