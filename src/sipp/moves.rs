//! Timing one move between two states.

use super::states::{LazyEdge, NONE, SearchNode, State};
use super::{Agent, Graph};
use crate::geometry::{greater, heading, lesser};

/// The move from `node`, which reaches the state `from`, to the state `to`, at the earliest time
/// that turning and the two safe intervals allow. Walls and traffic are not looked at.
#[inline(always)]
pub fn unchecked(graph: &Graph, node: &SearchNode, from: &State, to: &State) -> Option<LazyEdge> {
    let (agent, along) = (&graph.agent, to.position - from.position);
    let duration = graph.driving_time(from.position, to.position);
    let (mut ready, mut last_turn) = (node.arrival, 0.0);
    if agent.turn_rate.is_some() {
        let direction = Some(heading(along));
        ready += agent.turn_time(node.heading, direction);
        if to.position == agent.goal && to.safe.end.is_infinite() {
            last_turn = agent.turn_time(direction, agent.goal_heading);
        }
    }
    let departure = greater(ready, to.safe.start - duration);
    let g = departure + duration + last_turn;
    (departure <= last_departure(from, to, duration)).then_some(LazyEdge {
        from: NONE,
        next: NONE,
        departure,
        duration,
        g,
        is_clear_of_walls: false,
    })
}

/// The last departure that keeps a move of `duration` within both safe intervals.
#[inline]
pub fn last_departure(from: &State, to: &State, duration: f64) -> f64 {
    lesser(lesser(from.safe.end, to.safe.end - duration), f64::MAX)
}

/// The search node that the checked `edge` from the state `from` gives to `to`, whose index is `state`.
#[inline]
pub fn taken(agent: &Agent, edge: &LazyEdge, from: &State, to: &State, state: u32) -> SearchNode {
    SearchNode {
        state,
        parent: edge.from,
        departure: edge.departure,
        arrival: edge.departure + edge.duration,
        heading: agent.turn_rate.map(|_| heading(to.position - from.position)),
    }
}
