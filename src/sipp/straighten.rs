//! Turning the search nodes that a search ends with into a path with as few corners as possible.

use super::states::{LazyEdge, NONE, SearchNode, State};
use super::{Graph, Path, PathLeg, States, Traffic, moves};
use crate::geometry::Interval;
use crate::model::Moves;

/// How many corners in a row one straight move may replace.
const LOOK_BACK: usize = 6;

/// The path that ends with the search node `last`, with corners cut where that is no slower.
pub fn straighten(graph: &Graph, traffic: &Traffic, states: &States, last: u32) -> Path {
    let found = chain(&states.nodes, last);
    let corners: Vec<&State> = found.iter().map(|node| states.state(node.state)).collect();
    let path_of = |nodes: &[SearchNode]| {
        let legs = nodes.windows(2).map(|pair| PathLeg {
            from: states.state(pair[0].state).position,
            to: states.state(pair[1].state).position,
            departure: pair[1].departure,
            arrival: pair[1].arrival,
        });
        Path::new(&graph.agent, joined(graph, legs), graph.roadmap.grid().cell_size())
    };
    let path = path_of(&found);
    if graph.moves == Moves::Cardinal || found.len() < 3 {
        return path;
    }

    // The best way to each corner from an earlier one; the longest move wins a tie.
    let mut best = vec![found[0]];
    for (index, to) in corners.iter().enumerate().skip(1) {
        let mut winner: Option<LazyEdge> = None;
        for earlier in index.saturating_sub(LOOK_BACK + 1)..index {
            let from = corners[earlier];
            let to_beat = winner.map_or(f64::INFINITY, |edge| edge.g - 1e-9);
            let Some(edge) = moves::unchecked(graph, &best[earlier], from, to) else {
                continue;
            };
            let is_known = earlier + 1 == index;
            if edge.g >= to_beat
                || from.vertex == to.vertex
                || !(is_known || graph.is_clear(from.position, to.position))
            {
                continue;
            }
            let last = moves::last_departure(from, to, edge.duration);
            let window = Interval::new(edge.departure, last.min(edge.departure + to_beat - edge.g));
            let is_checked = is_known && edge.departure == found[index].departure;
            let check = || traffic.first_departure(from.position, to.position, window);
            if let Some(departure) = is_checked.then_some(edge.departure).or_else(check) {
                let g = edge.g + (departure - edge.departure);
                winner = Some(LazyEdge { from: earlier as u32, departure, g, ..edge });
            }
        }
        // An earlier arrival with another heading can miss a gap that the search had caught.
        let Some(edge) = winner else { return path };
        let from = corners[edge.from as usize];
        best.push(moves::taken(&graph.agent, &edge, from, to, found[index].state));
    }
    let straighter = path_of(&chain(&best, best.len() as u32 - 1));
    if straighter.cost <= path.cost + 1e-9 { straighter } else { path }
}

/// The search nodes from the start to `last`.
fn chain(nodes: &[SearchNode], last: u32) -> Vec<SearchNode> {
    let parent = |node: &SearchNode| (node.parent != NONE).then(|| nodes[node.parent as usize]);
    let mut chain: Vec<_> = std::iter::successors(Some(nodes[last as usize]), parent).collect();
    chain.reverse();
    chain
}

/// `legs`, with those that go straight on without a stop or a change of speed made into one.
fn joined(graph: &Graph, legs: impl Iterator<Item = PathLeg>) -> Vec<PathLeg> {
    let mut result: Vec<PathLeg> = Vec::new();
    for leg in legs {
        let goes_on = |last: &PathLeg| {
            let (before, after) =
                ((last.to - last.from).normalize(), (leg.to - leg.from).normalize());
            let slowness = |leg: &PathLeg| graph.zones.slowness(leg.from, leg.to);
            leg.departure == last.arrival
                && (before - after).norm() < 1e-12
                && (slowness(last) - slowness(&leg)).abs() < 1e-12
        };
        match result.last_mut() {
            Some(last) if goes_on(last) => (last.to, last.arrival) = (leg.to, leg.arrival),
            _ => result.push(leg),
        }
    }
    result
}
