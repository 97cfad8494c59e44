//! Steering a differential drive along the granted path.

use super::course::Course;
use super::{FollowerSettings, Velocity};
use crate::execution::Pose;
use crate::geometry::turn_between;

/// The share of the acceleration limits that braking counts on. The rest absorbs errors.
const BRAKING_SHARE: f64 = 0.8;
/// The shortest distance in metres over which a sideways error is steered away.
const SHORTEST_APPROACH: f64 = 0.15;

/// The velocity wanted at `pose`, before the acceleration limits. `speed` is the present one.
pub(super) fn steer(
    course: &Course,
    pose: Pose,
    speed: f64,
    settings: &FollowerSettings,
) -> Velocity {
    let lag = settings.response_time;
    let turn_rate = |error: f64| {
        let braking = BRAKING_SHARE * course.limits.max_turn_acceleration;
        let rate = approach_speed(error.abs(), 0.0, braking, lag);
        rate.min(course.limits.max_turn_rate).copysign(error)
    };
    let Some(line) = course.ahead().first() else {
        let error = course.heading.map_or(0.0, |heading| turn_between(pose.yaw, heading));
        let angular = if error.abs() > settings.heading_tolerance { turn_rate(error) } else { 0.0 };
        return Velocity { linear: 0.0, angular };
    };

    // Aiming four response times ahead damps the approach to the line critically.
    let aside = line.direction.perp(&(pose.position - line.from));
    let approach = SHORTEST_APPROACH.max(4.0 * lag * speed);
    let error = turn_between(pose.yaw, line.heading() - (aside / approach).atan());

    let level = line.level_with(pose.position);
    let braking = BRAKING_SHARE * course.limits.max_acceleration;
    let mut linear = course.limits.max_speed;
    for line in course.ahead() {
        linear = linear.min(approach_speed(line.end() - level, line.exit_speed, braking, lag));
        if line.exit_speed == 0.0 {
            break;
        }
    }

    // Full speed while the heading is good, and a turn in place once it is twice as far off.
    // Setting off, the heading must be better: the robot may stand inside its margin.
    let good = (1.5 * course.margin).max(4.0 * settings.heading_tolerance).min(0.2);
    let good = if speed == 0.0 && course.is_setting_off() {
        settings.heading_tolerance.min(good)
    } else {
        good
    };
    linear *= (2.0 - error.abs() / good).clamp(0.0, 1.0);
    Velocity { linear, angular: turn_rate(error) }
}

/// The highest speed that, held for `lag` seconds and then braked, is `exit` after `distance`.
fn approach_speed(distance: f64, exit: f64, braking: f64, lag: f64) -> f64 {
    let room = 2.0 * braking * distance.max(0.0) + exit * exit;
    let lost = braking * lag;
    (room / ((lost * lost + room).sqrt() + lost)).max(exit)
}
