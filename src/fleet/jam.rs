//! Noticing early that the prioritized pass is jamming, so that the lattice can take over.

use super::coupled;
use super::problem::Problem;
use super::schedule::Schedule;
use super::worker::Worker;
use crate::model::{CollisionTest, Moves, Order};
use crate::sipp::{Agent, Deadline};
use std::cell::OnceCell;

/// Fewer robots than this are no crowd.
const LEAST_CROWD: usize = 50;
/// Sums of costs over sums of driving times. Below the first, the lattice is far dearer than any-angle
/// paths. From the second on it is no dearer than a long repair, and from the third on than any.
const SOME_DELAY: f64 = 1.08;
const MUCH_DELAY: f64 = 1.2;
const GRIDLOCK: f64 = 1.33;
/// So many robots without a path are no longer bad luck.
const MANY_FAILURES: usize = 3;
/// A pass may always make this many states, and one for every so many entries that the lattice's
/// distance tables would have.
const LEAST_BUDGET: usize = 500_000;
const ENTRIES_PER_STATE: usize = 4;
/// Solving the crowd takes about as long as one state does for every so many entries.
const ENTRIES_PER_STATE_OF_TIME: usize = 12;
/// The work still to come is judged by this many of the last robots.
const RECENT: usize = 16;
/// The clock stops no pass before the first share of its time, and waits no longer than the second.
const EARLIEST_STOP: f64 = 0.25;
const LATEST_STOP: f64 = 0.6;

/// Why a pass should stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jam {
    /// Its searches fail or grow long. That is judged without a clock.
    Congested,
    /// It would not end within the time limit.
    TooSlow,
}

/// Watches one pass.
pub struct JamGauge<'a> {
    problem: &'a Problem<'a>,
    /// Whether the fleet could be planned on the lattice, if that is small enough.
    is_crowd: bool,
    /// Whether the robots move as the lattice assumes, so that its times are theirs.
    is_uniform: bool,
    /// The size of the distance tables; `None` if they would be too large.
    entries: OnceCell<Option<usize>>,
    /// The states made up to each robot.
    work: Vec<usize>,
    failures: usize,
    cost: f64,
    driving_time: f64,
}

impl<'a> JamGauge<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let is_crowd = problem.agents.len() >= LEAST_CROWD
            && !problem.has_landmarks
            && problem.zones.is_none()
            && problem.request.obstacles.is_empty()
            && problem.options.collision_test == CollisionTest::Exact;
        let is_like_the_first = |agent: &Agent| {
            let first = &problem.agents[0];
            (agent.disc.radius, agent.speed, agent.turn_rate)
                == (first.disc.radius, first.speed, None)
        };
        let is_uniform = problem.time_margin == 0.0 && problem.agents.iter().all(is_like_the_first);
        let (entries, work, failures, cost, driving_time) = Default::default();
        Self { problem, is_crowd, is_uniform, entries, work, failures, cost, driving_time }
    }

    /// Notes that the pass has tried `robot`, and says whether it should stop.
    pub fn after(&mut self, worker: &Worker, schedule: &Schedule, robot: usize) -> Option<Jam> {
        if !self.is_crowd {
            return None;
        }
        self.work.push(worker.work);
        match (schedule.path(robot), worker.driving_time(robot)) {
            (Some(path), Some(alone)) => {
                (self.cost, self.driving_time) = (self.cost + path.cost, self.driving_time + alone);
            }
            (None, Some(_)) => self.failures += 1,
            (_, None) => {}
        }
        let recent = worker.work - self.work.iter().nth_back(RECENT)?;
        let expected =
            worker.work + (self.problem.agents.len() - self.work.len()) * recent / RECENT;
        if self.is_congested(expected) {
            return Some(Jam::Congested);
        }
        self.is_too_slow(worker.work, expected, &worker.deadline).then_some(Jam::TooSlow)
    }

    /// Whether the delays in the pass were so long that the lattice does about as well.
    pub fn is_dense(&self) -> bool {
        self.is_delayed_by(MUCH_DELAY) && self.entries().is_some()
    }

    fn is_congested(&self, expected: usize) -> bool {
        let is_gridlocked = self.failures >= MANY_FAILURES && self.is_delayed_by(GRIDLOCK);
        // Whoever asks for other moves or another order gets them for as long as they work.
        let options = self.problem.options;
        let is_slow = (options.moves, options.order) == (Moves::AnyAngle, Order::ShortestFirst)
            && self.is_delayed_by(SOME_DELAY)
            && expected > LEAST_BUDGET;
        (is_gridlocked || is_slow)
            && self.entries().is_some_and(|it| is_gridlocked || expected > it / ENTRIES_PER_STATE)
    }

    /// Whether, at the pace so far, the pass would miss `deadline`, and the lattice must begin now to
    /// meet it.
    fn is_too_slow(&self, done: usize, expected: usize, deadline: &Deadline) -> bool {
        let is_past = |share: f64| deadline.at_share(share.max(EARLIEST_STOP)).has_passed();
        let would_miss = |more: usize| is_past(done as f64 / (done + more).max(1) as f64);
        // The last robots are the slowest, so the rest takes longer than is expected.
        would_miss(3 * (expected - done) / 2)
            && self.entries().map(|it| it / ENTRIES_PER_STATE_OF_TIME).is_some_and(|lattice| {
                // Once its tables are made, even a lattice that is cut short gives a better plan.
                let tables = lattice / 6;
                (is_past(LATEST_STOP) || would_miss(2 * lattice)) && !would_miss(tables)
            })
    }

    fn is_delayed_by(&self, factor: f64) -> bool {
        self.is_uniform && self.cost > factor * self.driving_time
    }

    fn entries(&self) -> Option<usize> {
        *self.entries.get_or_init(|| {
            let grid = self.problem.grids.grid(self.problem.cell_size).ok()?;
            let free_in = |row| (0..grid.width()).filter(|&it| grid.is_free(it, row)).count();
            let (cells, robots) =
                ((0..grid.height()).map(free_in).sum(), self.problem.agents.len());
            (coupled::most_nodes(robots) >= cells).then_some(robots * cells)
        })
    }
}
