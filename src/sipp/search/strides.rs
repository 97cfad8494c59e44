//! Strides, which are this planner's own. With the goal in sight, the state nearest to it also
//! queues a long move towards it, so that free floor is not searched cell by cell.

use super::Search;
use super::lazy_edges::EdgeKind;
use crate::model::Moves;
use crate::sipp::states::{NONE, State};

/// In cells.
const STRIDE: f64 = 8.0;

impl Search<'_> {
    /// Queues a stride from `s` and from its `parent`, if no expanded state was nearer to the goal.
    /// The start also tries the whole straight line.
    pub(super) fn stride(&mut self, s: &State, parent: Option<u32>) {
        let is_possible = self.course.graph.moves == Moves::AnyAngle && self.course.is_in_sight;
        if !is_possible || s.h >= self.least_h {
            return;
        }
        self.least_h = s.h;
        if self.states.node(s.node).parent == NONE {
            self.queue_edge(s.node, self.goal, EdgeKind::Shortcut);
        }
        let Some(vertex) = self.course.graph.towards_goal(s.position, STRIDE) else { return };
        let later = self.states_of(vertex).find(|&next| self.states.state(next).safe.end > s.g);
        if let Some(next) = later.filter(|&next| !self.states.state(next).was_expanded) {
            for from in parent.into_iter().chain([s.node]) {
                self.queue_edge(from, next, EdgeKind::Shortcut);
            }
        }
    }
}
