//! The stages of planning, from the cheapest to the most thorough.

use super::problem::Problem;
use super::regroup::{Effort, Regrouper};
use super::schedule::{Protection, Schedule};
use super::worker::{HASTY, Worker};
use super::{coupled, improve, partial, prioritized, report, screen};
use crate::model::Interrupt;
use crate::sipp::Deadline;
use std::collections::HashMap;
use std::time::Instant;

/// The share of the time limit after which a partial plan is made instead of a whole one.
const SHARE_FOR_SOLVING: f64 = 0.8;
/// The share after which that plan stops leading robots through starts that may stay taken.
const SHARE_FOR_PARKING: f64 = 0.88;
/// How often all robots are planned again, with those that failed first.
const RESTARTS: usize = 2;

/// A safe schedule, and why the robots that it parks without a refusal have no path.
pub struct Solution<'a> {
    pub schedule: Schedule<'a>,
    /// For each such robot, who is in its way; empty if time ran out.
    pub blocked: HashMap<usize, String>,
}

/// Plans as many robots as can be planned within the time limit, which runs from `begun`.
pub fn solve<'a>(problem: &'a Problem<'a>, begun: Instant, interrupt: &Interrupt) -> Solution<'a> {
    let after = |share| Deadline::for_solving(begun, share * problem.options.time_limit, interrupt);
    screen::screen(problem);
    let mut worker = Worker::new(problem, HASTY, after(SHARE_FOR_SOLVING));
    let mut random = fastrand::Rng::with_seed(problem.options.seed);
    let order = prioritized::first_order(problem, &mut random);

    let mut schedule = prioritized::pass(&mut worker, &order, Protection::Brief);
    let mut blocked = HashMap::new();
    if !schedule.missing().is_empty() {
        repair(&mut worker, &mut schedule, order.clone(), &mut random);
        let gave_up = !worker.deadline.has_passed();
        worker.deadline = after(SHARE_FOR_PARKING);
        partial::make_safe(&mut worker, &mut schedule, &order);
        let gave_up = gave_up && !worker.deadline.has_passed();
        worker.deadline = after(1.0);
        partial::release(&mut worker, &mut schedule, &order);
        for robot in problem.robots().filter(|&robot| gave_up && schedule.is_parked(robot)) {
            if problem.refusal(robot).is_none() {
                blocked.insert(robot, report::blocked(&mut worker, &schedule, robot));
            }
        }
    }
    Solution { schedule, blocked }
}

/// Tries each way to give the missing robots a path, until one works.
fn repair<'a>(
    worker: &mut Worker<'a>,
    best: &mut Schedule<'a>,
    mut order: Vec<usize>,
    random: &mut fastrand::Rng,
) {
    let is_over = |worker: &Worker, best: &Schedule| {
        best.missing().is_empty() || worker.deadline.has_passed()
    };
    if is_over(worker, best) {
        return;
    }
    let robots = order.len();
    let mut regrouper = Regrouper::new(worker);

    // Reorder: first only around each failure, then the whole fleet.
    let brief = Effort { searches: 200 + 4 * robots, patience: 30, refines: false };
    regrouper.run(worker, best, brief, random);
    let mut failed = best.missing();
    for protection in [Protection::Brief; RESTARTS].into_iter().chain([Protection::Lasting]) {
        if is_over(worker, best) {
            break;
        }
        order.sort_by_key(|robot| failed.binary_search(robot).is_err());
        let mut again = prioritized::pass(worker, &order, protection);
        again.protection = Protection::Brief;
        failed = again.missing();
        best.park_refused();
        if failed.len() < best.missing().len()
            && (failed.is_empty() || protection == Protection::Brief)
        {
            *best = again;
        }
    }

    // Move together: first the robots of the knot, then everyone.
    let mut knot: Vec<usize> = regrouper.involved.iter().copied().chain(best.missing()).collect();
    knot.sort_unstable();
    knot.dedup();
    let groups = if 2 * knot.len() < robots { vec![knot, order] } else { vec![order] };
    for mut group in groups {
        group.retain(|&robot| !best.is_parked(robot));
        if !is_over(worker, best) && coupled::solve(worker, best, &group, random) {
            regrouper.untidy.extend(group);
        }
    }

    let patient = Effort { searches: usize::MAX, patience: 200, refines: true };
    regrouper.run(worker, best, patient, random);
    improve::tidy(worker, best, &Vec::from_iter(regrouper.untidy));
}
