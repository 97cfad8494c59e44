//! The followers that report under one robot's name, and which of them counts.

use crate::execution::{Pose, Report};

/// Seconds between two reports of `follower_node`.
const REPORT_PERIOD: f64 = 0.1;
/// More reports than this from a replaced follower are no stragglers: it is still running.
const MOST_STRAGGLERS: u32 = 10;
/// The most replaced followers that are remembered.
const MOST_REPLACED: usize = 8;

/// What a report is, given those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heard {
    /// The next word of the follower that counts.
    Next,
    /// The first word of a follower that takes over.
    Restart,
    /// Late or doubled.
    Old,
    /// The word of a second follower that runs under the same name.
    Twin,
}

/// A pose, and the report that carried it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub pose: Pose,
    pub heard: f64,
    session: u64,
    sequence: u64,
}

impl Sighting {
    /// Seconds from this sighting to `report`. Late reports come in bursts, so their numbers
    /// count as well as the times at which they were heard.
    pub fn time_until(&self, report: &Report, now: f64) -> f64 {
        let same = report.session == self.session;
        let reports = if same { report.sequence.saturating_sub(self.sequence) } else { 0 };
        (now - self.heard).max(reports as f64 * REPORT_PERIOD)
    }
}

#[derive(Clone, Copy, Debug)]
struct Replaced {
    session: u64,
    sequence: u64,
    stragglers: u32,
}

/// The newest word from a robot's follower.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub session: u64,
    pub sequence: u64,
    pub heard: f64,
    pub has_pose: bool,
    pub at_rest: bool,
    pub radius: Option<f64>,
    /// The newest pose, however old.
    pub last_seen: Option<Sighting>,
    /// Some follower of this robot has had a grant from this planner.
    pub has_answered: bool,
    /// When a second follower last reported under the same name.
    pub twin_heard: f64,
    replaced: Vec<Replaced>,
}

impl Link {
    /// A link on which `report` is about to be noted.
    pub fn new(report: &Report, now: f64) -> Self {
        Self {
            session: report.session,
            sequence: report.sequence,
            heard: now,
            has_pose: false,
            at_rest: false,
            radius: None,
            last_seen: None,
            has_answered: false,
            twin_heard: f64::NEG_INFINITY,
            replaced: Vec::new(),
        }
    }

    /// Sorts `report`. A replaced follower takes over again only if the present one `is_silent`.
    pub fn hear(&mut self, report: &Report, is_silent: bool) -> Heard {
        if report.session == self.session {
            return if report.sequence > self.sequence { Heard::Next } else { Heard::Old };
        }
        if let Some(other) = self.replaced.iter_mut().find(|old| old.session == report.session) {
            if report.sequence <= other.sequence {
                return Heard::Old;
            }
            if !is_silent {
                other.sequence = report.sequence;
                other.stragglers = other.stragglers.saturating_add(1);
                return if other.stragglers > MOST_STRAGGLERS { Heard::Twin } else { Heard::Old };
            }
        }
        self.replaced.retain(|old| old.session != report.session);
        self.replaced.truncate(MOST_REPLACED - 1);
        let Self { session, sequence, .. } = *self;
        self.replaced.insert(0, Replaced { session, sequence, stragglers: 0 });
        Heard::Restart
    }

    /// Makes `report` the newest word for the planner of this `epoch`.
    pub fn note(&mut self, report: &Report, epoch: u64, now: f64) {
        let Report { session, sequence, pose, radius, at_rest, .. } = *report;
        (self.session, self.sequence, self.heard) = (session, sequence, now);
        (self.has_pose, self.at_rest, self.radius) = (pose.is_some(), at_rest, radius);
        self.has_answered |= report.epoch == epoch;
        if let Some(pose) = pose {
            self.last_seen = Some(Sighting { pose, heard: now, session, sequence });
        }
    }
}
