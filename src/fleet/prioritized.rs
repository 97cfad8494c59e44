//! AA-SIPP(m): robots are planned one after another, each around those before it.

use super::prefetch::with_courses;
use super::problem::Problem;
use super::schedule::{Protection, Schedule};
use super::screen::refuse_no_route;
use super::speculation::plan_in_batches;
use super::worker::Worker;
use crate::model::Order;
use crate::sipp::{Failure, SearchLimits};
use std::ops::ControlFlow::{Break, Continue};

/// The robots by falling priority, and within one priority in the order that the options ask for.
pub fn first_order(problem: &Problem, random: &mut fastrand::Rng) -> Vec<usize> {
    let mut order: Vec<usize> = problem.robots().collect();
    let span = |&robot: &usize| problem.agents[robot].span();
    match problem.options.order {
        Order::Given => {}
        Order::ShortestFirst => order.sort_by(|a, b| span(a).total_cmp(&span(b))),
        Order::LongestFirst => order.sort_by(|a, b| span(b).total_cmp(&span(a))),
        Order::Random => random.shuffle(&mut order),
    }
    order.sort_by_cached_key(|&robot| std::cmp::Reverse(problem.profile(robot).priority));
    order
}

/// Plans the robots in `order`. Those that fail stay missing. With lasting protection the first
/// failure ends the pass, since no other order could mend it.
pub fn pass<'a>(worker: &mut Worker<'a>, order: &[usize], protection: Protection) -> Schedule<'a> {
    pass_unless(worker, order, protection, |_, _, _| None)
}

/// Like [`pass`]. After each robot, `take_over` may end it with a schedule of its own.
pub fn pass_unless<'a>(
    worker: &mut Worker<'a>,
    order: &[usize],
    protection: Protection,
    mut take_over: impl FnMut(&mut Worker<'a>, &Schedule<'a>, usize) -> Option<Schedule<'a>> + Send,
) -> Schedule<'a> {
    let problem = worker.problem;
    let mut schedule = Schedule::new(problem, protection);
    let order: Vec<_> = order.iter().copied().filter(|&robot| schedule.is_missing(robot)).collect();
    let deadline = worker.deadline.clone();
    let mut put_back = Vec::new();
    let mut conclude = |worker: &mut Worker<'a>, schedule: &mut Schedule<'a>, robot, outcome| {
        if let Some(other) = take_over(worker, schedule, robot) {
            (*schedule, put_back) = (other, Vec::new());
            return Break(());
        }
        match outcome {
            Ok(()) => {}
            Err(Failure::NoRoute) => {
                refuse_no_route(problem, robot);
                schedule.park(robot);
            }
            Err(Failure::TimedOut) => return Break(()),
            Err(_) if protection == Protection::Lasting => return Break(()),
            Err(Failure::Blocked) => put_back.extend(go_ahead(worker, schedule, robot)),
            Err(Failure::Trapped) => {}
        }
        Continue(())
    };
    if let Continue(rest) = plan_in_batches(worker, &mut schedule, &order, &mut conclude) {
        let _ = with_courses(problem, rest, &deadline, |robot, course| {
            let outcome =
                course.and_then(|course| worker.place_along(&mut schedule, robot, course));
            conclude(worker, &mut schedule, robot, outcome)
        });
    }
    for robot in put_back {
        // One that fails now stays missing, like any other.
        let _ = worker.place(&mut schedule, robot, SearchLimits::NONE);
    }
    schedule
}

/// Plans `robot`, which is shut out, ahead of those whose goals lie on its way. Returns them: they
/// go to the end of the order, so that a goal in a doorway shuts nobody else out.
fn go_ahead(worker: &mut Worker, schedule: &mut Schedule, robot: usize) -> Vec<usize> {
    let Ok(alone) = worker.find(&worker.problem.empty_table(), robot, SearchLimits::NONE) else {
        return Vec::new();
    };
    // Driven after everyone has arrived, the path meets only robots at their goals.
    let arrivals = worker.problem.robots().filter_map(|other| schedule.path(other));
    let late = arrivals.map(|path| path.cost).fold(0.0, f64::max) + 1.0;
    let motions = alone.motions(&worker.problem.agents[robot]);
    let motions: Vec<_> =
        motions.iter().map(|motion| motion.starting_at(motion.start + late)).collect();
    let in_the_way = schedule.planned_in_the_way(robot, &motions);
    let before = schedule.take(&in_the_way);
    if !in_the_way.is_empty() && worker.place(schedule, robot, SearchLimits::NONE).is_ok() {
        return in_the_way;
    }
    schedule.restore(before);
    Vec::new()
}
