//! Moving a path's corners off the grid, so that it passes walls and robots as closely as allowed.

use super::timer::Timer;
use super::{Deadline, Graph, Path, PathLeg, Traffic};
use crate::geometry::{Point, Vector};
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
    if graph.moves == Moves::Cardinal
        || path.legs.is_empty()
        || path.cost <= agent.span() / agent.speed + 1e-9
    {
        return path;
    }
    let mut trial =
        Trial { graph, timer: Timer::new(agent, traffic), corners: Vec::new(), legs: Vec::new() };
    let mut best = path;
    let mut best_score = score(&best);
    for round in 0..tries * best.legs.len() {
        if round % 32 == 0 && deadline.has_passed() {
            break;
        }
        let Some(changed) = trial.vary(&best, random) else { continue };
        if trial.time(&best, changed, best_score).is_some() {
            let varied = Path::new(agent, std::mem::take(&mut trial.legs), best.cell_size);
            let varied_score = score(&varied);
            if varied_score < best_score && varied.cost <= best.cost + 1e-9 {
                (trial.legs, best, best_score) = (best.legs, varied, varied_score);
            }
        }
    }
    best
}

fn score(path: &Path) -> f64 {
    path.cost + LENGTH_WEIGHT * path.driving_time()
}

/// A changed copy of a path.
struct Trial<'a> {
    graph: &'a Graph,
    timer: Timer<'a>,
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
        let (kept, rest) = (&path.legs[..changed - 1], &self.corners[changed - 1..]);
        let latest_end = best_score - LENGTH_WEIGHT * self.timer.driving_time(&self.corners);
        let is_clear = |pair: &[Point]| self.graph.is_clear(pair[0], pair[1]);
        if !(self.timer.may_finish(kept, rest, latest_end) && rest.windows(2).take(2).all(is_clear))
        {
            return None;
        }
        self.legs.clear();
        self.legs.extend(kept);
        self.timer.extend(&mut self.legs, rest, latest_end)
    }
}
