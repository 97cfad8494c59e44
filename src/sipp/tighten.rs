//! Moving a path's corners off the grid, so that it passes walls and robots as closely as allowed.

use super::{Deadline, Graph, Path, PathLeg, Traffic};
use crate::geometry::{Interval, Point, Vector, heading};
use crate::model::Moves;
use fastrand::Rng;

/// Of two paths that end together the shorter is better: this is how much its length counts.
const LENGTH_WEIGHT: f64 = 0.05;
/// Corners are kept at least this many cells apart.
const SHORTEST_LEG: f64 = 0.1;

/// `path` after `tries` random changes for each of its corners, of which the good ones are kept.
pub fn tighten(
    graph: &Graph,
    traffic: &Traffic,
    path: Path,
    tries: usize,
    random: &mut Rng,
    deadline: &Deadline,
) -> Path {
    let agent = &graph.agent;
    let mut intervals = Vec::new();
    traffic.safe_intervals(agent.goal, agent.start_time, &mut intervals);
    let free_from = intervals.last().map_or(0.0, |safe| safe.start);
    if graph.moves == Moves::Cardinal
        || path.legs.is_empty()
        || path.cost <= agent.span() / agent.speed + 1e-9
    {
        return path;
    }
    let mut trial =
        Trial { graph, traffic, free_from, intervals, corners: Vec::new(), legs: Vec::new() };
    let mut best = path;
    let mut best_score = score(graph, &best);
    for round in 0..tries * best.legs.len() {
        if round % 32 == 0 && deadline.has_passed() {
            break;
        }
        let Some(changed) = trial.vary(&best, random) else { continue };
        if trial.time(&best, changed, best_score).is_some() {
            let varied = Path::new(agent, std::mem::take(&mut trial.legs), best.cell_size);
            let varied_score = score(graph, &varied);
            if varied_score < best_score && varied.cost <= best.cost + 1e-9 {
                (trial.legs, best, best_score) = (best.legs, varied, varied_score);
            }
        }
    }
    best
}

fn score(graph: &Graph, path: &Path) -> f64 {
    let driving: f64 = path.legs.iter().map(|leg| (leg.to - leg.from).norm()).sum();
    path.cost + LENGTH_WEIGHT * driving / graph.agent.speed
}

/// A changed copy of a path.
struct Trial<'a> {
    graph: &'a Graph,
    traffic: &'a Traffic<'a>,
    /// When the goal comes free for good.
    free_from: f64,
    intervals: Vec<Interval>,
    /// The start, the corners and the goal.
    corners: Vec<Point>,
    legs: Vec<PathLeg>,
}

impl Trial<'_> {
    /// Copies the corners of `path`, and moves, drops or adds one. Returns its index.
    fn vary(&mut self, path: &Path, random: &mut Rng) -> Option<usize> {
        let corners = &mut self.corners;
        corners.clear();
        corners.extend(path.legs.iter().map(|leg| leg.from).chain([self.graph.agent.goal]));
        let index = random.usize(1..corners.len());
        let reach = path.cell_size * 0.5_f64.powi(random.i32(0..5));
        let jitter = Vector::new(random.f64() - 0.5, random.f64() - 0.5) * (2.0 * reach);
        let (before, corner) = (corners[index - 1], corners[index]);
        match (corners.get(index + 1).copied(), random.u8(..10)) {
            (None, _) | (_, 0) => {
                corners.insert(index, before + (corner - before) * random.f64() + jitter)
            }
            (Some(_), 1) => drop(corners.remove(index)),
            (Some(after), 2..=4) => {
                let towards = if random.bool() { before } else { after };
                corners[index] += (towards - corner) * random.f64().powi(2);
            }
            (Some(_), _) => corners[index] += jitter,
        }
        let nearby = &corners[index - 1..corners.len().min(index + 2)];
        nearby
            .windows(2)
            .all(|leg| (leg[1] - leg[0]).norm() >= SHORTEST_LEG * path.cell_size)
            .then_some(index)
    }

    /// Gives the corners their earliest safe times. Up to the corner `changed` they are those of
    /// `path`. `None` if that fails or cannot beat `best_score`.
    fn time(&mut self, path: &Path, changed: usize, best_score: f64) -> Option<()> {
        let agent = &self.graph.agent;
        let duration = |pair: &[Point]| (pair[1] - pair[0]).norm() / agent.speed;
        let (kept, rest) = (&path.legs[..changed - 1], &self.corners[changed - 1..]);
        let mut to_drive: f64 = rest.windows(2).map(duration).sum();
        let driven: f64 = self.corners[..changed].windows(2).map(duration).sum();
        let latest_end = best_score - LENGTH_WEIGHT * (driven + to_drive);
        let mut arrival = kept.last().map_or(agent.start_time, |leg| leg.arrival);
        let is_clear = |pair: &[Point]| self.graph.is_clear(pair[0], pair[1]);
        if self.free_from.max(arrival + to_drive) >= latest_end
            || !rest.windows(2).take(2).all(is_clear)
        {
            return None;
        }
        self.legs.clear();
        self.legs.extend(kept);
        for (index, pair) in rest.windows(2).enumerate() {
            let (from, to) = (pair[0], pair[1]);
            let mut ready = arrival;
            if agent.turn_rate.is_some() {
                let facing = self.legs.last().map(PathLeg::heading).or(agent.start_heading);
                ready += agent.turn_time(facing, Some(heading(to - from)));
            }
            if index + 2 == rest.len() {
                ready = ready.max(self.free_from - duration(pair));
            }
            let departure = self.traffic.first_departure(
                from,
                to,
                Interval::new(ready, latest_end - to_drive),
            )?;
            if departure > arrival {
                self.traffic.safe_intervals(from, arrival, &mut self.intervals);
                self.intervals
                    .first()
                    .filter(|safe| safe.start <= arrival && departure <= safe.end)?;
            }
            arrival = departure + duration(pair);
            to_drive -= duration(pair);
            self.legs.push(PathLeg { from, to, departure, arrival });
        }
        Some(())
    }
}
