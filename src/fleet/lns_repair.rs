//! Repair by large neighbourhood search, after MAPF-LNS2 (Li et al. 2022): a missing robot is
//! replanned ahead of the few that stand in its way. Unlike there, no path ever has a collision.

use super::problem::Problem;
use super::schedule::{Protection, Schedule};
use super::screen::{refuse_no_route, refuse_taken_goal};
use super::worker::Worker;
use crate::model::Status;
use crate::sipp::{Failure, Path, SearchLimits};
use std::collections::{BTreeSet, HashMap};

/// The most robots that give way to one at a time.
const LARGEST_GROUP: usize = 12;
/// From this many tries for one robot on, the group is shuffled and its first robot may wait.
const TRIES_BEFORE_WAITING: usize = 2;
/// After every so many tries for one robot, it moves to finer cells.
const TRIES_PER_GRID: usize = 40;
/// Finer cells are tried against traffic only if the map then has at most this many.
const MOST_FINE_CELLS: usize = 300_000;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The most searches to run.
    pub searches: usize,
    /// The most states that they may make.
    pub work: usize,
    /// The most tries in a row that may leave as many robots missing as before.
    pub patience: usize,
    /// Whether robots may move to finer cells.
    pub refines: bool,
}

impl Effort {
    /// No bound but `patience`, on the usual cells.
    pub fn with_patience(patience: usize) -> Self {
        Self { searches: usize::MAX, work: usize::MAX, patience, refines: false }
    }
}

/// What local repair has learned, kept between its turns.
pub struct LnsRepair<'a> {
    /// Only the obstacles and the refused robots.
    fixed: Schedule<'a>,
    /// The paths that robots would take if they came first.
    first_choices: HashMap<usize, Path>,
    tries: HashMap<usize, usize>,
    /// Every robot that has been in a group.
    pub involved: BTreeSet<usize>,
    /// The robots whose paths may hold needless waits.
    pub untidy: BTreeSet<usize>,
}

impl<'a> LnsRepair<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (first_choices, tries, involved, untidy) = Default::default();
        Self {
            fixed: Schedule::new(problem, Protection::None),
            first_choices,
            tries,
            involved,
            untidy,
        }
    }

    /// Replans groups until no robot is missing or `effort` is spent. No step leaves more missing.
    pub fn run(
        &mut self,
        worker: &mut Worker,
        schedule: &mut Schedule,
        effort: Effort,
        random: &mut fastrand::Rng,
    ) {
        let last_search = worker.searches.saturating_add(effort.searches);
        let most_work = worker.work.saturating_add(effort.work);
        let (mut fewest, mut idle) = (usize::MAX, 0);
        while worker.searches < last_search
            && worker.work < most_work
            && !worker.deadline.has_passed()
        {
            let missing = schedule.missing();
            (fewest, idle) =
                if missing.len() < fewest { (missing.len(), 0) } else { (fewest, idle + 1) };
            let Some(robot) = random.choice(missing).filter(|_| idle <= effort.patience) else {
                return;
            };
            let tries = *self.tries.entry(robot).and_modify(|tries| *tries += 1).or_insert(1);
            if effort.refines
                && tries.is_multiple_of(TRIES_PER_GRID)
                && worker.refine(robot, MOST_FINE_CELLS)
            {
                self.first_choices.remove(&robot);
            }
            match self.first_choice(worker, robot) {
                Some(path) => {
                    let group = choose_group(schedule, robot, &path, random);
                    self.involved.extend(&group);
                    let wait =
                        (tries > TRIES_BEFORE_WAITING && random.bool()).then_some(2.0 * path.cost);
                    if wait.is_some() {
                        self.untidy.extend(&group);
                    }
                    replan(worker, schedule, group, wait, random);
                }
                None => {
                    self.fixed.park_refused();
                    self.first_choices.clear();
                    schedule.park_refused();
                    fewest = usize::MAX;
                }
            }
        }
    }

    /// The path of `robot` among the fixed things. If there is none, it is refused.
    fn first_choice(&mut self, worker: &mut Worker, robot: usize) -> Option<Path> {
        let problem = worker.problem;
        while !self.first_choices.contains_key(&robot) {
            let agent = &problem.agents[robot];
            if let Some(other) = problem.traffic(&self.fixed.table, agent).parked_at(agent.goal) {
                refuse_taken_goal(problem, robot, other);
                return None;
            }
            match worker.find(&self.fixed.table, robot, SearchLimits::NONE) {
                Ok(path) => drop(self.first_choices.insert(robot, path)),
                Err(Failure::Blocked | Failure::Trapped)
                    if worker.refine(robot, MOST_FINE_CELLS) => {}
                Err(Failure::Blocked | Failure::Trapped) => {
                    problem.refuse(
                        robot,
                        Status::Blocked,
                        super::report::blocked(worker, &self.fixed, robot),
                    );
                    return None;
                }
                Err(Failure::NoRoute) => {
                    refuse_no_route(problem, robot);
                    return None;
                }
                Err(Failure::TimedOut) => return None,
            }
        }
        self.first_choices.get(&robot).cloned()
    }
}

/// `robot`, then some of those that cross `path` or run over its start.
fn choose_group(
    schedule: &Schedule,
    robot: usize,
    path: &Path,
    random: &mut fastrand::Rng,
) -> Vec<usize> {
    let mut others =
        schedule.planned_in_the_way(robot, &path.motions(&schedule.problem.agents[robot]));
    // A robot is mostly trapped near its start or shut out near its goal.
    match random.u8(..4) {
        0 => {}
        1 => others.reverse(),
        2 => random.shuffle(&mut others),
        _ => {
            let mut visitors = schedule.planned_in_the_way(robot, &[schedule.staying(robot)]);
            random.shuffle(&mut visitors);
            others.retain(|other| !visitors.contains(other));
            others.splice(..0, visitors);
        }
    }
    others.truncate(random.usize(LARGEST_GROUP / 4..=LARGEST_GROUP));
    random.shuffle(&mut others);
    others.insert(0, robot);
    others
}

/// Plans `group`, of which one robot is missing, again. With `longest_wait`, any of them may go
/// first and wait before it leaves, which gives the others time to reach a place to pass.
fn replan(
    worker: &mut Worker,
    schedule: &mut Schedule,
    mut group: Vec<usize>,
    longest_wait: Option<f64>,
    random: &mut fastrand::Rng,
) {
    let before = schedule.take(&group);
    let mut delay = 0.0;
    if let Some(longest) = longest_wait {
        let first = random.usize(..group.len().min(2));
        group.swap(0, first);
        delay = random.f64() * longest;
    }
    let mut failures = 0;
    for robot in group {
        let limits = SearchLimits { delay: std::mem::take(&mut delay), ..SearchLimits::NONE };
        failures += usize::from(worker.place(schedule, robot, limits).is_err());
        if failures > 1 {
            return schedule.restore(before);
        }
    }
}
