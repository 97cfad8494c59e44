//! Deferred steps. Like Lazy Theta*, the search expects the shortcut from the parent to hold, and
//! falls back on the steps from the neighbours only if it does not.

use super::Search;
use super::lazy_edges::EdgeKind;
use crate::sipp::states::NONE;

impl Search<'_> {
    /// Queues the step from the search node `from` into the state `to`, which arrives at `start_t`
    /// or later. If a queued edge is at least as early, the step is only noted.
    #[inline]
    pub(super) fn queue_or_defer_step(&mut self, from: u32, to: u32, start_t: f64) {
        if self.states.has_edge_by(to, start_t) {
            self.states.defer_step(to, from);
        } else {
            self.queue_edge(from, to, EdgeKind::Step);
        }
    }

    /// Adds the steps that were noted for `to`, after an edge into it has failed its check.
    #[inline]
    pub(super) fn add_deferred_steps(&mut self, to: u32) {
        let mut step = std::mem::replace(&mut self.states.state_mut(to).deferred_steps, NONE);
        while let Some((from, next)) = self.states.deferred_step(step) {
            step = next;
            self.add_edge(from, to, EdgeKind::Step);
        }
    }
}
