//! Strides, which are this planner's own. The state nearest to the goal also queues a long move in
//! the direction in which the heuristic falls, so that free floor is not searched cell by cell.

use super::lazy_edges::EdgeKind;
use super::{Origin, Search};
use crate::model::Moves;
use crate::sipp::Course;
use crate::sipp::states::NONE;

/// In cells.
const STRIDE: f64 = 5.0;

impl Search<'_> {
    /// Queues a stride from `s` and from its parent, if no expanded state had a lower `h`. With the
    /// goal in sight, the start also tries the whole straight line.
    pub(super) fn stride(&mut self, s: &Origin, h: f64) {
        let Course { graph, is_in_sight, is_narrowed, .. } = &*self.course;
        let (is_in_sight, step) = (*is_in_sight, graph.step_time());
        if graph.moves != Moves::AnyAngle
            || !(is_in_sight || *is_narrowed)
            || h >= self.stride_below
        {
            return;
        }
        self.stride_below = h;
        if is_in_sight && self.states.node(s.node).parent == NONE {
            self.queue_edge(s.node, self.goal, EdgeKind::Shortcut);
        }
        let Some(vertex) = self.course.ahead(s.vertex, STRIDE) else {
            if !is_in_sight {
                // The same wall would stop the next few.
                self.stride_below -= step * STRIDE / 2.0;
            }
            return;
        };
        let graph = &self.course.graph;
        let arrival = s.g + graph.driving_time(s.position, graph.position(vertex));
        let next = self.state_at(vertex, arrival);
        if let Some(next) = next.filter(|&next| !self.states.state(next).was_expanded) {
            if let Some(parent) = s.parent {
                self.queue_shortcut(parent, next);
            }
            self.queue_edge(s.node, next, EdgeKind::Step);
        }
    }
}
