//! The search's memory: visited vertices, their states, and the open list. Reused between robots.

use crate::geometry::{Interval, Point, greater};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// No index.
pub const NONE: u32 = u32::MAX;

/// A vertex and one of its safe intervals, or all of its time that has not been looked at yet.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub vertex: u32,
    pub position: Point,
    pub safe: Interval,
    /// If not, `safe` only covers the vertex's remaining safe intervals, and no edge leads here.
    pub is_known: bool,
    /// The state of the same vertex that comes before it in time.
    pub earlier: u32,
    /// The estimated seconds to the goal.
    pub h: f64,
    /// What is added to an arrival in the open list, since the search has left it behind.
    pub penalty: f32,
    /// The least that an arrival counts as there, for the same reason.
    pub least_g: f64,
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

impl State {
    /// A state that stands for all safe intervals of `vertex` from the time `from` on.
    #[inline]
    pub(super) fn unknown(vertex: u32, position: Point, h: f64, from: f64) -> Self {
        Self {
            vertex,
            position,
            safe: Interval::new(from, f64::INFINITY),
            is_known: false,
            earlier: NONE,
            h,
            g: f64::INFINITY,
            node: NONE,
            is_expanded: false,
            was_expanded: false,
            edges: NONE,
            deferred_steps: NONE,
            last_shortcut: NONE,
            penalty: 0.0,
            least_g: f64::NEG_INFINITY,
            g_in_open: f64::INFINITY,
        }
    }

    /// What the arrival `g` counts as in the open list.
    #[inline]
    pub(super) fn counted(&self, g: f64) -> f64 {
        greater(g + f64::from(self.penalty), self.least_g)
    }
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
    /// For each vertex, one more than the index of its latest state; 0 if it is unseen.
    seen: Vec<u32>,
    /// The search node that each deferred step starts from, and the next such step into the same state.
    deferred_steps: Vec<(u32, u32)>,
    pub(super) states: Vec<State>,
    pub(super) nodes: Vec<SearchNode>,
    edges: Vec<LazyEdge>,
    /// Each priority with its state in the low bits: one integer compares faster than a pair.
    open: BinaryHeap<Reverse<u128>>,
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
        self.states.iter().for_each(|state| self.seen[state.vertex as usize] = 0);
        if self.seen.len() < vertex_count {
            self.seen = vec![0; vertex_count];
        }
        self.states.clear();
        self.nodes.clear();
        self.edges.clear();
        self.deferred_steps.clear();
        self.open.clear();
    }

    /// The latest state of `vertex`, if it has been seen.
    #[inline]
    pub(super) fn latest(&self, vertex: u32) -> Option<u32> {
        self.seen.get(vertex as usize)?.checked_sub(1)
    }

    /// The state `index` and those before it at the same vertex, latest first.
    pub(super) fn back_from(&self, index: u32) -> impl Iterator<Item = u32> {
        let earlier = |&index: &u32| Some(self.state(index).earlier).filter(|&it| it != NONE);
        std::iter::successors(Some(index), earlier)
    }

    /// Adds `state` as the latest of its vertex.
    #[inline]
    pub(super) fn add(&mut self, state: State) -> u32 {
        if self.seen.len() <= state.vertex as usize {
            self.seen.resize(state.vertex as usize + 1, 0);
        }
        self.states.push(state);
        self.seen[state.vertex as usize] = self.states.len() as u32;
        self.states.len() as u32 - 1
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

    /// Marks a state as expanded, and returns its search node.
    #[inline]
    pub(super) fn close(&mut self, index: u32) -> u32 {
        let state = self.state_mut(index);
        (state.is_expanded, state.was_expanded) = (true, true);
        state.node
    }

    /// Whether an edge into `state` is at least as early as `time`.
    #[inline]
    pub(super) fn has_edge_by(&self, state: u32, time: f64) -> bool {
        self.edges.get(self.state(state).edges as usize).is_some_and(|best| best.g <= time)
    }

    /// Notes the step from `node` to `state` for later.
    #[inline]
    pub(super) fn defer_step(&mut self, state: u32, node: u32) {
        let first = &mut self.states[state as usize].deferred_steps;
        self.deferred_steps.push((node, *first));
        *first = self.deferred_steps.len() as u32 - 1;
    }

    /// The search node of the deferred step `index`, and the next step in its list.
    #[inline]
    pub(super) fn deferred_step(&self, index: u32) -> Option<(u32, u32)> {
        self.deferred_steps.get(index as usize).copied()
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
        self.open.push(Reverse(u128::from(priority) << 64 | u128::from(state)));
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(u64, u32)> {
        self.open.pop().map(|Reverse(entry)| ((entry >> 64) as u64, entry as u32))
    }

    /// Whether nothing in the open list comes before `priority`.
    #[inline]
    pub(super) fn is_first(&self, priority: u64) -> bool {
        self.open.peek().is_none_or(|next| priority <= (next.0 >> 64) as u64)
    }
}
