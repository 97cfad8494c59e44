//! Whether the pose follows the commands.
//!
//! A localizer that has frozen and a robot that is held give the same poses. Until the pose moves
//! again the robot may be where the pose says, or as far on as the commands have taken it.

use super::noise::Noise;
use super::odometer::Reading;
use crate::execution::Pose;
use crate::geometry::turn_between;
use std::collections::VecDeque;

/// Two poses that differ by more than this many standard deviations show motion.
const MOTION: f64 = 4.5;
/// A pose must follow at least about this share of the commanded motion.
const LEAST_SHARE: f64 = 1.0 / 3.0;
/// Two positions agree within this share of the allowed error and this many standard deviations.
const CLOSE_POSITIONS: (f64, f64) = (0.25, 1.75);
/// Two headings agree within this many radians and this many standard deviations.
const CLOSE_HEADINGS: (f64, f64) = (0.05, 4.0);
/// The least turn, in radians, that proves a pose.
const LEAST_PROOF: f64 = 0.1;
/// The most poses that are kept.
const SAMPLES: usize = 256;

/// One pose, and what was known at its stamp.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub stamp: f64,
    pub measured: Pose,
    pub filtered: Pose,
    /// The commands that should show in it.
    pub expected: Reading,
    /// The commands that must show in it, however slow the base is.
    pub overdue: Reading,
}

/// What a pose is judged by.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerances {
    pub noise: Noise,
    /// How far the robot may be from its path, in metres.
    pub error: f64,
}

impl Tolerances {
    /// The metres and the radians within which two estimates agree.
    fn agreement(&self) -> (f64, f64) {
        let Noise { position, yaw } = self.noise;
        (
            CLOSE_POSITIONS.0 * self.error + CLOSE_POSITIONS.1 * position,
            CLOSE_HEADINGS.0 + CLOSE_HEADINGS.1 * yaw,
        )
    }

    /// The metres and the radians that noise does not explain.
    fn motion(&self) -> (f64, f64) {
        (MOTION * self.noise.position, MOTION * self.noise.yaw)
    }

    /// The metres by which a filtered position must move to show that it follows.
    pub fn advance(&self) -> f64 {
        self.agreement().0
    }

    /// The turn in radians that proves a pose.
    pub fn proof(&self) -> f64 {
        LEAST_PROOF.max(2.0 * self.motion().1)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Response {
    /// The newest pose that a later one has moved on from. The localizer still worked then.
    anchor: Sample,
    /// The poses since, the oldest first. Never empty.
    unconfirmed: VecDeque<Sample>,
    /// The pose that did not follow, until a later one has proved that it does.
    stuck_at: Option<Pose>,
}

impl Response {
    pub fn new(sample: Sample) -> Self {
        Self { anchor: sample, unconfirmed: VecDeque::from([sample]), stuck_at: None }
    }

    pub fn is_stuck(&self) -> bool {
        self.stuck_at.is_some()
    }

    /// Whether the position that was stuck is now far from there.
    pub fn has_moved(&self, measured: Pose, tolerances: Tolerances) -> bool {
        let far = tolerances.error + 2.0 * tolerances.motion().0;
        self.stuck_at.is_some_and(|stuck| (measured.position - stuck.position).norm() > far)
    }

    /// Whether the heading that was stuck has turned.
    pub fn has_turned(&self, measured: Pose, tolerances: Tolerances) -> bool {
        let turn = |stuck: Pose| turn_between(stuck.yaw, measured.yaw).abs();
        self.stuck_at.is_some_and(|stuck| turn(stuck) > tolerances.proof())
    }

    /// Whether the robot was told to advance up to `newest`, and no pose has confirmed that.
    pub fn misses_travel(&self, newest: &Sample, tolerances: Tolerances) -> bool {
        newest.expected.travel - self.anchor.expected.travel > tolerances.agreement().0
    }

    /// Takes in a pose that is not stuck.
    ///
    /// With `is_commanded`, the readings are of real commands, not of a guess at a controller's.
    pub fn add(&mut self, sample: Sample, tolerances: Tolerances, is_commanded: bool) {
        let (metres, radians) = tolerances.motion();
        while let Some(&oldest) = self.unconfirmed.front() {
            let (from, to, close) = (oldest.expected, sample.expected, tolerances.agreement());
            let step = oldest.measured.step_to(sample.measured, from.course_to(&to));
            // A heading that sways, or follows a curve, does not show that the robot advances.
            let travel = to.travel - from.travel;
            let sways = is_commanded
                && (travel > close.0 + metres
                    || travel > 0.0 && step.turn.abs() < CLOSE_HEADINGS.0);
            let advance =
                if is_commanded { step.forward } else { step.forward.hypot(step.sideways) };
            if advance <= metres && (sways || step.turn.abs() <= radians) {
                break;
            }
            self.anchor = oldest;
            self.unconfirmed.pop_front();
        }
        if sample.overdue == sample.expected {
            // The robot stands. Its next motion is measured from here.
            self.unconfirmed.clear();
        }
        if self.unconfirmed.len() < SAMPLES {
            self.unconfirmed.push_back(sample);
        }
    }

    /// Whether the pose has stood for `patience` seconds up to `newest`, though it had to move
    /// whether the base is prompt or slow.
    pub fn is_overdue(&self, newest: &Sample, tolerances: Tolerances, patience: f64) -> bool {
        let ((metres, radians), close) = (tolerances.motion(), tolerances.agreement());
        let had_to_move = |from: Reading, to: Reading| {
            to.travel - from.travel > close.0 + metres / LEAST_SHARE
                || (to.turn - from.turn).abs() > close.1 + radians / LEAST_SHARE
        };
        self.unconfirmed.front().is_some_and(|oldest| {
            newest.stamp - oldest.stamp >= patience
                && had_to_move(oldest.expected, newest.expected)
                && had_to_move(oldest.overdue, newest.overdue)
        })
    }

    /// Where the commands up to `reading` have taken the robot if its localizer has frozen.
    pub fn reckoned(&self, reading: &Reading) -> Pose {
        self.anchor.expected.carry(self.anchor.filtered, reading)
    }

    /// Whether the commands may have taken the robot clearly farther than `newest` shows.
    pub fn is_in_doubt(&self, newest: &Sample, tolerances: Tolerances) -> bool {
        let (from, to) = (self.anchor.expected, newest.expected);
        let (reckoned, (metres, radians)) = (self.reckoned(&to), tolerances.agreement());
        let missing = (reckoned.position - newest.filtered.position).dot(&to.course_from(reckoned));
        let askew = turn_between(newest.filtered.yaw, reckoned.yaw);
        self.is_stuck()
            || (to.travel - from.travel).min(missing) > metres
            || (to.turn - from.turn).abs().min(askew.abs()) > radians
    }

    /// Believes no pose until it has moved well away from `pose`.
    pub fn stick(&mut self, pose: Pose) {
        self.stuck_at = Some(pose);
    }
}
