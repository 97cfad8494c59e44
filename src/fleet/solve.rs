//! The stages of planning, from the cheapest to the most thorough.

use super::jam::{Jam, JamGauge};
use super::lns_repair::{Effort, LnsRepair};
use super::problem::Problem;
use super::schedule::{Protection, Schedule};
use super::worker::Worker;
use super::{coupled, improve, narrow, partial, prioritized, report};
use crate::model::Interrupt;
use crate::sipp::{Deadline, Weight};
use fastrand::Rng;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Instant;

// A stage ends after a fixed amount of work, or at the latest at this share of the time limit.
const REORDERING_ENDS: f64 = 0.4;
const RESTARTING_ENDS: f64 = 0.7;
const SOLVING_ENDS: f64 = 0.8;
const PARKING_ENDS: f64 = 0.86;
const RELEASING_ENDS: f64 = 0.98;
/// Seldom reached: a crowd whose paths are nearly ready is worth a small overrun.
const SALVAGING_ENDS: f64 = 1.04;

/// In a dense crowd, LNS repair may make this many states, or as many as the pass has made.
const WORK_OF_REPAIR: usize = 100_000;
/// The states that are spent on straightening the first plan of a crowd.
const WORK_OF_TIDYING: usize = 50_000;

/// A way to give missing robots a path.
#[derive(Clone, Copy)]
enum Stage {
    Pairs,
    Reorder,
    Crowd,
    Groups,
    MoveTogether,
    StartOver,
    Persist,
    Tidy,
}

/// The stages of repair, each with the share of the time limit at which it ends.
const WITH_LANDMARKS: &[(Stage, f64)] = &[
    (Stage::Pairs, REORDERING_ENDS),
    (Stage::Reorder, REORDERING_ENDS),
    (Stage::Groups, SOLVING_ENDS),
    (Stage::MoveTogether, SOLVING_ENDS),
    (Stage::StartOver, RESTARTING_ENDS),
    (Stage::Persist, SOLVING_ENDS),
    (Stage::Groups, SOLVING_ENDS),
    (Stage::Tidy, SOLVING_ENDS),
];
const ON_CELLS: &[(Stage, f64)] = &[
    (Stage::Reorder, REORDERING_ENDS),
    (Stage::MoveTogether, SOLVING_ENDS),
    (Stage::Persist, SOLVING_ENDS),
    (Stage::Tidy, SOLVING_ENDS),
];
/// What comes before those where the pass has met long delays.
const IN_A_DENSE_CROWD: (Stage, f64) = (Stage::Crowd, SOLVING_ENDS);

/// A safe schedule, and why the robots that it parks without a refusal have no path.
pub struct Solution<'a> {
    pub schedule: Schedule<'a>,
    /// For each such robot, who is in its way; empty if time ran out.
    pub blocked: HashMap<usize, String>,
    /// Whether the fleet was planned on the lattice only because time was short.
    pub is_hurried: bool,
}

/// Plans as many robots as can be planned within the time limit, which runs from `begun`.
pub fn solve<'a>(problem: &'a Problem<'a>, begun: Instant, interrupt: &Interrupt) -> Solution<'a> {
    let after = |share| Deadline::for_solving(begun, share * problem.options.time_limit, interrupt);
    let mut worker = Worker::new(problem, Weight::Fast, after(SOLVING_ENDS));
    let mut random = Rng::with_seed(problem.options.seed);
    let order = prioritized::first_order(problem, &mut random);
    let last_resort = after(SALVAGING_ENDS);
    let (mut gauge, mut jam) = (JamGauge::new(problem), None);
    let take_over = |worker: &mut Worker<'a>, schedule: &Schedule<'a>, robot| {
        if jam.is_some() {
            return None;
        }
        jam = Some(gauge.after(worker, schedule, robot)?);
        coupled::solve_crowd(worker, schedule, &mut random, Some(&last_resort))
    };
    let mut schedule = prioritized::pass_unless(&mut worker, &order, Protection::Brief, take_over);
    let is_hurried = schedule.is_crowd && jam == Some(Jam::TooSlow);
    let mut blocked = HashMap::new();
    if !schedule.missing().is_empty() && !worker.deadline.has_passed() {
        let lns = LnsRepair::new(problem);
        let mut repair = Repair { worker: &mut worker, best: &mut schedule, lns, random };
        let stages = if problem.has_landmarks { WITH_LANDMARKS } else { ON_CELLS };
        let first = (jam.is_none() && gauge.is_dense()).then_some(&IN_A_DENSE_CROWD);
        for &(stage, ends) in first.into_iter().chain(stages) {
            repair.worker.deadline = after(ends);
            repair.run(stage, &order);
        }
    }
    let is_late = |robot| schedule.is_parked(robot) && problem.refusal(robot).is_none();
    let is_cut_short = problem.robots().any(is_late);
    if schedule.missing().is_empty() && !is_cut_short {
        if schedule.is_crowd {
            let robots = schedule.by_arrival();
            improve::tidy(&mut worker, &mut schedule, &robots, WORK_OF_TIDYING);
        } else if problem.has_landmarks {
            narrow::shorten_detours(&mut worker, &mut schedule);
        }
        worker.keep_all_clear(&mut schedule);
        return Solution { schedule, blocked, is_hurried };
    }

    let had_time = !is_cut_short && !worker.deadline.has_passed();
    worker.deadline = after(PARKING_ENDS);
    partial::make_safe(&mut worker, &mut schedule, &order);
    worker.deadline = after(RELEASING_ENDS);
    partial::release(&mut worker, &mut schedule, &order);
    for robot in problem.robots().filter(|&robot| schedule.is_parked(robot)) {
        if had_time && !worker.deadline.has_passed() && problem.refusal(robot).is_none() {
            blocked.insert(robot, report::blocked(&mut worker, &schedule, robot));
        }
    }
    worker.keep_all_clear(&mut schedule);
    Solution { schedule, blocked, is_hurried }
}

/// What the stages work on. All but tidying do nothing once no robot is missing.
struct Repair<'a, 'b> {
    worker: &'b mut Worker<'a>,
    best: &'b mut Schedule<'a>,
    lns: LnsRepair<'a>,
    random: Rng,
}

impl Repair<'_, '_> {
    fn is_over(&self) -> bool {
        self.best.missing().is_empty() || self.worker.deadline.has_passed()
    }

    fn run(&mut self, stage: Stage, order: &[usize]) {
        // The later stages need all the room that there is.
        self.worker.keeps_clear = matches!(stage, Stage::Pairs | Stage::Reorder | Stage::Crowd);
        match stage {
            Stage::Pairs => narrow::untangle(self.worker, self.best, 2),
            Stage::Reorder => self.reorder(order.to_vec()),
            Stage::Crowd => self.solve_crowd(),
            Stage::Groups => narrow::untangle(self.worker, self.best, usize::MAX),
            Stage::MoveTogether => self.move_together(),
            Stage::StartOver => self.start_over(order.to_vec()),
            Stage::Persist => self.persist(),
            Stage::Tidy => {
                let untidy = Vec::from_iter(self.lns.untidy.iter().copied());
                improve::tidy(self.worker, self.best, &untidy, usize::MAX);
            }
        }
    }

    /// How many robots the best schedule lacks. Those that another schedule has refused since are
    /// parked first, as they are in that one, so that the two can be compared.
    fn missing_in_best(&mut self) -> usize {
        self.best.park_refused();
        self.best.missing().len()
    }

    /// Changes the order around each failure, with at most `work` states.
    fn repair_locally(&mut self, work: usize) {
        let searches = 200 + 4 * self.worker.problem.agents.len();
        let effort = Effort { searches, work, ..Effort::with_patience(30) };
        self.lns.run(self.worker, self.best, effort, &mut self.random);
    }

    /// Plans the whole fleet on the lattice, unless a little local repair is enough.
    fn solve_crowd(&mut self) {
        self.repair_locally(self.worker.work.max(WORK_OF_REPAIR));
        if !self.is_over()
            && let Some(crowd) =
                coupled::solve_crowd(self.worker, self.best, &mut self.random, None)
        {
            *self.best = crowd;
            self.lns.untidy.clear();
        }
    }

    /// Changes the order around each failure, then plans the whole fleet again with those that
    /// failed first, and last with every start protected for ever.
    fn reorder(&mut self, mut order: Vec<usize>) {
        self.repair_locally(usize::MAX);
        for protection in [Protection::Brief, Protection::Lasting] {
            if self.is_over() {
                return;
            }
            order.sort_by_key(|&robot| !self.best.is_missing(robot));
            let mut again = prioritized::pass(self.worker, &order, protection);
            let missing = self.missing_in_best();
            let to_beat = if protection == Protection::Brief { missing } else { 1 };
            if again.missing().len() < to_beat {
                again.protection = Protection::Brief;
                *self.best = again;
            }
        }
    }

    /// Plans the robots that LNS repair could not untangle as one, and failing that the whole fleet.
    fn move_together(&mut self) {
        let everyone: Vec<usize> = self.worker.problem.robots().collect();
        let is_stuck =
            |robot: &usize| self.best.is_missing(*robot) || self.lns.involved.contains(robot);
        let stuck: Vec<usize> = everyone.iter().copied().filter(is_stuck).collect();
        let stuck = (2 * stuck.len() < everyone.len()).then_some(stuck);
        for mut group in stuck.into_iter().chain([everyone]) {
            group.retain(|&robot| !self.best.is_parked(robot));
            if !self.is_over()
                && let Some(new) = coupled::solve(self.worker, self.best, &group, &mut self.random)
            {
                *self.best = new;
                self.lns.untidy.extend(group);
            }
        }
    }

    /// Repairs one random order after another, since LNS repair can get stuck with paths that leave
    /// no room. The more robots it has met with, the more orders are worth a try.
    fn start_over(&mut self, mut order: Vec<usize>) {
        let patience = order.len().clamp(30, 200);
        let effort = Effort::with_patience(patience);
        self.lns.run(self.worker, self.best, effort, &mut self.random);
        let mut rounds = 0;
        while rounds < self.lns.involved.len().pow(2) / 4 && !self.is_over() {
            rounds += 1;
            self.random.shuffle(&mut order);
            let problem = self.worker.problem;
            order.sort_by_cached_key(|&robot| {
                (Reverse(problem.profile(robot).priority), !self.best.is_missing(robot))
            });
            let mut again = prioritized::pass(self.worker, &order, Protection::Brief);
            self.lns.run(self.worker, &mut again, effort, &mut self.random);
            if again.missing().len() < self.missing_in_best() {
                *self.best = again;
            }
        }
    }

    /// Runs LNS repair for as long as that helps, on finer cells too.
    fn persist(&mut self) {
        let effort = Effort { refines: true, ..Effort::with_patience(200) };
        self.lns.run(self.worker, self.best, effort, &mut self.random);
    }
}
