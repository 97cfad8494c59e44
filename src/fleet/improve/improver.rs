//! One thread of improvement.

use super::sweep::Sweep;
use crate::fleet::schedule::{Change, Protection, Schedule};
use crate::fleet::worker::Worker;
use crate::sipp::{Deadline, Path, SearchLimits, Weight};
use fastrand::Rng;
use std::sync::{Arc, Mutex, PoisonError};

/// The most robots that are replanned together.
const LARGEST_GROUP: usize = 5;
/// Random changes tried for each corner of a new path.
const TRIES: usize = 20;
/// The share of steps that only tighten one path.
const SHARE_OF_TIGHTENING: f64 = 0.5;
/// A change must save this many seconds.
const LEAST_GAIN: f64 = 1e-6;

/// The best plan so far: each robot's newest path, and the number of the change that gave it.
pub struct Log {
    newest: Vec<(usize, Option<Arc<Path>>)>,
    changes: usize,
}

impl Log {
    pub fn new(schedule: &Schedule) -> Self {
        Self { newest: vec![(0, None); schedule.problem.agents.len()], changes: 0 }
    }

    /// The paths that have changed after the change numbered `seen`.
    pub fn since(&self, seen: usize) -> Change {
        let changed = self.newest.iter().enumerate().filter(|(_, newest)| newest.0 > seen);
        changed.map(|(robot, newest)| (robot, newest.1.clone())).collect()
    }

    fn record(&mut self, change: Change) {
        self.changes += 1;
        change.into_iter().for_each(|(robot, path)| self.newest[robot] = (self.changes, path));
    }
}

/// Works on its own copy of the schedule, which it keeps equal to the shared log.
pub struct Improver<'a, 'b> {
    worker: Worker<'a>,
    schedule: Schedule<'a>,
    solo: &'b [Option<Path>],
    log: &'b Mutex<Log>,
    /// The last change of the log that is in `schedule`.
    seen: usize,
    random: Rng,
}

impl<'a, 'b> Improver<'a, 'b> {
    pub fn new(
        schedule: Schedule<'a>,
        solo: &'b [Option<Path>],
        log: &'b Mutex<Log>,
        seed: u64,
        deadline: &Deadline,
    ) -> Self {
        let worker = Worker::new(schedule.problem, Weight::Fast, deadline.clone());
        Self { worker, schedule, solo, log, seen: 0, random: Rng::with_seed(seed) }
    }

    /// Improves until the deadline, or until no robot is delayed.
    pub fn run(mut self) {
        while !self.worker.deadline.has_passed() {
            let Some(robot) = self.choose_delayed() else { return };
            let before = if self.random.f64() < SHARE_OF_TIGHTENING {
                self.tighten(robot)
            } else {
                let group = self.choose_group(robot);
                self.replan(&group)
            };
            self.share(before);
        }
    }

    /// Replans the robots that `sweep` hands out, each alone, until the deadline.
    pub fn sweep(mut self, sweep: &Mutex<Sweep>) {
        self.share(None);
        while !self.worker.deadline.has_passed() {
            let next = sweep.lock().unwrap_or_else(PoisonError::into_inner).next(&self.schedule);
            let Some(robot) = next else { return };
            let before = self.replace(robot, |improver, old| {
                let limits = SearchLimits { cost: old.cost, ..SearchLimits::NONE };
                improver.worker.find(&improver.schedule.table, robot, limits).ok()
            });
            self.share(before);
        }
    }

    fn least(&self, robot: usize) -> Option<f64> {
        self.solo[robot].as_ref().map(|path| path.cost)
    }

    fn delay(&self, robot: usize) -> f64 {
        let both = self.schedule.path(robot).zip(self.solo[robot].as_ref());
        both.map_or(0.0, |(path, solo)| path.cost - solo.cost)
    }

    /// A robot, more likely the more it is delayed.
    fn choose_delayed(&mut self) -> Option<usize> {
        let weight = |robot| {
            Some(self.delay(robot)).filter(|&delay| delay > LEAST_GAIN).map_or(0.0, f64::sqrt)
        };
        let weights: Vec<f64> = self.schedule.problem.robots().map(weight).collect();
        let mut pick = self.random.f64() * weights.iter().sum::<f64>();
        weights.iter().position(|weight| {
            pick -= weight;
            *weight > 0.0 && pick <= 1e-9
        })
    }

    /// `robot`, then some of those that it would meet on its solo path if it left on time, or late
    /// by a part of its delay.
    fn choose_group(&mut self, robot: usize) -> Vec<usize> {
        let late = if self.random.bool() { 0.0 } else { self.random.f64() * self.delay(robot) };
        let agent = &self.schedule.problem.agents[robot];
        let motions = self.solo[robot].iter().flat_map(|path| path.motions(agent));
        let motions: Vec<_> =
            motions.map(|motion| motion.starting_at(motion.start + late)).collect();
        let mut group = self.schedule.planned_in_the_way(robot, &motions);
        // One that is parked long before the robot comes by would have to wait, which seldom pays.
        group.retain(|&other| {
            let passing =
                (self.schedule.problem.agents[other].goal - agent.start).norm() / agent.speed;
            self.schedule.cost_of([other]) + self.delay(robot) > passing
                || self.random.u8(..10) == 0
        });
        let priority = |robot| self.schedule.problem.profile(robot).priority;
        group.retain(|&other| priority(other) <= priority(robot));
        self.random.shuffle(&mut group);
        group.truncate(self.random.usize(..LARGEST_GROUP));
        group.insert(0, robot);
        group
    }

    /// Pulls the path of `robot` tighter. If that saves time, returns the old one.
    fn tighten(&mut self, robot: usize) -> Option<Change> {
        self.replace(robot, |Self { worker, schedule, random, .. }, old| {
            Some(worker.tighten(&schedule.table, robot, old.clone(), 2 * TRIES, random))
        })
    }

    /// Gives `robot` the path that `find` makes of its old one, if that saves time. If so, returns
    /// the old one.
    fn replace(
        &mut self,
        robot: usize,
        find: impl FnOnce(&mut Self, &Path) -> Option<Path>,
    ) -> Option<Change> {
        let old = self.schedule.path(robot)?.clone();
        self.schedule.table.clear(robot);
        let new = find(self, &old).filter(|new| new.cost < old.cost - LEAST_GAIN).map(Arc::new);
        self.schedule.set(robot, new.clone().or(Some(old.clone())));
        new.map(|_| vec![(robot, Some(old))])
    }

    /// Plans `group` again in its order. If its first robot gains and the group does too, that
    /// stays, and the old paths are returned.
    fn replan(&mut self, group: &[usize]) -> Option<Change> {
        let mut slack = self.delay(group[0]) - LEAST_GAIN;
        self.schedule.protection =
            if self.random.bool() { Protection::Brief } else { Protection::None };
        let rest: f64 = group[1..].iter().map(|&robot| self.delay(robot)).sum();
        let before = self.schedule.take(group);
        for (place, (robot, old)) in before.iter().cloned().enumerate() {
            let least = self.least(robot).or(old.as_ref().map(|old| old.cost)).unwrap_or(0.0);
            let path = self.best_path(robot, old.filter(|_| place > 0), least + slack);
            slack -= path.as_ref().map_or(f64::INFINITY, |path| path.cost) - least;
            if slack < 0.0 {
                self.schedule.restore(before);
                return None;
            }
            self.schedule.set(robot, path);
            slack += if place == 0 { rest } else { 0.0 };
        }
        Some(before)
    }

    /// The cheaper of a new path of about `limit` at most, and the `old` one if it is still free.
    fn best_path(&mut self, robot: usize, old: Option<Arc<Path>>, limit: f64) -> Option<Arc<Path>> {
        let problem = self.schedule.problem;
        let agent = &problem.agents[robot];
        self.schedule.table.clear(robot);
        let old = old.filter(|old| self.schedule.in_the_way(robot, &old.motions(agent)).is_empty());
        // Tightening may win back about a cell.
        let cost =
            old.as_ref().map_or(limit, |old| old.cost.min(limit)) + problem.cell_size / agent.speed;
        let table = &self.schedule.table;
        let new = self.worker.find(table, robot, SearchLimits { cost, ..SearchLimits::NONE }).ok();
        let new = new
            .map(|path| Arc::new(self.worker.tighten(table, robot, path, TRIES, &mut self.random)));
        old.into_iter().chain(new).min_by(|a, b| a.cost.total_cmp(&b.cost))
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
        if self.seen < log.changes {
            let cost = schedule.cost_of(group.iter().copied());
            schedule.restore(before);
            schedule.restore(log.since(self.seen));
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
            log.record(after);
        }
        self.seen = log.changes;
    }
}
