//! Lazy edge evaluation, as in Lazy Theta* (Nash, Koenig and Tovey 2010) and lazy weighted A*
//! (Cohen, Phillips and Likhachev 2014).
//!
//! An expansion only queues edges, each with the arrival that it would have on an empty map. An edge
//! is checked against walls and traffic when its state reaches the front of OPEN, and most never do.

use super::Search;
use crate::sipp::moves;
use crate::sipp::states::{LazyEdge, NONE};

/// What is known of an edge when it is queued.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EdgeKind {
    /// A move that is known to be clear of walls, such as a step to a neighbour.
    Step,
    /// A longer move, which may cross a wall.
    Shortcut,
}

impl Search<'_> {
    /// Queues an unchecked edge from the search node `from` into the state `to`, and puts `to` into
    /// OPEN for it.
    pub(super) fn queue_edge(&mut self, from: u32, to: u32, kind: EdgeKind) {
        if let Some(g) = self.add_edge(from, to, kind) {
            self.insert_into_open(to, g);
        }
    }

    /// Adds an unchecked edge into `to`. Returns its earliest arrival, or `None` if that cannot
    /// lower g(`to`).
    #[inline(always)]
    pub(super) fn add_edge(&mut self, from: u32, to: u32, kind: EdgeKind) -> Option<f64> {
        let (node, target) = (self.states.node(from), self.states.state(to));
        let origin = self.states.state(node.state);
        let edge = moves::unchecked(&self.course.graph, node, origin, target)?;
        if target.vertex == origin.vertex || !self.would_improve(to, edge.g) {
            return None;
        }
        let is_clear_of_walls = kind == EdgeKind::Step;
        self.states.add_edge(to, LazyEdge { from, is_clear_of_walls, ..edge });
        Some(edge.g)
    }

    /// Checks the edges into a state that has just left OPEN, best first. True if it is then the
    /// next to expand. If another state comes first, it goes back into OPEN.
    pub(super) fn evaluate_edges_into(&mut self, index: u32) -> bool {
        loop {
            let (edge, state) = (self.states.best_edge(index), self.states.state(index));
            if edge.is_none() && (state.is_expanded || state.node == NONE) {
                return false;
            }
            let g = edge.map_or(state.g, |edge| edge.g);
            if !self.would_be_first(index, g) {
                self.insert_into_open(index, g);
                return false;
            }
            let Some(edge) = edge else { return true };
            self.states.state_mut(index).edges = edge.next;
            if !self.evaluate(edge, index) {
                self.add_deferred_steps(index);
            }
        }
    }

    /// Checks one edge into the state `index`. True if it is safe and is now the best way there. An
    /// edge that meets traffic is added again, with a departure after that collision.
    fn evaluate(&mut self, edge: LazyEdge, index: u32) -> bool {
        let graph = &self.course.graph;
        let from = self.states.state(self.states.node(edge.from).state);
        let to = self.states.state(index);
        if !edge.is_clear_of_walls && !graph.is_clear(from.position, to.position) {
            return false; // 8
        }
        let later =
            self.traffic.postpone(from.position, to.position, edge.duration, edge.departure); // 33
        let Some(departure) = later else {
            let node = moves::taken(&graph.agent, &edge, from, to, index);
            self.states.reach(node, edge.g); // 16, 17
            return true;
        };
        let g = edge.g + (departure - edge.departure);
        let is_in_time = departure <= moves::last_departure(from, to, edge.duration); // 34
        if is_in_time && self.would_improve(index, g) {
            self.states.add_edge(index, LazyEdge { departure, g, is_clear_of_walls: true, ..edge });
        }
        false
    }

    /// Line 15: whether `g` beats both the state's best arrival and the limit on the cost.
    #[inline]
    pub(super) fn would_improve(&self, index: u32, g: f64) -> bool {
        let state = self.states.state(index);
        g < state.g - 1e-9 && state.h < (self.limits.cost - g) * self.course.weight
    }
}
