//! The granted path, and how far along it the robot has come.

use super::estimator::Fix;
use super::{FollowerSettings, Limits};
use crate::execution::{Grant, allowed_error};
use crate::geometry::{Point, Vector, heading, turn_between};

/// Lengths in metres below this are rounding errors.
const ROUNDING: f64 = 1e-9;
/// The robot stops to turn at any corner sharper than this many radians.
const SHARP: f64 = 0.25;

/// A straight part of the granted path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub from: Point,
    pub direction: Vector,
    /// The distance along the route at which the line begins.
    pub offset: f64,
    pub length: f64,
    /// The speed at which its end may be passed; 0 where the robot stops.
    pub exit_speed: f64,
}

impl Line {
    pub fn end(&self) -> f64 {
        self.offset + self.length
    }

    pub fn heading(&self) -> f64 {
        heading(self.direction)
    }

    /// The point `distance` metres along the route.
    pub fn at(&self, distance: f64) -> Point {
        self.from + self.direction * (distance - self.offset).clamp(0.0, self.length)
    }

    /// The distance along the route that `position` is level with.
    pub fn level_with(&self, position: Point) -> f64 {
        self.offset + (position - self.from).dot(&self.direction)
    }

    /// Whether `position` is past the bisector of the corner between this line and the `next`.
    fn hands_over(&self, next: &Self, position: Point) -> bool {
        (position - next.from).dot(&(self.direction + next.direction)) >= 0.0
    }
}

/// A granted path with the robot's progress on it.
#[derive(Clone, Debug)]
pub(super) struct GrantedPath {
    lines: Vec<Line>,
    pub end: Point,
    pub heading: Option<f64>,
    pub progress: f64,
    /// The distance along the route at which this revision began.
    start: f64,
    pub margin: f64,
    /// The follower's limits, lowered to those that the robot was planned with.
    pub limits: Limits,
}

impl GrantedPath {
    /// The path of `grant`, which extends `before`. `None` if the grant has no path.
    pub fn new(grant: &Grant, before: Option<&Self>, settings: &FollowerSettings) -> Option<Self> {
        let end = *grant.path.last()?;
        let mut limits = settings.limits;
        limits.max_speed = limits.max_speed.min(grant.max_speed);
        limits.max_turn_rate = limits.max_turn_rate.min(grant.max_turn_rate.unwrap_or(f64::MAX));

        let mut lines: Vec<Line> = Vec::with_capacity(grant.path.len());
        let mut offset = grant.offset;
        for pair in grant.path.windows(2) {
            let length = (pair[1] - pair[0]).norm();
            if length > ROUNDING {
                let direction = (pair[1] - pair[0]) / length;
                if let Some(last) = lines.last_mut() {
                    let turn = turn_between(last.heading(), heading(direction)).abs();
                    last.exit_speed = corner_speed(turn, grant.margin, &limits, settings);
                }
                lines.push(Line { from: pair[0], direction, offset, length, exit_speed: 0.0 });
            }
            offset += length;
        }
        Some(Self {
            lines,
            end,
            heading: grant.heading,
            progress: before.map_or(0.0, |before| before.progress).max(grant.offset).min(offset),
            start: before.map_or(grant.offset, |before| before.start),
            margin: grant.margin,
            limits,
        })
    }

    /// Whether the robot is still near the place where it joined or was last stopped.
    pub fn is_setting_off(&self) -> bool {
        self.progress <= self.start + 2.0 * self.margin
    }

    /// The line that the robot is on and those after it.
    pub fn ahead(&self) -> &[Line] {
        &self.lines[self.lines.partition_point(|line| line.end() <= self.progress + ROUNDING)..]
    }

    /// Metres from the progress to the next place where the robot must stop.
    pub fn distance_to_stop(&self) -> f64 {
        let stop = self.ahead().iter().find(|line| line.exit_speed == 0.0);
        stop.map_or(0.0, |line| line.end() - self.progress)
    }

    /// The line that a robot at `position` is on and those after it. It gets past no stop.
    pub fn ahead_of(&self, position: Point) -> &[Line] {
        let ahead = self.ahead();
        let is_passed =
            |pair: &&[Line]| pair[0].exit_speed > 0.0 && pair[0].hands_over(&pair[1], position);
        &ahead[ahead.windows(2).take_while(is_passed).count()..]
    }

    /// Moves the progress up to where the robot has surely come. A stop counts as reached from
    /// `tolerance` metres before it. Returns false, and keeps the progress, if the robot has strayed.
    pub fn advance(&mut self, fix: Fix, tolerance: f64) -> bool {
        let (_, place) = self.locate(Fix { measured: fix.filtered, lead: 0.0, ..fix }, tolerance);
        let error = allowed_error(self.margin);
        let is_on_path = (fix.filtered - place).norm() <= error - fix.blur.min(error / 4.0);
        if is_on_path {
            (self.progress, _) = self.locate(fix, tolerance);
        }
        is_on_path
    }

    /// The progress at `fix`, and that place on the path. Lines are taken one at a time, so that a
    /// path which comes back on itself is never cut short.
    fn locate(&self, fix: Fix, tolerance: f64) -> (f64, Point) {
        let mut progress = self.progress;
        let level_on =
            |line: &Line| line.level_with(fix.filtered).min(line.level_with(fix.measured));
        // A robot at a stop has passed the gentle corners before it, however close they are.
        let onward = self.ahead_of(fix.filtered);
        let is_at_stop =
            |line: &Line| line.exit_speed == 0.0 && level_on(line) >= line.end() - tolerance;
        let ahead = if onward.first().is_some_and(is_at_stop) { onward } else { self.ahead() };
        for (index, line) in ahead.iter().enumerate() {
            let level = level_on(line);
            let is_passed = match ahead.get(index + 1) {
                Some(next) if line.exit_speed > 0.0 => [fix.filtered, fix.measured]
                    .iter()
                    .all(|position| line.hands_over(next, position - line.direction * fix.lead)),
                _ => level >= line.end() - tolerance,
            };
            if !is_passed {
                progress = (level - fix.lead).min(line.end()).max(progress);
                return (progress, line.at(progress));
            }
            progress = line.end();
        }
        (progress, self.end)
    }
}

/// The speed at which a corner of `turn` radians costs at most a third of the margin.
fn corner_speed(turn: f64, margin: f64, limits: &Limits, settings: &FollowerSettings) -> f64 {
    if turn < 1e-8 {
        return limits.max_speed;
    }
    let seconds_askew = 2.0 * settings.response_time
        + turn / (2.0 * limits.max_turn_rate)
        + (turn / limits.max_turn_acceleration).sqrt();
    let speed = margin / (3.0 * turn * seconds_askew);
    if turn > SHARP || speed < 0.1 * limits.max_speed { 0.0 } else { speed.min(limits.max_speed) }
}
