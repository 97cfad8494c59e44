//! Making a plan cheaper by replanning small groups (large neighbourhood search).

use super::problem::Problem;
use super::schedule::{Protection, Schedule};
use super::worker::{CAREFUL, Worker};
use crate::geometry::Motion;
use crate::sipp::{Deadline, Limits, Path};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

/// The most robots that are replanned together.
const LARGEST_GROUP: usize = 8;
/// A change must save this many seconds.
const LEAST_GAIN: f64 = 1e-6;
/// Tidying stops after a round that saves less than this share of the group's cost.
const WORTH_A_ROUND: f64 = 0.03;

/// New paths for a group of robots.
type Change = Vec<(usize, Option<Arc<Path>>)>;

/// Replans each of `robots` alone, over and over, to remove the waits and detours of a repair.
pub fn tidy(worker: &mut Worker, schedule: &mut Schedule, robots: &[usize]) {
    let mut last_cost = f64::INFINITY;
    loop {
        let cost = schedule.cost_of(robots.iter().copied());
        if cost >= last_cost * (1.0 - WORTH_A_ROUND) {
            return;
        }
        last_cost = cost;
        for &robot in robots {
            if schedule.path(robot).is_some() && !worker.deadline.has_passed() {
                replan(worker, schedule, &[robot], |_| 0.0);
            }
        }
    }
}

/// Each robot's path when it is alone on the map, where it has one and time allows.
pub fn solo_paths(problem: &Problem, deadline: &Deadline) -> Vec<Option<Path>> {
    let empty = problem.empty_table();
    let mut paths = vec![None; problem.agents.len()];
    let share = paths.len().div_ceil(problem.threads).max(1);
    thread::scope(|scope| {
        for (part, paths) in paths.chunks_mut(share).enumerate() {
            let mut worker = Worker::new(problem, CAREFUL, deadline.clone());
            let empty = &empty;
            scope.spawn(move || {
                for (path, robot) in paths.iter_mut().zip(part * share..) {
                    *path = worker.find(empty, robot, Limits::NONE).ok();
                }
            });
        }
    });
    paths
}

/// Improves `schedule` on every thread until `deadline`. Returns it with the sum of solo costs.
pub fn improve<'a>(mut schedule: Schedule<'a>, deadline: &Deadline) -> (Schedule<'a>, f64) {
    let problem = schedule.problem;
    let solo = solo_paths(problem, deadline);
    let log = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for thread in 0..problem.threads as u64 {
            let worker = Worker::new(problem, CAREFUL, deadline.clone());
            let random = fastrand::Rng::with_seed(problem.options.seed.wrapping_add(thread));
            let (schedule, solo, log) = (&schedule, &solo, &log);
            scope.spawn(move || {
                Improver { worker, schedule: schedule.clone(), solo, log, seen: 0, random }.run()
            });
        }
    });
    let mut newest = vec![None; problem.agents.len()];
    for (robot, path) in
        log.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().flatten()
    {
        newest[robot] = path;
    }
    schedule.restore(newest.into_iter().enumerate().filter(|(_, path)| path.is_some()).collect());

    let bound = |robot: usize| {
        let agent = &problem.agents[robot];
        let alone = solo[robot].as_ref().map_or(agent.span() / agent.speed, |path| path.cost);
        Some(alone.min(schedule.path(robot)?.cost))
    };
    let lower_bound = problem.robots().filter_map(bound).sum();
    (schedule, lower_bound)
}

/// Plans `group` again in its order. If that is cheaper it stays, and the old paths are returned.
/// `least` gives a cost that a robot is not expected to beat.
fn replan(
    worker: &mut Worker,
    schedule: &mut Schedule,
    group: &[usize],
    least: impl Fn(usize) -> f64,
) -> Option<Change> {
    let least_total: f64 = group.iter().map(|&robot| least(robot)).sum();
    let mut slack = schedule.cost_of(group.iter().copied()) - least_total - LEAST_GAIN;
    let before = schedule.take(group);
    let is_cheaper = group.iter().all(|&robot| {
        let limits = Limits { cost: least(robot) + slack, ..Limits::NONE };
        let is_placed = worker.place(schedule, robot, limits).is_ok();
        slack -= schedule.cost_of([robot]) - least(robot);
        is_placed && slack >= 0.0
    });
    if is_cheaper {
        return Some(before);
    }
    schedule.restore(before);
    None
}

/// One thread of improvement. It works on its own copy of the schedule, and the copies stay equal
/// by way of a shared log of accepted changes.
struct Improver<'a, 'b> {
    worker: Worker<'a>,
    schedule: Schedule<'a>,
    solo: &'b [Option<Path>],
    log: &'b Mutex<Vec<Change>>,
    /// How much of the log is in `schedule`.
    seen: usize,
    random: fastrand::Rng,
}

impl Improver<'_, '_> {
    fn run(mut self) {
        while !self.worker.deadline.has_passed() {
            let Some(group) = self.choose_group() else { return };
            self.schedule.protection =
                if self.random.bool() { Protection::Brief } else { Protection::None };
            let solo = self.solo;
            let least = |robot: usize| solo[robot].as_ref().map_or(0.0, |path| path.cost);
            let before = replan(&mut self.worker, &mut self.schedule, &group, least);
            self.share(before);
        }
    }

    fn delay(&self, robot: usize) -> f64 {
        let both = self.schedule.path(robot).zip(self.solo[robot].as_ref());
        both.map_or(0.0, |(path, solo)| path.cost - solo.cost)
    }

    /// A delayed robot and some of those in its way; `None` if nobody is delayed.
    fn choose_group(&mut self) -> Option<Vec<usize>> {
        let problem = self.schedule.problem;
        let weight = |robot| {
            Some(self.delay(robot)).filter(|&delay| delay > LEAST_GAIN).map_or(0.0, f64::sqrt)
        };
        let weights: Vec<f64> = problem.robots().map(weight).collect();
        let mut pick = self.random.f64() * weights.iter().sum::<f64>();
        let robot = weights.iter().position(|weight| {
            pick -= weight;
            *weight > 0.0 && pick <= 1e-9
        })?;

        // Those that it would meet on its solo path, when leaving late by a part of its delay.
        let late = if self.random.bool() { 0.0 } else { self.random.f64() * self.delay(robot) };
        let mut motions = self.solo[robot].as_ref()?.motions(&problem.agents[robot]);
        motions.iter_mut().for_each(|motion| {
            *motion = Motion { start: motion.start + late, end: motion.end + late, ..*motion }
        });
        let mut group = self.schedule.planned_in_the_way(robot, &motions);
        if self.random.bool() {
            self.random.shuffle(&mut group);
        } else {
            group.reverse();
        }
        group.truncate(self.random.usize(..LARGEST_GROUP));
        self.random.shuffle(&mut group);
        group.insert(0, robot);
        Some(group)
    }

    /// Catches up with the log. If a group has just been replanned from the paths `before`, its
    /// new paths are logged, provided that they are still safe and cheaper.
    fn share(&mut self, before: Option<Change>) {
        let schedule = &mut self.schedule;
        let mut log = self.log.lock().unwrap_or_else(PoisonError::into_inner);
        let before = before.unwrap_or_default();
        let group: Vec<usize> = before.iter().map(|&(robot, _)| robot).collect();
        let after: Change =
            group.iter().map(|&robot| (robot, schedule.path(robot).cloned())).collect();
        let mut is_valid = !after.is_empty();
        if self.seen < log.len() {
            let cost = schedule.cost_of(group.iter().copied());
            schedule.restore(before);
            log[self.seen..].iter().for_each(|change| schedule.restore(change.clone()));
            is_valid &= cost < schedule.cost_of(group.iter().copied())
                && after.iter().all(|(robot, path)| {
                    let agent = &schedule.problem.agents[*robot];
                    let motions = path.as_ref().map(|path| path.motions(agent)).unwrap_or_default();
                    schedule
                        .planned_in_the_way(*robot, &motions)
                        .iter()
                        .all(|other| group.contains(other))
                });
            if is_valid {
                schedule.restore(after.clone());
            }
        }
        if is_valid {
            log.push(after);
        }
        self.seen = log.len();
    }
}
