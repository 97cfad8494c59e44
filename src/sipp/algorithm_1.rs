//! Algorithm 1 of Yakovlev and Andreychuk (ICAPS 2017), with the paper's names and line numbers.
//!
//! Nothing here is tuned. The planner runs `search/`, and the tests in `fleet/paper_tests`
//! compare the two. The model is the paper's: cells of side 1, a radius of 0.5 and a speed of 1.
//! Only line 33 departs from the paper, which estimates the times of collisions that are exact here.

use crate::geometry::{Interval, Motion, PLANNER_TOLERANCE, Point, unsafe_departures};
use crate::map::Walls;
use std::collections::BTreeMap;

const RADIUS: f64 = 0.5;

/// A configuration: the column and the row of a cell.
pub type Cfg = (i32, i32);

/// The steps to the four cardinal neighbours.
pub const FOUR: &[Cfg] = &[(1, 0), (0, 1), (-1, 0), (0, -1)];
/// The steps to all eight neighbours.
pub const EIGHT: &[Cfg] = &[(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];

/// A configuration and one of its safe intervals.
#[derive(Clone, Copy)]
struct State {
    cfg: Cfg,
    interval: Interval,
    /// The earliest arrival. Cost is time, so this is both g(s) and time(s).
    g: f64,
    /// An index into the expanded states.
    parent: Option<usize>,
}

/// What one agent searches.
pub struct AaSipp<'a> {
    pub walls: &'a Walls,
    /// Every wait and move of the moving obstacles, each with its obstacle's radius.
    pub obstacles: &'a [(Motion, f64)],
    pub steps: &'a [Cfg],
    /// Without lines 8 and 9 the algorithm is SIPP.
    pub is_any_angle: bool,
}

impl AaSipp<'_> {
    /// Lines 1 to 22: the time from which the agent can stay at `goal`, if it can get there.
    pub fn cost(&self, start: Cfg, goal: Cfg) -> Option<f64> {
        let f = |s: &State| s.g + (centre(goal) - centre(s.cfg)).norm();
        let id = |s: &State| (s.cfg, s.interval.start.to_bits());
        let interval = *self.safe_intervals(start).first().filter(|i| i.start == 0.0)?;
        let s_start = State { cfg: start, interval, g: 0.0, parent: None };
        let mut g = BTreeMap::from([(id(&s_start), 0.0)]); // 1
        let mut open = BTreeMap::from([(id(&s_start), s_start)]); // 2, 3
        let mut expanded = Vec::new();
        loop {
            let s = *open.values().min_by(|a, b| f(a).total_cmp(&f(b)))?; // 5
            open.remove(&id(&s));
            if s.cfg == goal && s.interval.end.is_infinite() {
                return Some(s.g); // 4
            }
            expanded.push(s);
            for cfg in self.neighbors(s.cfg) {
                let mut successors = self.get_successors(cfg, &expanded, expanded.len() - 1); // 7
                if let Some(parent) = s.parent.filter(|_| self.is_any_angle)
                    && self.is_reachable(cfg, expanded[parent].cfg)
                {
                    successors.extend(self.get_successors(cfg, &expanded, parent)); // 8, 9
                }
                for successor in successors {
                    let known = g.entry(id(&successor)).or_insert(f64::INFINITY); // 12, 13
                    if *known > successor.g {
                        *known = successor.g; // 15 to 17
                        open.insert(id(&successor), successor); // 18
                    }
                }
            }
        }
    }

    /// Lines 23 to 39, for the state `expanded[index]`.
    fn get_successors(&self, cfg: Cfg, expanded: &[State], index: usize) -> Vec<State> {
        let s = expanded[index];
        let mut successors = Vec::new(); // 24
        let m_time = (centre(cfg) - centre(s.cfg)).norm(); // 25
        let start_t = s.g + m_time; // 26
        let end_t = s.interval.end + m_time; // 27
        for i in self.safe_intervals(cfg) {
            if i.start > end_t || i.end < start_t {
                continue; // 30, 31
            }
            let t = self.earliest_arrival(s.cfg, cfg, start_t.max(i.start)); // 33
            if t.is_infinite() || t > end_t.min(i.end) {
                continue; // 34, 35
            }
            successors.push(State { cfg, interval: i, g: t, parent: Some(index) }); // 36, 37
        }
        successors
    }

    /// Line 6.
    fn neighbors(&self, cfg: Cfg) -> impl Iterator<Item = Cfg> {
        let beside = self.steps.iter().map(move |step| (cfg.0 + step.0, cfg.1 + step.1));
        beside.filter(move |&other| self.is_reachable(other, cfg))
    }

    /// Line 8: whether the straight move to `cfg` keeps clear of the walls.
    fn is_reachable(&self, cfg: Cfg, from: Cfg) -> bool {
        cfg != from && self.walls.is_clear(centre(from), centre(cfg), RADIUS)
    }

    /// Line 28: the gaps between the collision intervals of `cfg`.
    fn safe_intervals(&self, cfg: Cfg) -> Vec<Interval> {
        let (mut safe, mut since) = (Vec::new(), 0.0);
        for collision in self.collisions(|other, apart| other.times_near(centre(cfg), apart)) {
            if collision.start > since {
                safe.push(Interval::new(since, collision.start));
            }
            since = collision.end.max(since);
        }
        safe.extend(since.is_finite().then_some(Interval::new(since, f64::INFINITY)));
        safe
    }

    /// Line 33: the first arrival at `to`, from time `t` on, whose move meets no obstacle.
    fn earliest_arrival(&self, from: Cfg, to: Cfg, mut t: f64) -> f64 {
        let m_time = (centre(to) - centre(from)).norm();
        let motion = Motion::between(centre(from), centre(to), 0.0, m_time);
        for departures in self.collisions(|other, apart| unsafe_departures(&motion, other, apart)) {
            if departures.start + m_time < t {
                t = t.max(departures.end + m_time);
            }
        }
        t
    }

    /// The intervals that `times(motion, least distance)` gives for the obstacles, in time order.
    fn collisions(&self, times: impl Fn(&Motion, f64) -> Option<Interval>) -> Vec<Interval> {
        let of =
            |(motion, radius): &(Motion, f64)| times(motion, RADIUS + radius - PLANNER_TOLERANCE);
        let mut all: Vec<_> = self.obstacles.iter().filter_map(of).collect();
        all.sort_by(|a, b| a.start.total_cmp(&b.start));
        all
    }
}

/// The centre of a cell.
pub fn centre(cfg: Cfg) -> Point {
    Point::new(f64::from(cfg.0) + 0.5, f64::from(cfg.1) + 0.5)
}
