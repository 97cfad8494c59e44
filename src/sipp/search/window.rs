//! A soft window. After each delay, A* goes back to try every other way from the start, and a way
//! that parts so early rarely gains. So a state far behind the front of the search counts as dearer.
//!
//! The heuristic with this penalty stays within the cardinal distance, as Property 2 needs.

use super::Search;
use crate::geometry::lesser;

/// How many cells behind the front a state may be at no penalty.
const WINDOW: f64 = 7.0;
/// The penalty for each further cell, in cells.
const SLOPE: f64 = 0.1;
/// A smaller rise of a penalty, in cells, is not worth a new place in OPEN.
const LEAST_RISE: f64 = 0.05;

impl Search<'_> {
    /// If the front has moved on from the state `index`, which has just left OPEN for the arrival
    /// `g`, raises its penalty and puts it back.
    #[inline]
    pub(super) fn demote_if_behind(&mut self, index: u32, g: f64) -> bool {
        if !self.course.is_narrowed {
            return false;
        }
        let (state, graph) = (self.states.state(index), &self.course.graph);
        let cardinal = (graph.goal.position - state.position).abs().sum() - graph.goal.saving;
        let (most, step) = (cardinal / graph.agent.speed - state.h, graph.step_time());
        let penalty = lesser(SLOPE * (state.h - self.front - WINDOW * step), most) as f32;
        let has_risen = penalty > state.penalty + (LEAST_RISE * step) as f32;
        if has_risen {
            self.states.state_mut(index).penalty = penalty;
            self.insert_into_open(index, g);
        }
        has_risen
    }
}
