//! Recognising a long trip on which only small things stand in the way.
//!
//! A distance field covers an area, which grows with the square of the trip. Among pillars the
//! straight line guides as well, and this walk, which shows that, grows only with its length.

use super::Graph;
use crate::geometry::Point;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// Shorter trips, in cells, have cheap distance fields.
const SHORTEST_TRIP: f64 = 100.0;
/// How many cells the walk may stray from the straight line.
const BAND: f64 = 3.0;
/// The most that the walk may be longer than the straight line.
const LONGEST_DETOUR: f64 = 1.12;

/// The length of a route close to the straight line, over that line's, if there is such a route.
pub fn detour(graph: &Graph) -> Option<f64> {
    let (span, cell) = (graph.agent.span(), graph.roadmap.grid().cell_size());
    let walk = (span >= SHORTEST_TRIP * cell).then(|| walk_back(graph))??;
    // Pull it taut: go straight on for as long as the walls allow.
    let (mut corner, mut length) = (walk[0], 0.0);
    for pair in walk.windows(2) {
        if (pair[1] - corner).norm() > 8.0 * BAND * cell || !graph.is_clear(corner, pair[1]) {
            length += (pair[0] - corner).norm();
            corner = pair[0];
        }
    }
    Some((length + (graph.start.position - corner).norm()) / span)
        .filter(|&ratio| ratio <= LONGEST_DETOUR)
}

/// The vertices from the goal back to the start, by a greedy search within the band.
fn walk_back(graph: &Graph) -> Option<Vec<Point>> {
    let (start, goal) = (graph.start.vertex, graph.goal.vertex);
    let cell = graph.roadmap.grid().cell_size();
    let direction = (graph.goal.position - graph.start.position).normalize();
    let cells = graph.agent.span() / cell;
    let mut parents = HashMap::with_capacity(4 * cells as usize);
    parents.insert(start, start);
    let (mut open, mut beside) = (BinaryHeap::from([(Reverse(0), start)]), Vec::new());
    while !parents.contains_key(&goal) {
        let (_, vertex) = open.pop()?;
        graph.neighbours(vertex, graph.moves, &mut beside);
        for &next in &beside {
            let rest = (graph.goal.position - graph.position(next)) / cell;
            let (ahead, aside) = (rest.dot(&direction), rest.perp(&direction).abs());
            if aside <= BAND
                && (-BAND..=cells + BAND).contains(&ahead)
                && !parents.contains_key(&next)
            {
                parents.insert(next, vertex);
                open.push((Reverse((ahead.abs() + aside / 2.0).to_bits()), next));
            }
        }
    }
    let back =
        std::iter::successors(Some(goal), |&vertex| (vertex != start).then(|| parents[&vertex]));
    Some(back.map(|vertex| graph.position(vertex)).collect())
}
