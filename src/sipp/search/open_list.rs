//! OPEN: a binary heap of states by f = g + h, and among equal f-values by h.
//!
//! The speed-up here is that no f-value is below a bound on the finish, which `finish.rs` computes.
//! SIPPS (Li et al. 2022) raises its f-values to the time at which the goal comes free in this way.

use super::Search;
use crate::sipp::finish::earliest_finish;

impl Search<'_> {
    /// A time before which the robot cannot finish, or `None` if it never can. Without traffic it
    /// would arrive at about `unhindered`.
    pub(super) fn finish_bound(&self, unhindered: f64) -> Option<f64> {
        let free_from = self.states.state(self.goal).safe.start;
        earliest_finish(&self.course.graph, self.traffic, free_from, free_from > unhindered)
    }

    /// Line 18: puts a state into OPEN for the arrival `g`, unless it is there for an earlier one.
    #[inline]
    pub(super) fn insert_into_open(&mut self, index: u32, g: f64) {
        if g < self.states.state(index).g_in_open {
            self.states.state_mut(index).g_in_open = g;
            self.states.push(self.key(index, g), index);
        }
    }

    /// Line 5: takes the first state out of OPEN, with the arrival that it was there for. Entries
    /// that a better one has replaced are skipped.
    #[inline]
    pub(super) fn pop_from_open(&mut self) -> Option<(u32, f64)> {
        loop {
            let (key, index) = self.states.pop()?;
            let g = self.states.state(index).g_in_open;
            if key == self.key(index, g) {
                self.states.state_mut(index).g_in_open = f64::INFINITY;
                return Some((index, g));
            }
        }
    }

    /// Whether a state with the arrival `g` would be the first in OPEN.
    #[inline]
    pub(super) fn would_be_first(&self, index: u32, g: f64) -> bool {
        self.states.is_first(self.key(index, g))
    }

    /// The f-value, then the value that breaks ties, packed to compare as one integer.
    fn key(&self, index: u32, g: f64) -> u64 {
        let state = self.states.state(index);
        let (mut f, mut tie) = (state.counted(g) + state.h, state.h);
        if f < self.least_f {
            // The robot cannot finish before `least_f`, so all lower f-values tie. Prefer states
            // that were never expanded: reopening one cannot finish sooner.
            tie = if state.was_expanded { self.least_f + f } else { tie };
            f = self.least_f;
        }
        let f = f - self.course.graph.agent.start_time;
        u64::from((f as f32).to_bits()) << 32 | u64::from((tie as f32).to_bits())
    }
}
