//! Which grants to believe, and for how long.

use crate::execution::Grant;
use std::collections::VecDeque;

/// The most reports whose sending time is kept.
const REPORTS: usize = 1024;

/// A grant is dated by the report that it answers, so only the follower's own clock is read.
#[derive(Clone, Debug, Default)]
pub(super) struct Lease {
    /// The sequence of the last report sent.
    reported: u64,
    /// When the last reports were sent, the newest first.
    sent: VecDeque<f64>,
    pub epoch: u64,
    /// The last report sent before this epoch was adopted.
    adopted_after: u64,
    /// The sequence of the grant in force.
    sequence: u64,
    /// When the report was sent that the grant in force answers.
    dated: Option<f64>,
    /// Whether the grant in force came with guidance.
    is_guided: bool,
}

impl Lease {
    /// The sequence for a report that is sent at `now`.
    pub fn next_report(&mut self, now: f64) -> u64 {
        self.sent.truncate(REPORTS - 1);
        self.sent.push_front(now);
        self.reported += 1;
        self.reported
    }

    /// Puts `grant` in force if it is the newest word of the newest planner.
    ///
    /// A planner that died before the present one was adopted cannot answer a later report, so its
    /// late grants are never taken for those of a restart.
    ///
    /// A grant that has guidance is also sent without, for older followers. That copy gives way.
    pub fn renew(&mut self, grant: &Grant, is_guided: bool, timeout: f64) -> bool {
        let age =
            self.reported.checked_sub(grant.answers).and_then(|age| usize::try_from(age).ok());
        let Some(&dated) = age.and_then(|age| self.sent.get(age)) else { return false };
        if grant.epoch != self.epoch {
            if grant.answers <= self.adopted_after {
                return false;
            }
            (self.epoch, self.adopted_after) = (grant.epoch, self.reported);
        } else if (grant.sequence, is_guided) <= (self.sequence, self.is_guided)
            || self.is_guided && !is_guided && self.is_valid(dated, timeout)
        {
            return false;
        }
        (self.sequence, self.dated, self.is_guided) = (grant.sequence, Some(dated), is_guided);
        true
    }

    pub fn is_valid(&self, now: f64, timeout: f64) -> bool {
        self.dated.is_some_and(|dated| now - dated <= timeout)
    }

    /// Voids the grant in force and every grant that answers a report already sent.
    pub fn void(&mut self) {
        self.sent.clear();
        self.dated = None;
    }
}
