//! Limited reopening. Weighted A* often finds a slightly earlier way to a state that it has expanded,
//! and is much faster if it ignores that way, as ARA* does (Likhachev, Gordon and Thrun 2003).
//!
//! But Property 2 promises a path that is never dearer than that of cardinal SIPP. So a state is
//! reopened by a step that cardinal SIPP has too, and only if cardinal SIPP could be there sooner.

use super::lazy_edges::EdgeKind;
use super::{Origin, Search};
use crate::sipp::states::State;

impl Search<'_> {
    /// Queues the step from `s` into the expanded state `to`, which arrives at `start_t` or later,
    /// if Property 2 needs it.
    #[inline]
    pub(super) fn reopen_if_needed(&mut self, s: &Origin, to: u32, start_t: f64) {
        let successor = self.states.state(to);
        if start_t < successor.g && self.cardinal_sipp_could_gain(s, successor) {
            self.queue_edge(s.node, to, EdgeKind::Step);
        }
    }

    fn cardinal_sipp_could_gain(&self, s: &Origin, successor: &State) -> bool {
        let graph = &self.course.graph;
        let step = successor.position - s.position;
        let is_end = |vertex| [graph.start.vertex, graph.goal.vertex].contains(&vertex);
        let is_cardinal =
            step.x == 0.0 || step.y == 0.0 || is_end(s.vertex) || is_end(successor.vertex);
        is_cardinal && successor.g > graph.earliest_cardinal_arrival(successor.position)
    }
}
