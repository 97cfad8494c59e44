//! Steering along the granted path.

use super::estimator::Noise;
use super::granted_path::GrantedPath;
use super::line::{Line, curvature};
use super::steering::Steering;
use super::{FollowerSettings, Limits};
use crate::execution::{OmniVelocity, Pose, allowed_error};
use crate::geometry::{Point, Vector, turn_between};
use crate::model::{BRAKING_SHARE, Drive};
use std::f64::consts::PI;

/// The shortest distance over which a sideways error is steered away: this many metres, and this
/// many standard deviations of the noise.
const SHORTEST_APPROACH: (f64, f64) = (0.15, 10.0);
/// Seconds over which the changes of a curve ahead are averaged.
const SPELL: f64 = 0.5;
/// Corrections count on what a curve leaves of the turn acceleration, and on this share at least.
const CORRECTION_SHARE: f64 = 0.2;
/// The radians by which a robot is taken to swing towards its path, to correct a sideways error.
const SWING: f64 = 0.15;
/// The turn rate lags once the drive needs this share of a response time to reach the wanted one.
const LAGGING: f64 = 0.3;
/// An omni drive takes as long for it as leaves most of its acceleration to a curve: the root of this
/// many metres over that acceleration. It takes at least this many response times.
const OMNI_APPROACH: (f64, f64) = (0.2, 2.5);
/// An omni drive that turns as it goes changes the speeds of its wheels, as if it were speeding up.
/// That may come to this share of its acceleration.
const SPIN_SHARE: f64 = 0.75;
/// A late base turns that into a drift, so it is also at most this many times the margin.
const SPIN_PER_MARGIN: f64 = 12.0;
/// If a base made none of its turn unseen, the drift could come to this many margins. Only a part
/// of the turn is missed while the base still advances, and it advances more slowly then.
const UNSEEN_SPIN: f64 = 2.5;
/// Curvature is averaged over at least this many metres.
const SHORTEST_PREVIEW: f64 = 1e-4;

/// All that steering depends on, but for the pose.
pub(super) struct Tracker<'a> {
    pub path: &'a GrantedPath,
    /// The command in force.
    pub last: OmniVelocity,
    /// Seconds for which the next command is likely to hold.
    pub period: f64,
    /// Seconds for which the pose is only reckoned from the commands.
    pub unseen_time: f64,
    pub noise: Noise,
    pub settings: &'a FollowerSettings,
}

impl Tracker<'_> {
    /// What is wanted at `pose`, before the acceleration limits.
    pub fn steer(&self, pose: Pose) -> Steering {
        // The turn at a stop begins as soon as the robot should be there, before a late pose says so.
        let ahead = self.path.ahead_of(pose.position);
        let tolerance = position_tolerance(self.path, self.last, self.noise, self.settings);
        let is_at_stop = ahead
            .first()
            .is_some_and(|line| line.is_at_stop(line.level_with(pose.position), tolerance));
        let speed =
            if is_at_stop { 0.0 } else { speed_limit(self.path, pose.position, self.settings) };
        match (&ahead[usize::from(is_at_stop)..], self.path.drive) {
            ([], _) => Steering::turn(self.turn_to_heading(pose)),
            (lines, Drive::Differential) => self.steer_differential(lines, pose, speed),
            (lines, Drive::Omni) => self.steer_omni(lines, pose, speed),
        }
    }

    /// The turn rate is the one that the curve needs, and a correction for the errors.
    fn steer_differential(&self, lines: &[Line], pose: Pose, speed: f64) -> Steering {
        let (Self { path, last, noise, settings, .. }, line) = (self, lines[0]);
        let (course, yaw) =
            if line.is_reversed { (-Vector::x(), pose.yaw + PI) } else { (Vector::x(), pose.yaw) };
        let Limits { max_turn_rate, max_turn_acceleration, .. } = path.limits;
        let used = self.curve_acceleration(lines, pose.position);
        let budget = (BRAKING_SHARE * max_turn_acceleration - used)
            .max(CORRECTION_SHARE * max_turn_acceleration);
        // Aiming four response times ahead damps the approach to the line critically, unless the
        // drive is slower to swing in and out again.
        let swing = if path.is_rounded { 2.0 * (SWING / budget).sqrt() } else { 0.0 };
        let seconds = swing.max(4.0 * settings.response_time);
        let error = turn_between(yaw, self.aim(line, pose.position, seconds));
        let curve = self.curve_rate(lines, pose.position, settings.response_time);
        let angular = (curve + self.turn_rate(error, budget)).clamp(-max_turn_rate, max_turn_rate);

        // Speeding up in a curve must wait while the turn rate has yet to catch up.
        let behind = (angular - last.angular) * curve.signum();
        let lags =
            curve != 0.0 && behind > max_turn_acceleration * settings.response_time * LAGGING;
        let speed = if lags { speed.min(last.speed()) } else { speed };

        // Full speed while the heading is good, and a turn in place once it is twice as far off.
        // Setting off, the heading must be better: the robot may stand inside its margin.
        let good = (1.5 * path.margin).max(4.0 * settings.heading_tolerance).min(0.2);
        let good = if last.speed() == 0.0 && path.is_setting_off() {
            (settings.heading_tolerance + noise.yaw).min(good)
        } else {
            good
        };
        Steering { speed: speed * (2.0 - error.abs() / good).clamp(0.0, 1.0), course, angular }
    }

    /// The course is aimed at the middle of the next period. The heading has no part in it.
    fn steer_omni(&self, lines: &[Line], pose: Pose, speed: f64) -> Steering {
        let approach = (OMNI_APPROACH.0 / self.path.limits.max_acceleration)
            .sqrt()
            .max(OMNI_APPROACH.1 * self.settings.response_time);
        let swing = self.curve_rate(lines, pose.position, self.period) - self.last.angular;
        let aim = self.aim(lines[0], pose.position, approach) + swing * self.period / 2.0;
        let (sin, cos) = (aim - pose.yaw).sin_cos();
        Steering { speed, course: Vector::new(cos, sin), angular: self.spin(lines, pose, speed) }
    }

    /// The turn rate of an omni drive that is under way. An error in its heading becomes one in its
    /// course, so it turns no faster than it must to be done by the end of `lines`.
    fn spin(&self, lines: &[Line], pose: Pose, speed: f64) -> f64 {
        let (limits, level) = (self.path.limits, lines[0].level_with(pose.position));
        let seconds = (lines[lines.len() - 1].end() - level).max(0.0) / limits.max_speed;
        let error = self.path.heading.map_or(0.0, |heading| turn_between(pose.yaw, heading));
        let spin_limit = (SPIN_SHARE * limits.max_acceleration)
            .min(SPIN_PER_MARGIN * allowed_error(self.path.margin));
        let fastest = (spin_limit / self.last.speed()).min(error.abs() / seconds);
        // A base that is held back turns less than is reckoned, until a pose shows that.
        let unseen = self.unseen_time * (self.unseen_time + 0.5) * speed.max(self.last.speed());
        let fastest = fastest.min(UNSEEN_SPIN * allowed_error(self.path.margin) / unseen);
        self.turn_to_heading(pose).clamp(-fastest, fastest)
    }

    /// The direction that leads from `position` onto the rounded path in about `seconds`.
    fn aim(&self, line: Line, position: Point, seconds: f64) -> f64 {
        let shortest = SHORTEST_APPROACH.0 + SHORTEST_APPROACH.1 * self.noise.position;
        let approach = shortest.max(seconds * self.last.speed());
        let tangent = line.heading() + line.slant(line.level_with(position));
        tangent - (line.aside(position) / approach).atan()
    }

    /// The radians per second by which the path bends during the next `seconds`.
    fn curve_rate(&self, lines: &[Line], position: Point, seconds: f64) -> f64 {
        let (speed, level) = (self.last.speed(), lines[0].level_with(position));
        speed * curvature(lines, level, SHORTEST_PREVIEW.max(speed * seconds))
    }

    /// About the most radians per second squared that the path asks for in the next two [`SPELL`]s.
    fn curve_acceleration(&self, lines: &[Line], position: Point) -> f64 {
        let [now, soon, both] =
            [0.0, SPELL, 2.0 * SPELL].map(|it| self.curve_rate(lines, position, it));
        2.0 * (soon - now).abs().max((both - soon).abs()) / SPELL
    }

    /// The turn rate that leads to the heading at the end of the path.
    fn turn_to_heading(&self, pose: Pose) -> f64 {
        let error = self.path.heading.map_or(0.0, |heading| turn_between(pose.yaw, heading));
        // Once the robot stands, noise must not start it turning again.
        let near = if self.last.is_zero() {
            heading_tolerance(self.noise, self.settings)
        } else {
            self.settings.heading_tolerance
        };
        let braking = BRAKING_SHARE * self.path.limits.max_turn_acceleration;
        if error.abs() > near { self.turn_rate(error, braking) } else { 0.0 }
    }

    /// The highest turn rate that `braking` can end within `error` radians.
    fn turn_rate(&self, error: f64, braking: f64) -> f64 {
        let rate = approach_speed(error.abs(), 0.0, braking, self.settings.response_time);
        rate.min(self.path.limits.max_turn_rate).copysign(error)
    }
}

/// The braking rule: the highest speed at `position` from which the robot can slow down for each
/// corner, curve and zone, and halt at the next stop.
pub(super) fn speed_limit(path: &GrantedPath, position: Point, settings: &FollowerSettings) -> f64 {
    let ahead = path.ahead_of(position);
    let stop = ahead.iter().find(|line| line.exit_speed == 0.0);
    let Some((line, stop)) = ahead.first().zip(stop) else { return 0.0 };
    let (braking, lag) = (BRAKING_SHARE * path.limits.max_acceleration, settings.response_time);
    let to_stop = approach_speed(stop.end() - line.level_with(position), 0.0, braking, lag);
    to_stop.min(passing_speed(path, position, settings))
}

/// The same but for the stop.
pub(super) fn passing_speed(
    path: &GrantedPath,
    position: Point,
    settings: &FollowerSettings,
) -> f64 {
    let ahead = path.ahead_of(position);
    let Some(first) = ahead.first() else { return path.limits.max_speed };
    let (level, entry) = (first.level_with(position), first.entry);
    let (braking, lag) = (BRAKING_SHARE * path.limits.max_acceleration, settings.response_time);
    let approach = |start: f64, speed| approach_speed(start - level, speed, braking, lag);

    let passed = ahead.iter().take_while(|line| line.exit_speed > 0.0);
    let corners = passed.map(|line| approach(line.end() - line.exit.before, line.exit_speed));
    let in_bend = (entry.after > 0.0 && level < first.offset + entry.after).then_some(entry.speed);
    let slow = path.slow_parts.iter().filter(|part| part.end > level);
    let zones = slow.map(|part| approach(part.start, part.max_speed));
    corners.chain(in_bend).chain(zones).fold(path.limits.max_speed, f64::min)
}

/// How close, in metres, a stop counts as reached. Once the robot has stopped, noise must not
/// start it creeping again.
pub(super) fn position_tolerance(
    path: &GrantedPath,
    last: OmniVelocity,
    noise: Noise,
    settings: &FollowerSettings,
) -> f64 {
    let deviations = if last.speed() == 0.0 { 2.25 } else { 0.75 };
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
