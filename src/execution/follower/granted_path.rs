//! The granted path, and how far along it the robot has come.

use super::estimator::Fix;
use super::line::{Bend, Line};
use super::{FollowerSettings, Limits, corners};
use crate::execution::{Grant, Guidance, SlowPart, allowed_error};
use crate::geometry::{Point, turn_between};
use crate::model::Drive;

/// Lengths in metres below this are rounding errors.
pub(super) const ROUNDING: f64 = 1e-9;

/// A speed zone is taken to be this share of the margin longer at each end.
const ZONE_SPARE: f64 = 0.05;

/// How whatever takes the follower's commands can move the robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Moves {
    Forwards,
    BothWays,
    AnyWay,
}

/// A granted path with the robot's progress on it.
#[derive(Clone, Debug)]
pub(super) struct GrantedPath {
    lines: Vec<Line>,
    /// Where zones or reversing limit the speed.
    pub slow_parts: Vec<SlowPart>,
    pub end: Point,
    pub heading: Option<f64>,
    pub progress: f64,
    /// The distance along the route at which this revision began.
    start: f64,
    pub margin: f64,
    /// The follower's limits, lowered to those that the robot was planned with.
    pub limits: Limits,
    /// How the robot is driven along it.
    pub drive: Drive,
    /// Whether its gentle corners are driven as arcs.
    pub is_rounded: bool,
    /// Whether the robot moves in the planned gears, and not just forwards.
    is_as_planned: bool,
}

impl GrantedPath {
    /// The path of `grant`, which extends `before`. `None` if the grant has no path. A robot that is
    /// `under_way` on some path gets no weaker brakes and no other gear until it is at rest.
    pub fn new(
        (grant, guidance): (&Grant, Option<&Guidance>),
        before: Option<&Self>,
        settings: &FollowerSettings,
        moves: Moves,
        under_way: Option<&Self>,
    ) -> Option<Self> {
        let end = *grant.path.last()?;
        let mut limits = lowered(settings.limits, grant, guidance);
        if let Some(Self { limits: old, .. }) = under_way {
            limits.max_acceleration = limits.max_acceleration.max(old.max_acceleration);
            limits.max_turn_acceleration =
                limits.max_turn_acceleration.max(old.max_turn_acceleration);
        }
        // A robot that cannot move as planned faces along its path, as it would without guidance.
        let as_planned = guidance.filter(|it| match it.drive {
            Drive::Differential => moves != Moves::Forwards,
            Drive::Omni => moves == Moves::AnyWay,
        });
        let as_planned = as_planned.filter(|_| under_way.is_none_or(|path| path.is_as_planned));
        let drive = as_planned.map_or(Drive::Differential, |it| it.drive);
        let reversing = as_planned.filter(|_| drive == Drive::Differential);
        let mut slow_parts = guidance
            .iter()
            .flat_map(|it| &it.slow_parts)
            .map(|it| {
                let spare = ZONE_SPARE * grant.margin;
                SlowPart::new(it.start - spare, it.end + spare, it.max_speed)
            })
            .collect::<Vec<_>>();

        let mut lines: Vec<Line> = Vec::with_capacity(grant.path.len());
        let mut offset = grant.offset;
        for (leg, pair) in grant.path.windows(2).enumerate() {
            let length = (pair[1] - pair[0]).norm();
            if length > ROUNDING {
                let reversed = reversing.filter(|it| it.reversed.get(leg) == Some(&true));
                let reverse_speed = reversed.and_then(|it| it.max_reverse_speed);
                slow_parts
                    .extend(reverse_speed.map(|it| SlowPart::new(offset, offset + length, it)));
                lines.push(Line {
                    from: pair[0],
                    direction: (pair[1] - pair[0]) / length,
                    offset,
                    length,
                    exit_speed: 0.0,
                    is_reversed: reverse_speed.is_some(),
                    entry: Bend::default(),
                    exit: Bend::default(),
                });
            }
            offset += length;
        }
        if guidance.is_some() {
            // The grant leaves out the line that led into its first.
            if let Some((first, before)) = lines.first_mut().zip(before) {
                let same =
                    before.lines.iter().find(|it| (it.offset - first.offset).abs() < ROUNDING);
                first.entry = same.map_or(first.entry, |line| line.entry);
            }
            corners::round(&mut lines, grant.margin, &limits, drive);
        } else {
            corners::slow_for(&mut lines, grant.margin, &limits, settings);
        }
        Some(Self {
            lines,
            slow_parts,
            end,
            heading: as_planned.map_or(grant.heading, |it| it.heading),
            progress: before.map_or(0.0, |before| before.progress).max(grant.offset).min(offset),
            start: before.map_or(grant.offset, |before| before.start),
            margin: grant.margin,
            limits,
            drive,
            is_rounded: guidance.is_some(),
            is_as_planned: as_planned.is_some(),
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

    /// The same, unless the path has turned by `radians` in a curve before that.
    pub fn distance_to_turn(&self, radians: f64) -> f64 {
        let mut turned = 0.0;
        let turns = self.ahead().windows(2).filter(|_| self.is_rounded).find(|pair| {
            turned += turn_between(pair[0].heading(), pair[1].heading()).abs();
            turned >= radians
        });
        turns
            .map_or(f64::INFINITY, |pair| pair[0].end() - self.progress)
            .min(self.distance_to_stop())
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
        let is_at_stop = |line: &Line| line.is_at_stop(level_on(line), tolerance);
        let ahead = if onward.first().is_some_and(is_at_stop) { onward } else { self.ahead() };
        for (index, line) in ahead.iter().enumerate() {
            let level = level_on(line);
            let is_passed = match ahead.get(index + 1) {
                Some(next) if line.exit_speed > 0.0 => [fix.filtered, fix.measured]
                    .iter()
                    .all(|position| line.hands_over(next, position - line.direction * fix.lead)),
                _ => is_at_stop(line),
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

/// The lower of the follower's `own` limits and those of the plan.
fn lowered(own: Limits, grant: &Grant, guidance: Option<&Guidance>) -> Limits {
    let lower = |own: f64, planned: Option<f64>| planned.map_or(own, |planned| planned.min(own));
    Limits {
        max_speed: own.max_speed.min(guidance.map_or(grant.max_speed, |it| it.max_speed)),
        max_turn_rate: lower(own.max_turn_rate, grant.max_turn_rate),
        max_acceleration: lower(own.max_acceleration, guidance.and_then(|it| it.max_acceleration)),
        max_turn_acceleration: lower(
            own.max_turn_acceleration,
            guidance.and_then(|it| it.max_turn_acceleration),
        ),
    }
}
