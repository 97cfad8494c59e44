//! Nudging: moving each corner of a path to a better cell beside it.
//!
//! The search keeps the first corner that works, and its weight lets that be a cell or two from the
//! best. Unlike string pulling, this mends that without leaving the cell centres.

use super::{Graph, Path, PathLeg, Traffic};
use crate::geometry::{Interval, Point};
use crate::model::Moves;

/// A corner is moved only to save this share of the time for one cell.
const WORTH_A_MOVE: f64 = 0.005;
/// The most cells that are checked for one corner.
const MOST_TRIES: usize = 4;

/// `path` with its corners on the cells nearby that give the earliest arrival. A robot that takes time
/// to turn keeps its path.
pub fn nudge(graph: &Graph, traffic: &Traffic, path: Path) -> Path {
    let agent = &graph.agent;
    if graph.moves == Moves::Cardinal || agent.turn_rate.is_some() || path.legs.len() < 2 {
        return path;
    }
    let (mut legs, mut intervals) = (path.legs, Vec::new());
    let (mut ready, mut cells) = (agent.start_time, Vec::new());
    for index in 1..legs.len() {
        let [before, mut after] = [legs[index - 1], legs[index]];
        // The rest of the path holds as long as the robot reaches this corner in the same interval.
        traffic.first_safe_intervals(after.to, Interval::new(ready, after.arrival), &mut intervals);
        let safe = intervals.iter().find(|safe| safe.contains(after.arrival));
        let bend = Bend { graph, traffic, ready, opens: safe.map_or(after.arrival, |it| it.start) };
        if after.departure > before.arrival {
            let window = Interval::new(before.arrival, after.departure);
            after = bend.last_leg(after.from, after.to, window).unwrap_or(after);
        }
        [legs[index - 1], legs[index]] = bend.nudged([before, after], &mut cells);
        ready = legs[index - 1].arrival;
    }
    Path::new(agent, legs, path.cell_size)
}

/// The two legs at one corner.
struct Bend<'a> {
    graph: &'a Graph,
    traffic: &'a Traffic<'a>,
    /// The earliest departure on the first leg.
    ready: f64,
    /// The earliest arrival from the second.
    opens: f64,
}

impl Bend<'_> {
    /// Moves the corner of `legs` for as long as a cell beside it is better. `cells` is scratch space.
    fn nudged(&self, mut legs: [PathLeg; 2], cells: &mut Vec<(f64, Point)>) -> [PathLeg; 2] {
        let (roadmap, [from, to]) = (&self.graph.roadmap, [legs[0].from, legs[1].to]);
        let gain = WORTH_A_MOVE * self.graph.step_time();
        let mut tries = 0..MOST_TRIES;
        loop {
            let (corner, to_beat) = (legs[0].to, legs[1].arrival - gain);
            let unhindered = |cell: Point| {
                self.ready + self.graph.driving_time(from, cell) + self.graph.driving_time(cell, to)
            };
            let beside = roadmap.nodes_around(corner, 1).map(|node| roadmap.position(node));
            cells.clear();
            cells.extend(beside.map(|cell| (unhindered(cell), cell)).filter(|&(arrival, cell)| {
                arrival.max(self.opens) < to_beat && ![from, corner, to].contains(&cell)
            }));
            cells.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut worth_a_try = cells.iter().zip(&mut tries).map(|(&cell, _)| cell);
            match worth_a_try
                .find_map(|(arrival, cell)| self.through(&legs, cell, to_beat - arrival))
            {
                Some(better) => legs = better,
                None => return legs,
            }
        }
    }

    /// `legs` with their corner at `cell`, where the robot does not stop. It may wait for `slack`
    /// seconds before them, but no longer than it did.
    fn through(&self, legs: &[PathLeg; 2], cell: Point, slack: f64) -> Option<[PathLeg; 2]> {
        let (from, to) = (legs[0].from, legs[1].to);
        if !(self.graph.is_clear(from, cell) && self.graph.is_clear(cell, to)) {
            return None;
        }
        let window = Interval::new(self.ready, legs[0].departure.min(self.ready + slack));
        let first = self.leg(from, cell, window)?;
        Some([first, self.last_leg(cell, to, Interval::new(first.arrival, first.arrival))?])
    }

    fn last_leg(&self, from: Point, to: Point, window: Interval) -> Option<PathLeg> {
        let earliest = window.start.max(self.opens - self.graph.driving_time(from, to));
        self.leg(from, to, Interval::new(earliest, window.end))
    }

    fn leg(&self, from: Point, to: Point, window: Interval) -> Option<PathLeg> {
        let departure = self.traffic.first_departure(from, to, window)?;
        Some(PathLeg {
            from,
            to,
            departure,
            arrival: departure + self.graph.driving_time(from, to),
        })
    }
}
