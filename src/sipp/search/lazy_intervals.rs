//! Lazy safe intervals. A vertex begins as one state that stands for all of its time. Safe intervals
//! are split off that state when it reaches the front of OPEN, and only up to the robot's arrival.
//!
//! So a vertex that is only passed by costs no look at the traffic, and the work for the others does
//! not grow with the number of robots that will cross them later.

use super::{Origin, Search};
use crate::geometry::{Interval, greater, lesser};
use crate::sipp::states::State;

impl Search<'_> {
    /// The latest state of `vertex`, made on first use.
    #[inline]
    pub(super) fn latest_state(&mut self, vertex: u32) -> u32 {
        self.states.latest(vertex).unwrap_or_else(|| self.first_visit(vertex))
    }

    fn first_visit(&mut self, vertex: u32) -> u32 {
        let position = self.course.graph.position(vertex);
        let h = self.course.estimate(vertex, position) / self.course.graph.agent.speed;
        self.states.add(State::unknown(vertex, position, h, self.course.graph.agent.start_time))
    }

    /// The earliest safe interval of `vertex` that lasts until `time`, as a state.
    pub(super) fn state_at(&mut self, vertex: u32, time: f64) -> Option<u32> {
        let latest = self.latest_state(vertex);
        let state = self.states.state(latest);
        if !state.is_known && state.safe.start <= time {
            let found = self.split(latest, time);
            self.reinsert(found);
        }
        let states = self.states.back_from(self.states.latest(vertex)?);
        let lasting = states.take_while(|&index| self.states.state(index).safe.end >= time);
        lasting.last().filter(|&index| self.states.state(index).is_known)
    }

    /// Notes the step from `s` into the unknown state `to`, which arrives at `start_t` or later. Puts
    /// `to` into OPEN for the earliest arrival that this step or the shortcut could give.
    #[inline(always)]
    pub(super) fn note_step(&mut self, s: &Origin, to: u32, start_t: f64) {
        self.states.defer_step(to, s.node);
        let (state, mut g) = (self.states.state_mut(to), start_t);
        let (position, opens) = (state.position, state.safe.start);
        if let Some(parent) = s.parent
            && std::mem::replace(&mut state.last_shortcut, parent) != parent
        {
            let parent = self.states.node(parent);
            let from = self.states.state(parent.state).position;
            g = lesser(g, parent.arrival + self.course.graph.driving_time(from, position));
        }
        let g = greater(g, opens);
        if g < self.states.state(to).g_in_open && self.would_improve(to, g) {
            self.insert_into_open(to, g);
        }
    }

    /// Line 28: splits the safe intervals up to `time` off the unknown state `index`, and queues the
    /// steps that were noted for it. Returns the last of the new states, which is left out of OPEN.
    pub(super) fn split(&mut self, index: u32, time: f64) -> u32 {
        let old = *self.states.state(index);
        let agent = &self.course.graph.agent;
        let too_soon = agent.start_time + 0.999 * (old.position - agent.start).norm() / agent.speed;
        let from = old.safe.start.max(too_soon);
        let during = Interval::new(from, time.max(from));
        let rest =
            self.traffic.first_safe_intervals(old.position, during, &mut self.states.intervals);

        let unknown = |from| State {
            penalty: old.penalty,
            least_g: old.least_g,
            ..State::unknown(old.vertex, old.position, old.h, from)
        };
        let known = |safe, earlier| State { safe, earlier, is_known: true, ..unknown(0.0) };
        // If there is none, the state is left with an empty interval, which no move can reach.
        let empty = Interval::new(f64::INFINITY, from);
        let first = self.states.intervals.first().copied().unwrap_or(empty);
        *self.states.state_mut(index) = known(first, old.earlier);
        let mut last = index;
        for number in 1..self.states.intervals.len() {
            last = self.states.add(known(self.states.intervals[number], last));
        }
        let mut latest = last;
        if rest.is_finite() {
            latest = self.states.add(State { earlier: last, ..unknown(rest) });
        }

        // No arrival is early enough to put it into OPEN.
        self.states.state_mut(last).g_in_open = f64::NEG_INFINITY;
        let mut step = old.deferred_steps;
        while let Some((node, next)) = self.states.deferred_step(step) {
            self.queue_successors(&self.origin(node), latest, old.earlier);
            step = next;
        }
        self.states.state_mut(last).g_in_open = f64::INFINITY;
        last
    }

    /// Puts the state `index` into OPEN for its best edge, if it has one.
    fn reinsert(&mut self, index: u32) {
        if let Some(edge) = self.states.best_edge(index) {
            self.insert_into_open(index, edge.g);
        }
    }
}
