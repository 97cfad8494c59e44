//! Recognising a long trip on which only small things stand in the way.
//!
//! A distance field covers an area, which grows with the square of the trip. Among pillars the
//! straight line guides as well, and this walk, which shows that, grows only with its length.

use super::Graph;
use crate::geometry::Point;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Shorter trips, in cells, have cheap distance fields.
const SHORTEST_TRIP: f64 = 150.0;
/// How many cells the walk may stray from the straight line.
const BAND: f64 = 3.0;
/// A long trip meets larger clumps, so its band is at least this share of its length.
const BAND_PER_CELL: f64 = 0.02;
/// The most that the walk may be longer than the straight line.
const LONGEST_DETOUR: f64 = 1.12;
/// The cardinal distance must add this many times as much to the straight line as the walk does. No
/// estimate may exceed that distance, so along a row or a column the line is too weak a guide.
const HEADROOM: f64 = 2.0;

/// The length of a route close to the straight line, over that line's, if there is such a route
/// and the line is a good guide.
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
    let ratio = (length + (graph.start.position - corner).norm()) / span;
    let cardinal = (graph.goal.position - graph.start.position).abs().sum() / span;
    (ratio <= LONGEST_DETOUR && cardinal - 1.0 >= HEADROOM * (ratio - 1.0)).then_some(ratio)
}

/// The vertices from the goal back to the start, by a greedy search within the band.
fn walk_back(graph: &Graph) -> Option<Vec<Point>> {
    let (start, goal) = (graph.start.vertex, graph.goal.vertex);
    let cell = graph.roadmap.grid().cell_size();
    let direction = (graph.goal.position - graph.start.position).normalize();
    let cells = graph.agent.span() / cell;
    let band = BAND.max(BAND_PER_CELL * cells);
    let mut parents = FxHashMap::with_capacity_and_hasher(4 * cells as usize, Default::default());
    parents.insert(start, start);
    let (mut open, mut beside) = (BinaryHeap::from([(Reverse(0), start)]), Vec::new());
    while !parents.contains_key(&goal) {
        let (_, vertex) = open.pop()?;
        graph.neighbours(vertex, graph.moves, &mut beside);
        for &next in &beside {
            let rest = (graph.goal.position - graph.position(next)) / cell;
            let (ahead, aside) = (rest.dot(&direction), rest.perp(&direction).abs());
            if aside <= band
                && (-band..=cells + band).contains(&ahead)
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
