//! Deferred steps. Like Lazy Theta*, the search expects the shortcut from the parent to hold, and
//! falls back on the steps from the neighbours only if it does not.

use super::Search;
use super::lazy_edges::EdgeKind;

impl Search<'_> {
    /// Queues the step from the search node `from` into the state `to`, which arrives at `start_t`
    /// or later. If a queued edge is at least as early, the step is only noted.
    #[inline]
    pub(super) fn queue_or_defer_step(&mut self, from: u32, to: u32, start_t: f64) {
        if !self.states.defer_step_if_beaten(to, from, start_t) {
            self.queue_edge(from, to, EdgeKind::Step);
        }
    }

    /// Adds the steps that were noted for `to`, after an edge into it has failed its check.
    #[inline]
    pub(super) fn add_deferred_steps(&mut self, to: u32) {
        while let Some(from) = self.states.take_deferred_step(to) {
            self.add_edge(from, to, EdgeKind::Step);
        }
    }
}
