//! String pulling: sliding a path's corners off their vertices until it lies taut round the walls.

use super::timer::Timer;
use super::{Graph, Path, Traffic};
use crate::geometry::Point;

/// How often the whole path is gone through, at most.
const ROUNDS: usize = 3;
/// A corner is placed to within this many radii.
const PRECISION: f64 = 0.1;
/// No leg is made shorter than this many radii.
const SHORTEST_LEG: f64 = 0.5;
/// Moving a corner must save this many radii of driving.
const WORTH_A_MOVE: f64 = 0.02;
/// A robot slows down at each corner, so a new one must save this many radii and this share of the
/// whole path.
const WORTH_A_CORNER: (f64, f64) = (0.15, 0.002);

/// `path` with its corners dropped, moved or cut wherever that is safe and no slower.
pub fn pull_taut(graph: &Graph, traffic: &Traffic, path: Path) -> Path {
    if path.legs.len() < 2 {
        return path;
    }
    let radius = graph.agent.disc.radius;
    let worth_a_corner = (WORTH_A_CORNER.0 * radius).max(WORTH_A_CORNER.1 * path.length());
    let mut string = Pull { graph, timer: Timer::new(&graph.agent, traffic), path, radius };
    let mut settled: Vec<[Point; 3]> = Vec::new();
    for round in 0..ROUNDS {
        let mut index = 1;
        while let Some([before, after]) = string.path.legs.get(index - 1..=index) {
            let bend = [before.from, before.to, after.to];
            if settled.contains(&bend) {
                index += 1;
            } else if !string.drop_corner(index, bend) {
                // Corners are cut only once they have slid to where they belong.
                let is_changed = string.slide(index, bend)
                    || round > 0 && string.cut(index, bend, worth_a_corner);
                settled.extend((round > 0 && !is_changed).then_some(bend));
                index += 1;
            }
        }
    }
    string.path
}

struct Pull<'a> {
    graph: &'a Graph,
    timer: Timer<'a>,
    path: Path,
    radius: f64,
}

impl Pull<'_> {
    fn drop_corner(&mut self, index: usize, [a, _, c]: [Point; 3]) -> bool {
        a != c && self.graph.is_clear(a, c) && self.replace(index, &[])
    }

    /// Moves the corner `b` along one of its legs and then the other, until both touch a wall.
    fn slide(&mut self, index: usize, [a, b, c]: [Point; 3]) -> bool {
        let along = |from: Point, towards: Point, seen_from: Point| {
            let at = |metres: f64| from + (towards - from).normalize() * metres;
            let most = (towards - from).norm() - SHORTEST_LEG * self.radius;
            at(self.farthest(most, |metres| self.graph.is_clear(seen_from, at(metres))))
        };
        let moved = along(along(b, c, a), a, c);
        length(&[a, b, c]) - length(&[a, moved, c]) > WORTH_A_MOVE * self.radius
            && self.replace(index, &[moved])
    }

    /// Replaces the corner `b` with two, if that saves `least_saving` metres.
    fn cut(&mut self, index: usize, [a, b, c]: [Point; 3], least_saving: f64) -> bool {
        let ends = |metres: f64| [a, c].map(|end| b + (end - b).normalize() * metres);
        let saving = |metres: f64| 2.0 * metres - length(&ends(metres));
        let is_clear = |metres: f64| self.graph.is_clear(ends(metres)[0], ends(metres)[1]);
        let most = (a - b).norm().min((c - b).norm()) - SHORTEST_LEG * self.radius;
        let least = least_saving / saving(1.0).max(1e-9);
        if least >= most || !is_clear(least) {
            return false;
        }
        let cut = ends(least + self.farthest(most - least, |more| is_clear(least + more)));
        length(&cut) >= SHORTEST_LEG * self.radius && self.replace(index, &cut)
    }

    /// About the most metres, up to `most`, for which `is_clear` holds.
    fn farthest(&self, most: f64, is_clear: impl Fn(f64) -> bool) -> f64 {
        let (mut low, mut step) = (0.0, PRECISION * self.radius);
        while low + step <= most && is_clear(low + step) {
            (low, step) = (low + step, 4.0 * step);
        }
        while step > 1.5 * PRECISION * self.radius {
            step /= 2.0;
            if low + step <= most && is_clear(low + step) {
                low += step;
            }
        }
        low
    }

    /// Puts `corners` in place of the corner before leg `index`, if that is safe and no slower.
    fn replace(&mut self, index: usize, corners: &[Point]) -> bool {
        let old = &self.path.legs;
        let mut rest = vec![old[index - 1].from];
        rest.extend(corners);
        rest.extend(old[index..].iter().map(|leg| leg.to));
        // Part of a clear leg is clear, unless the leg was excused for leaving a margin.
        let agent = &self.graph.agent;
        let is_clear = |pair: &[Point]| self.graph.is_clear(pair[0], pair[1]);
        if rest[0] == agent.start && !rest.windows(2).take(corners.len() + 1).all(is_clear) {
            return false;
        }
        let mut legs = old[..index - 1].to_vec();
        let latest_end = self.path.cost + 1e-9;
        let timed = self.timer.extend(&mut legs, &rest, latest_end);
        let new = timed.map(|()| Path::new(agent, legs, self.path.cell_size));
        new.filter(|new| new.cost <= latest_end).map(|new| self.path = new).is_some()
    }
}

fn length(corners: &[Point]) -> f64 {
    corners.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}
