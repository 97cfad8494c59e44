//! The search's memory: visited vertices, their states, and the open list. Reused between robots.

use crate::geometry::{Interval, Point};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// No index.
pub const NONE: u32 = u32::MAX;

/// A vertex and one of its safe intervals.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub vertex: u32,
    pub position: Point,
    pub safe: Interval,
    /// The heuristic, in seconds.
    pub estimate: f64,
    /// The earliest checked arrival, and the label that gives it.
    pub time: f64,
    pub label: u32,
    /// Whether that label has been expanded.
    pub is_expanded: bool,
    /// Whether any label of it has been.
    pub was_expanded: bool,
    /// The first of its unchecked offers, which are linked in order of time.
    pub offers: u32,
    /// The first of the steps to it that are offered only if a better offer fails.
    pub reserves: u32,
    /// The last label that offered a shortcut to it.
    pub last_shortcut: u32,
    /// The time that its place in the open list stands for; infinite if it has none.
    pub queued: f64,
}

/// A checked way to a state. Labels never change, so a state can be reopened under its children.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub state: u32,
    pub parent: u32,
    /// When the robot leaves the parent.
    pub departure: f64,
    pub arrival: f64,
    /// Kept only for robots that take time to turn.
    pub heading: Option<f64>,
}

/// A move to a state that has not been checked yet.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    /// The label that it starts from.
    pub from: u32,
    pub next: u32,
    /// No earlier departure is safe.
    pub departure: f64,
    pub duration: f64,
    /// The arrival if that departure is safe, with the last turn at the goal.
    pub time: f64,
    pub is_clear_of_walls: bool,
}

/// Everything that a search allocates.
#[derive(Debug, Default)]
pub struct States {
    /// For each vertex, its first state and one more than the number of them; zeros if unseen.
    seen: Vec<[u32; 2]>,
    visited: Vec<u32>,
    /// Labels, each with the next reserve of the same state.
    reserves: Vec<(u32, u32)>,
    pub(super) states: Vec<State>,
    pub(super) labels: Vec<Label>,
    offers: Vec<Offer>,
    open: BinaryHeap<Reverse<(u64, u32)>>,
    pub(super) intervals: Vec<Interval>,
    pub(super) neighbours: Vec<u32>,
}

impl States {
    /// Forgets the last search, in time proportional to its size.
    pub(super) fn reset(&mut self, vertex_count: usize) {
        self.visited.drain(..).for_each(|vertex| self.seen[vertex as usize] = [0; 2]);
        if self.seen.len() < vertex_count {
            self.seen = vec![[0; 2]; vertex_count];
        }
        self.states.clear();
        self.labels.clear();
        self.offers.clear();
        self.reserves.clear();
        self.open.clear();
    }

    /// The states of `vertex`, if it has been seen.
    #[inline]
    pub(super) fn of(&self, vertex: u32) -> Option<Range<u32>> {
        let [first, count] = self.seen[vertex as usize];
        Some(first..first + count.checked_sub(1)?)
    }

    /// Makes a state of `vertex` for each of `self.intervals`.
    #[inline]
    pub(super) fn create(&mut self, vertex: u32, position: Point, estimate: f64) -> Range<u32> {
        let first = self.states.len() as u32;
        self.states.extend(self.intervals.iter().map(|&safe| State {
            vertex,
            position,
            safe,
            estimate,
            time: f64::INFINITY,
            label: NONE,
            is_expanded: false,
            was_expanded: false,
            offers: NONE,
            reserves: NONE,
            last_shortcut: NONE,
            queued: f64::INFINITY,
        }));
        self.visited.push(vertex);
        self.seen[vertex as usize] = [first, self.intervals.len() as u32 + 1];
        first..self.states.len() as u32
    }

    #[inline]
    pub(super) fn state(&self, index: u32) -> &State {
        &self.states[index as usize]
    }

    #[inline]
    pub(super) fn state_mut(&mut self, index: u32) -> &mut State {
        &mut self.states[index as usize]
    }

    #[inline]
    pub(super) fn label(&self, index: u32) -> &Label {
        &self.labels[index as usize]
    }

    /// Makes `label` the best way to its state, reached at `time`.
    #[inline]
    pub(super) fn reach(&mut self, label: Label, time: f64) {
        let index = self.labels.len() as u32;
        self.labels.push(label);
        let state = self.state_mut(label.state);
        (state.time, state.label, state.is_expanded) = (time, index, false);
    }

    /// Marks a state as expanded, and returns it.
    #[inline]
    pub(super) fn close(&mut self, index: u32) -> State {
        let state = self.state_mut(index);
        (state.is_expanded, state.was_expanded) = (true, true);
        *state
    }

    /// Notes the step from `label` to `state` for later, if an offer is at least as early as `time`.
    #[inline]
    pub(super) fn keep_in_reserve(&mut self, state: u32, label: u32, time: f64) -> bool {
        let state = &mut self.states[state as usize];
        let is_beaten =
            self.offers.get(state.offers as usize).is_some_and(|best| best.time <= time);
        if is_beaten {
            self.reserves.push((label, state.reserves));
            state.reserves = self.reserves.len() as u32 - 1;
        }
        is_beaten
    }

    #[inline]
    pub(super) fn take_reserve(&mut self, state: u32) -> Option<u32> {
        let state = &mut self.states[state as usize];
        let label;
        (label, state.reserves) = *self.reserves.get(state.reserves as usize)?;
        Some(label)
    }

    /// Files `offer` with `state`, in order of time.
    #[inline(always)]
    pub(super) fn add_offer(&mut self, state: u32, offer: Offer) {
        let (mut before, mut next) = (NONE, self.state(state).offers);
        while next != NONE && self.offers[next as usize].time <= offer.time {
            (before, next) = (next, self.offers[next as usize].next);
        }
        let index = self.offers.len() as u32;
        self.offers.push(Offer { next, ..offer });
        match before {
            NONE => self.state_mut(state).offers = index,
            _ => self.offers[before as usize].next = index,
        }
    }

    /// The earliest offer of `state`, if it promises to beat the checked arrival.
    #[inline]
    pub(super) fn best_offer(&self, state: u32) -> Option<Offer> {
        let state = self.state(state);
        self.offers.get(state.offers as usize).filter(|offer| offer.time < state.time).copied()
    }

    #[inline]
    pub(super) fn push(&mut self, priority: u64, state: u32) {
        self.open.push(Reverse((priority, state)));
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(u64, u32)> {
        self.open.pop().map(|entry| entry.0)
    }

    /// Whether nothing in the open list comes before `priority`.
    #[inline]
    pub(super) fn is_first(&self, priority: u64) -> bool {
        self.open.peek().is_none_or(|next| priority <= next.0.0)
    }
}
