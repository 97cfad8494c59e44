//! Bounded shortcuts. Lines 8 and 9 are the rule of Theta* (Nash et al. 2007): a successor may be
//! reached straight from the parent. Each check sweeps the whole line, so its length is bounded
//! here, and `straighten.rs` joins the pieces afterwards.

use super::Search;
use super::lazy_edges::EdgeKind;
use crate::model::Moves;
use crate::sipp::states::{NONE, SearchNode};

/// In cells.
const LONGEST_SHORTCUT: f64 = 20.0;

impl Search<'_> {
    /// The parent of `s`, if shortcuts may start from it.
    #[inline]
    pub(super) fn shortcut_origin(&self, s: &SearchNode) -> Option<u32> {
        let graph = &self.course.graph;
        let SearchNode { parent, departure, arrival, .. } = *s;
        let metres = (arrival - departure) * graph.agent.speed;
        let longest = LONGEST_SHORTCUT * graph.roadmap.grid().cell_size();
        let is_allowed = graph.moves == Moves::AnyAngle && metres < longest;
        (is_allowed && parent != NONE).then_some(parent)
    }

    /// Queues the shortcut from the search node `parent` into the state `to`. Neighbours often have
    /// the same parent, so one that has just been queued is skipped.
    #[inline]
    pub(super) fn queue_shortcut(&mut self, parent: u32, to: u32) {
        let last = &mut self.states.state_mut(to).last_shortcut;
        if *last != parent {
            *last = parent;
            self.queue_edge(parent, to, EdgeKind::Shortcut);
        }
    }
}
