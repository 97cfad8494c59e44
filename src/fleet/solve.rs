//! The stages of planning, from the cheapest to the most thorough.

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

/// A way to give missing robots a path.
#[derive(Clone, Copy)]
enum Stage {
    Pairs,
    Reorder,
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

/// A safe schedule, and why the robots that it parks without a refusal have no path.
pub struct Solution<'a> {
    pub schedule: Schedule<'a>,
    /// For each such robot, who is in its way; empty if time ran out.
    pub blocked: HashMap<usize, String>,
}

/// Plans as many robots as can be planned within the time limit, which runs from `begun`.
pub fn solve<'a>(problem: &'a Problem<'a>, begun: Instant, interrupt: &Interrupt) -> Solution<'a> {
    let after = |share| Deadline::for_solving(begun, share * problem.options.time_limit, interrupt);
    let mut worker = Worker::new(problem, Weight::Fast, after(SOLVING_ENDS));
    let mut random = Rng::with_seed(problem.options.seed);
    let order = prioritized::first_order(problem, &mut random);
    let mut schedule = prioritized::pass(&mut worker, &order, Protection::Brief);
    let mut blocked = HashMap::new();
    if !schedule.missing().is_empty() && !worker.deadline.has_passed() {
        let lns = LnsRepair::new(problem);
        let mut repair = Repair { worker: &mut worker, best: &mut schedule, lns, random };
        let stages = if problem.has_landmarks { WITH_LANDMARKS } else { ON_CELLS };
        for &(stage, ends) in stages {
            repair.worker.deadline = after(ends);
            repair.run(stage, &order);
        }
    }
    if schedule.missing().is_empty() {
        if problem.has_landmarks {
            narrow::shorten_detours(&mut worker, &mut schedule);
        }
        worker.keep_all_clear(&mut schedule);
        return Solution { schedule, blocked };
    }

    let had_time = !worker.deadline.has_passed();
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
    Solution { schedule, blocked }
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
        self.worker.keeps_clear = matches!(stage, Stage::Pairs | Stage::Reorder);
        match stage {
            Stage::Pairs => narrow::untangle(self.worker, self.best, 2),
            Stage::Reorder => self.reorder(order.to_vec()),
            Stage::Groups => narrow::untangle(self.worker, self.best, usize::MAX),
            Stage::MoveTogether => self.move_together(),
            Stage::StartOver => self.start_over(order.to_vec()),
            Stage::Persist => self.persist(),
            Stage::Tidy => {
                let untidy = Vec::from_iter(self.lns.untidy.iter().copied());
                improve::tidy(self.worker, self.best, &untidy);
            }
        }
    }

    /// How many robots the best schedule lacks. Those that another schedule has refused since are
    /// parked first, as they are in that one, so that the two can be compared.
    fn missing_in_best(&mut self) -> usize {
        self.best.park_refused();
        self.best.missing().len()
    }

    /// Changes the order around each failure, then plans the whole fleet again with those that
    /// failed first, and last with every start protected for ever.
    fn reorder(&mut self, mut order: Vec<usize>) {
        let effort = Effort { searches: 200 + 4 * order.len(), patience: 30, refines: false };
        self.lns.run(self.worker, self.best, effort, &mut self.random);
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
            if !self.is_over() && coupled::solve(self.worker, self.best, &group, &mut self.random) {
                self.lns.untidy.extend(group);
            }
        }
    }

    /// Repairs one random order after another, since LNS repair can get stuck with paths that leave
    /// no room. The more robots it has met with, the more orders are worth a try.
    fn start_over(&mut self, mut order: Vec<usize>) {
        let patience = order.len().clamp(30, 200);
        let effort = Effort { searches: usize::MAX, patience, refines: false };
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
        let effort = Effort { searches: usize::MAX, patience: 200, refines: true };
        self.lns.run(self.worker, self.best, effort, &mut self.random);
    }
}
