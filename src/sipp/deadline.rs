//! When to stop searching.

use crate::model::Interrupt;
use std::time::{Duration, Instant};

/// A moment, or an interrupt that comes before it.
#[derive(Clone, Debug)]
pub struct Deadline {
    begun: Instant,
    at: Instant,
    interrupt: Interrupt,
    is_raised: fn(&Interrupt) -> bool,
}

impl Deadline {
    /// Passes `seconds` after `begun`, or when the run is stopped.
    pub fn for_solving(begun: Instant, seconds: f64, interrupt: &Interrupt) -> Self {
        let at = begun + Duration::from_secs_f64(seconds);
        Self { begun, at, interrupt: interrupt.clone(), is_raised: Interrupt::is_stopped }
    }

    /// Passes in `seconds`, or when improvement is stopped.
    pub fn for_improving(seconds: f64, interrupt: &Interrupt) -> Self {
        let is_raised = Interrupt::is_improving_stopped;
        Self { is_raised, ..Self::for_solving(Instant::now(), seconds, interrupt) }
    }

    /// Passes when half of the time for this one is spent.
    pub fn halfway(&self) -> Self {
        self.at_share(0.5)
    }

    /// Passes when `share` of the time for this one is spent.
    pub fn at_share(&self, share: f64) -> Self {
        Self { at: self.begun + (self.at - self.begun).mul_f64(share), ..self.clone() }
    }

    /// Passes when `share` of the time that is now left is spent.
    pub fn at_share_of_rest(&self, share: f64) -> Self {
        Self { begun: Instant::now().min(self.at), ..self.clone() }.at_share(share)
    }

    /// Whether it is time to stop.
    pub fn has_passed(&self) -> bool {
        (self.is_raised)(&self.interrupt) || Instant::now() >= self.at
    }
}
