//! Making a plan cheaper by replanning small groups: large neighbourhood search, as in MAPF-LNS
//! (Li et al. 2021).

mod improver;
mod solo;

pub use solo::solo_paths;

use super::lower_bound::{LowerBound, lower_bound};
use super::schedule::Schedule;
use super::worker::Worker;
use crate::model::Interrupt;
use crate::sipp::{Deadline, SearchLimits};
use improver::Improver;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// Tidying stops after a round that saves less than this share of the group's cost.
const WORTH_A_ROUND: f64 = 0.03;
/// The most of the time for improvement that one thread spends on the lower bound.
const SHARE_OF_BOUNDING: f64 = 0.35;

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
            if schedule.path(robot).is_none() || worker.deadline.has_passed() {
                continue;
            }
            let limits = SearchLimits { cost: schedule.cost_of([robot]), ..SearchLimits::NONE };
            let before = schedule.take(&[robot]);
            if worker.place(schedule, robot, limits).is_err()
                || schedule.cost_of([robot]) > limits.cost
            {
                schedule.restore(before);
            }
        }
    }
}

/// Improves `schedule` on every thread for the time in the options. Returns it with a bound on its
/// cost, which one of those threads finds first.
pub fn improve<'a>(
    mut schedule: Schedule<'a>,
    interrupt: &Interrupt,
) -> (Schedule<'a>, LowerBound) {
    let problem = schedule.problem;
    let after = |share: f64| Deadline::for_improving(share * problem.options.improve, interrupt);
    let deadline = &after(1.0);
    let solo = solo_paths(problem, &after(0.2), &after(0.6));
    let log = Mutex::new(improver::Log::new(&schedule));
    let run = |thread: u64| {
        let seed = problem.options.seed.wrapping_add(thread);
        Improver::new(schedule.clone(), &solo, &log, seed, deadline).run();
    };
    let bound = thread::scope(|scope| {
        for thread in 1..problem.threads as u64 {
            scope.spawn(move || run(thread));
        }
        let bound = lower_bound(&schedule, &after(SHARE_OF_BOUNDING));
        run(0);
        bound
    });
    schedule.restore(log.into_inner().unwrap_or_else(PoisonError::into_inner).since(0));
    (schedule, bound)
}
