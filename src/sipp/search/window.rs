//! A soft window. After each delay, A* goes back to try every other way from the start, and a way
//! that parts so early rarely gains. So a state far behind the front of the search counts as dearer.
//!
//! Property 2 needs every f-value on the best cardinal path to stay within that path's cost. So a state
//! counts as dearer only by what cardinal moves must lose: on the way to the goal, and on the way so far.

use super::Search;
use crate::geometry::{greater, lesser};
use crate::sipp::states::State;

/// How many cells behind the front a state may be at no penalty.
const WINDOW: f64 = 3.0;
/// The penalty for each further cell, in cells.
const SLOPE: f64 = 0.15;
/// A smaller rise of a penalty, in cells, is not worth a new place in OPEN.
const LEAST_RISE: f64 = 0.1;

impl Search<'_> {
    /// If the front has moved on from the state `index`, which has just left OPEN for the arrival
    /// `g`, raises its penalty and puts it back.
    #[inline]
    pub(super) fn demote_if_behind(&mut self, index: u32, g: f64) -> bool {
        let (state, graph) = (self.states.state(index), &self.course.graph);
        let step = graph.step_time();
        let wanted = SLOPE * (state.h - self.front - WINDOW * step);
        if !self.course.is_narrowed || wanted <= LEAST_RISE * step {
            return false;
        }
        let cardinal = (graph.goal.position - state.position).abs().sum() - graph.goal.saving;
        let most = greater(cardinal / graph.agent.speed - state.h, 0.0);
        let demoted = State {
            penalty: lesser(wanted, most) as f32,
            // A later arrival loses less on the way so far, so this is no part of the penalty.
            least_g: lesser(g + wanted, graph.earliest_cardinal_arrival(state.position) + most),
            ..*state
        };
        let has_risen = demoted.counted(g) > state.counted(g) + LEAST_RISE * step;
        if has_risen {
            *self.states.state_mut(index) = demoted;
            self.insert_into_open(index, g);
        }
        has_risen
    }
}
