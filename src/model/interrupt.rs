//! Ending a planning run from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Ends a planning run early. Clones share their state. The run still returns a verified plan.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    stopped: Arc<AtomicBool>,
    improving_stopped: Arc<AtomicBool>,
}

impl Interrupt {
    /// Ends the run now. Robots not yet planned are reported as timed out.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
        self.stop_improving();
    }

    /// Lets the run find its first plan, but ends or skips the improvement of it.
    pub fn stop_improving(&self) {
        self.improving_stopped.store(true, Relaxed);
    }

    /// Whether [`stop`](Self::stop) was called.
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// Whether either way of stopping was called.
    pub fn is_improving_stopped(&self) -> bool {
        self.improving_stopped.load(Relaxed)
    }
}
