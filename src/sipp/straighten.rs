//! Turning the labels that a search ends with into a path with as few corners as possible.

use super::states::{Label, NONE, Offer, State};
use super::{Graph, Path, PathLeg, States, Traffic, moves};
use crate::geometry::Interval;
use crate::model::Moves;

/// How many corners in a row one straight move may replace.
const LOOK_BACK: usize = 6;

/// The path that ends with the label `last`, with corners cut where that is no slower.
pub fn straighten(graph: &Graph, traffic: &Traffic, states: &States, last: u32) -> Path {
    let found = chain(&states.labels, last);
    let corners: Vec<&State> = found.iter().map(|label| states.state(label.state)).collect();
    let path_of = |labels: &[Label]| {
        let legs = labels.windows(2).map(|pair| PathLeg {
            from: states.state(pair[0].state).position,
            to: states.state(pair[1].state).position,
            departure: pair[1].departure,
            arrival: pair[1].arrival,
        });
        Path::new(&graph.agent, joined(legs), graph.roadmap.grid().cell_size())
    };
    let path = path_of(&found);
    if graph.moves == Moves::Cardinal || found.len() < 3 {
        return path;
    }

    // The best way to each corner from an earlier one; the longest move wins a tie.
    let mut best = vec![found[0]];
    for (index, to) in corners.iter().enumerate().skip(1) {
        let mut winner: Option<Offer> = None;
        for earlier in index.saturating_sub(LOOK_BACK + 1)..index {
            let from = corners[earlier];
            let to_beat = winner.map_or(f64::INFINITY, |offer| offer.time - 1e-9);
            let Some(offer) = moves::unchecked(&graph.agent, &best[earlier], from, to) else {
                continue;
            };
            let is_known = earlier + 1 == index;
            if offer.time >= to_beat
                || from.vertex == to.vertex
                || !(is_known || graph.is_clear(from.position, to.position))
            {
                continue;
            }
            let last = moves::last_departure(from, to, offer.duration);
            let window =
                Interval::new(offer.departure, last.min(offer.departure + to_beat - offer.time));
            if let Some(departure) = traffic.first_departure(from.position, to.position, window) {
                let time = offer.time + (departure - offer.departure);
                winner = Some(Offer { from: earlier as u32, departure, time, ..offer });
            }
        }
        // An earlier arrival with another heading can miss a gap that the search had caught.
        let Some(offer) = winner else { return path };
        let from = corners[offer.from as usize];
        best.push(moves::taken(&graph.agent, &offer, from, to, found[index].state));
    }
    let straighter = path_of(&chain(&best, best.len() as u32 - 1));
    if straighter.cost <= path.cost + 1e-9 { straighter } else { path }
}

/// The labels from the start to `last`.
fn chain(labels: &[Label], last: u32) -> Vec<Label> {
    let parent = |label: &Label| (label.parent != NONE).then(|| labels[label.parent as usize]);
    let mut chain: Vec<_> = std::iter::successors(Some(labels[last as usize]), parent).collect();
    chain.reverse();
    chain
}

/// `legs`, with those that go straight on without a stop made into one.
fn joined(legs: impl Iterator<Item = PathLeg>) -> Vec<PathLeg> {
    let mut result: Vec<PathLeg> = Vec::new();
    for leg in legs {
        let goes_on = |last: &PathLeg| {
            let (before, after) =
                ((last.to - last.from).normalize(), (leg.to - leg.from).normalize());
            leg.departure == last.arrival && (before - after).norm() < 1e-12
        };
        match result.last_mut() {
            Some(last) if goes_on(last) => (last.to, last.arrival) = (leg.to, leg.arrival),
            _ => result.push(leg),
        }
    }
    result
}
