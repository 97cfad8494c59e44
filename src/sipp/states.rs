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
    /// The estimated seconds to the goal.
    pub h: f64,
    /// The earliest checked arrival, and the search node that gives it. Cost is time.
    pub g: f64,
    pub node: u32,
    /// Whether that search node has been expanded.
    pub is_expanded: bool,
    /// Whether any search node of it has been.
    pub was_expanded: bool,
    /// The first of its unchecked edges, which are linked in order of arrival.
    pub edges: u32,
    /// The first of the steps to it that are queued only if a better edge fails.
    pub deferred_steps: u32,
    /// The last search node that queued a shortcut to it.
    pub last_shortcut: u32,
    /// The arrival that its place in the open list stands for; infinite if it has none.
    pub g_in_open: f64,
}

/// A checked way to a state. It never changes, so a state can be reopened under its children.
#[derive(Clone, Copy, Debug)]
pub struct SearchNode {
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
pub struct LazyEdge {
    /// The search node that it starts from.
    pub from: u32,
    pub next: u32,
    /// No earlier departure is safe.
    pub departure: f64,
    pub duration: f64,
    /// The arrival if that departure is safe, with the last turn at the goal.
    pub g: f64,
    pub is_clear_of_walls: bool,
}

/// Everything that a search allocates.
#[derive(Debug, Default)]
pub struct States {
    /// For each vertex, its first state and one more than the number of them; zeros if unseen.
    seen: Vec<[u32; 2]>,
    visited: Vec<u32>,
    /// The search node that each deferred step starts from, and the next such step into the same state.
    deferred_steps: Vec<(u32, u32)>,
    pub(super) states: Vec<State>,
    pub(super) nodes: Vec<SearchNode>,
    edges: Vec<LazyEdge>,
    open: BinaryHeap<Reverse<(u64, u32)>>,
    pub(super) intervals: Vec<Interval>,
    pub(super) neighbours: Vec<u32>,
}

impl States {
    /// How many states the last search made: a measure of its work.
    pub fn count(&self) -> usize {
        self.states.len()
    }

    /// Forgets the last search, in time proportional to its size.
    pub(super) fn reset(&mut self, vertex_count: usize) {
        self.visited.drain(..).for_each(|vertex| self.seen[vertex as usize] = [0; 2]);
        if self.seen.len() < vertex_count {
            self.seen = vec![[0; 2]; vertex_count];
        }
        self.states.clear();
        self.nodes.clear();
        self.edges.clear();
        self.deferred_steps.clear();
        self.open.clear();
    }

    /// The states of `vertex`, if it has been seen.
    #[inline]
    pub(super) fn of(&self, vertex: u32) -> Option<Range<u32>> {
        let [first, count] = *self.seen.get(vertex as usize)?;
        Some(first..first + count.checked_sub(1)?)
    }

    /// Makes a state of `vertex` for each of `self.intervals`.
    #[inline]
    pub(super) fn create(&mut self, vertex: u32, position: Point, h: f64) -> Range<u32> {
        let first = self.states.len() as u32;
        self.states.extend(self.intervals.iter().map(|&safe| State {
            vertex,
            position,
            safe,
            h,
            g: f64::INFINITY,
            node: NONE,
            is_expanded: false,
            was_expanded: false,
            edges: NONE,
            deferred_steps: NONE,
            last_shortcut: NONE,
            g_in_open: f64::INFINITY,
        }));
        self.visited.push(vertex);
        if self.seen.len() <= vertex as usize {
            self.seen.resize(vertex as usize + 1, [0; 2]);
        }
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
    pub(super) fn node(&self, index: u32) -> &SearchNode {
        &self.nodes[index as usize]
    }

    /// Makes `node` the best way to its state, reached at `g`.
    #[inline]
    pub(super) fn reach(&mut self, node: SearchNode, g: f64) {
        let index = self.nodes.len() as u32;
        self.nodes.push(node);
        let state = self.state_mut(node.state);
        (state.g, state.node, state.is_expanded) = (g, index, false);
    }

    /// Marks a state as expanded, and returns it.
    #[inline]
    pub(super) fn close(&mut self, index: u32) -> State {
        let state = self.state_mut(index);
        (state.is_expanded, state.was_expanded) = (true, true);
        *state
    }

    /// Notes the step from `node` to `state` for later, if an edge is at least as early as `time`.
    #[inline]
    pub(super) fn defer_step_if_beaten(&mut self, state: u32, node: u32, time: f64) -> bool {
        let state = &mut self.states[state as usize];
        let is_beaten = self.edges.get(state.edges as usize).is_some_and(|best| best.g <= time);
        if is_beaten {
            self.deferred_steps.push((node, state.deferred_steps));
            state.deferred_steps = self.deferred_steps.len() as u32 - 1;
        }
        is_beaten
    }

    #[inline]
    pub(super) fn take_deferred_step(&mut self, state: u32) -> Option<u32> {
        let state = &mut self.states[state as usize];
        let node;
        (node, state.deferred_steps) = *self.deferred_steps.get(state.deferred_steps as usize)?;
        Some(node)
    }

    /// Adds `edge` to those into `state`, in order of arrival.
    #[inline(always)]
    pub(super) fn add_edge(&mut self, state: u32, edge: LazyEdge) {
        let (mut before, mut next) = (NONE, self.state(state).edges);
        while next != NONE && self.edges[next as usize].g <= edge.g {
            (before, next) = (next, self.edges[next as usize].next);
        }
        let index = self.edges.len() as u32;
        self.edges.push(LazyEdge { next, ..edge });
        match before {
            NONE => self.state_mut(state).edges = index,
            _ => self.edges[before as usize].next = index,
        }
    }

    /// The earliest edge into `state`, if it promises to beat the checked arrival.
    #[inline]
    pub(super) fn best_edge(&self, state: u32) -> Option<LazyEdge> {
        let state = self.state(state);
        self.edges.get(state.edges as usize).filter(|edge| edge.g < state.g).copied()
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
