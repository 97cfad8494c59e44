//! Making a plan cheaper by replanning small groups: large neighbourhood search, as in MAPF-LNS
//! (Li et al. 2021). A crowd that was planned on the lattice is first reordered and straightened.

mod improver;
mod solo;
mod sweep;

pub use solo::solo_paths;

use super::coupled;
use super::crew::Crew;
use super::lower_bound::{LowerBound, lower_bound};
use super::schedule::Schedule;
use super::worker::Worker;
use crate::model::Interrupt;
use crate::sipp::{Deadline, Path, SearchLimits, Weight};
use improver::Improver;
use std::sync::{Mutex, PoisonError};
use sweep::Sweep;

/// Tidying stops after a round that saves less than this share of the group's cost.
const WORTH_A_ROUND: f64 = 0.03;
/// The most of the time for improvement that one thread spends on the lower bound.
const SHARE_OF_BOUNDING: f64 = 0.35;
/// The share of that time in which a crowd tries other orders, if it waits for this share of its cost.
const SHARE_OF_REORDERING: f64 = 0.45;
const LONG_WAITS: f64 = 0.08;

/// Replans each of `robots` alone, over and over, to remove the waits and detours of a repair. It
/// stops once its searches have made `work` states.
pub fn tidy(worker: &mut Worker, schedule: &mut Schedule, robots: &[usize], work: usize) {
    let most_work = worker.work.saturating_add(work);
    let mut last_cost = f64::INFINITY;
    loop {
        let cost = schedule.cost_of(robots.iter().copied());
        if cost >= last_cost * (1.0 - WORTH_A_ROUND) {
            return;
        }
        last_cost = cost;
        for &robot in robots {
            if worker.work >= most_work || worker.deadline.has_passed() {
                return;
            } else if schedule.path(robot).is_none() {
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
    let deadline = &Deadline::for_improving(problem.options.improve, interrupt);
    let bound = schedule.is_crowd.then(|| improve_crowd(&mut schedule, deadline));
    let solo =
        solo_paths(problem, &deadline.at_share_of_rest(0.2), &deadline.at_share_of_rest(0.6));
    let bounding_ends =
        Deadline::for_improving(SHARE_OF_BOUNDING * problem.options.improve, interrupt);
    let find_bound =
        |schedule: &Schedule| bound.unwrap_or_else(|| lower_bound(schedule, &bounding_ends));
    let bound = on_every_thread(&mut schedule, &solo, deadline, find_bound, |it| it.run());
    (schedule, bound)
}

/// Looks for a better order on the lattice, and then takes the robots off it.
fn improve_crowd(schedule: &mut Schedule, deadline: &Deadline) -> LowerBound {
    if has_long_waits(schedule) && schedule.problem.preferred_clearance().is_none() {
        let mut worker = Worker::new(schedule.problem, Weight::Fast, deadline.clone());
        coupled::reorder_crowd(&mut worker, schedule, &deadline.at_share(SHARE_OF_REORDERING));
    }
    let bounding_ends = deadline.at_share_of_rest(SHARE_OF_BOUNDING);
    let find_bound = |schedule: &Schedule| lower_bound(schedule, &bounding_ends);
    let sweep = Mutex::new(Sweep::default());
    on_every_thread(schedule, &[], deadline, find_bound, |improver| improver.sweep(&sweep))
}

fn has_long_waits(schedule: &Schedule) -> bool {
    let paths = schedule.problem.robots().filter_map(|robot| schedule.path(robot));
    let driving: f64 = paths.map(|path| path.driving_time()).sum();
    driving < (1.0 - LONG_WAITS) * schedule.cost_of(schedule.problem.robots())
}

/// Lets an improver `run` on every thread, one of which does `first` before.
fn on_every_thread<T: Send>(
    schedule: &mut Schedule,
    solo: &[Option<Path>],
    deadline: &Deadline,
    first: impl FnOnce(&Schedule) -> T + Send,
    run: impl Fn(Improver) + Sync,
) -> T {
    let log = Mutex::new(improver::Log::new(schedule));
    let run = |&mut thread: &mut u64| {
        let seed = schedule.problem.options.seed.wrapping_add(thread);
        if !deadline.has_passed() {
            run(Improver::new(schedule.clone(), solo, &log, seed, deadline));
        }
    };
    // The thread that does `first` takes the job that the others have left.
    let mut threads = Vec::from_iter(0..schedule.problem.threads as u64);
    let result =
        Crew::hire(threads.len(), |crew| crew.for_each(&mut threads, run, || first(schedule)));
    schedule.restore(log.into_inner().unwrap_or_else(PoisonError::into_inner).since(0));
    result
}
