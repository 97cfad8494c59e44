//! Repair in narrow places, where no order of priorities works because both robots must give way.
//!
//! The robots that block each other are found by independence detection (Standley 2010): a group is
//! planned ahead of everyone else, and whoever then finds no way joins it. A group is solved as a
//! list of trips, in which one robot drives while the others stand. SIPP then plans the trips in
//! that order, each as early as it can, so they overlap in time again.

mod joint_search;
mod queue;
mod shunting;
mod sidings;
mod yard;

use super::improve;
use super::schedule::{Protection, Schedule};
use super::worker::Worker;
use crate::geometry::Point;
use crate::sipp::{Agent, Path, SearchLimits};
use std::f64::consts::PI;
use std::sync::Arc;

/// A delay is worth a joint search if it is this share of the robot's own trip, and this share of
/// the whole fleet's cost.
const LONG_DELAY: (f64, f64) = (0.3, 0.03);
/// The most robots whose delays are looked at, and the most partners that each is tried with.
const MOST_DELAYED: usize = 3;
const MOST_PARTNERS: usize = 2;

/// One member of a group drives to `to`.
#[derive(Clone, Copy, Debug)]
struct Trip {
    member: usize,
    to: Point,
}

/// Gives missing robots a path by planning groups of up to `largest` robots together.
pub fn untangle<'a>(worker: &mut Worker<'a>, schedule: &mut Schedule<'a>, largest: usize) {
    let mut has_failed = vec![false; schedule.problem.agents.len()];
    for robot in schedule.missing() {
        if !schedule.is_missing(robot) || has_failed[robot] {
            continue;
        }
        let mut group = vec![robot];
        while group.len() <= largest && !worker.deadline.has_passed() {
            match ahead_of_the_rest(worker, schedule, &group, f64::INFINITY) {
                Ok(better) => {
                    *schedule = better;
                    break;
                }
                Err(shut_out) if shut_out.is_empty() => break,
                Err(shut_out) => group.extend(shut_out),
            }
        }
        // Starting from another member would only lead to the same group again.
        group.iter().for_each(|&member| has_failed[member] = schedule.is_missing(robot));
    }
}

/// Plans each robot with a long wait or detour together with one that causes it, if that is cheaper.
pub fn shorten_detours<'a>(worker: &mut Worker<'a>, schedule: &mut Schedule<'a>) {
    let problem = worker.problem;
    let total = |schedule: &Schedule| schedule.cost_of(problem.robots());
    let long_delay = |worker: &Worker, schedule: &Schedule, robot: usize| {
        let alone = worker.driving_time(robot)?;
        let turning = problem.agents[robot].turn_time(Some(0.0), Some(PI));
        let delay = schedule.path(robot)?.cost - alone - turning;
        (delay > LONG_DELAY.0 * alone && delay > LONG_DELAY.1 * total(schedule)).then_some(delay)
    };
    let mut delayed: Vec<_> = (problem.robots())
        .filter_map(|robot| Some((robot, long_delay(worker, schedule, robot)?)))
        .collect();
    delayed.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (robot, _) in delayed.into_iter().take(MOST_DELAYED) {
        let Ok(alone) = worker.find(&problem.empty_table(), robot, SearchLimits::NONE) else {
            continue;
        };
        let in_the_way = schedule.planned_in_the_way(robot, &alone.motions(&problem.agents[robot]));
        for other in in_the_way.into_iter().take(MOST_PARTNERS) {
            let pair = [robot, other];
            if long_delay(worker, schedule, robot).is_some()
                && let Ok(new) = ahead_of_the_rest(worker, schedule, &pair, schedule.cost_of(pair))
                && total(&new) < total(schedule)
            {
                *schedule = new;
            }
        }
    }
}

/// `schedule` with `group` planned first, for less than `most_cost`, and the robots in its way
/// planned again. The error lists those of them that find no path; it is empty if the group does not.
fn ahead_of_the_rest<'a>(
    worker: &mut Worker<'a>,
    schedule: &Schedule<'a>,
    group: &[usize],
    most_cost: f64,
) -> Result<Schedule<'a>, Vec<usize>> {
    let problem = worker.problem;
    let first = plan_group(worker, group, most_cost).ok_or(Vec::new())?;
    let mut trial = schedule.clone();
    trial.take(group);
    group.iter().for_each(|&robot| trial.set(robot, first.path(robot).cloned()));
    let is_displaced = |&robot: &usize| {
        let motions = match schedule.path(robot) {
            Some(path) => path.motions(&problem.agents[robot]),
            None => vec![schedule.staying(robot)],
        };
        !group.contains(&robot)
            && !schedule.is_parked(robot)
            && !first.planned_in_the_way(robot, &motions).is_empty()
    };
    let mut displaced: Vec<usize> = problem.robots().filter(is_displaced).collect();
    trial.take(&displaced);
    displaced.retain(|&robot| worker.place(&mut trial, robot, SearchLimits::NONE).is_err());
    if displaced.is_empty() { Ok(trial) } else { Err(displaced) }
}

/// A schedule in which only `group` has paths.
fn plan_group<'a>(
    worker: &mut Worker<'a>,
    group: &[usize],
    most_cost: f64,
) -> Option<Schedule<'a>> {
    let problem = worker.problem;
    let mut empty = Schedule::new(problem, Protection::Brief);
    if let &[robot] = group {
        return worker.place(&mut empty, robot, SearchLimits::NONE).ok().map(|()| empty);
    }
    // Another robot's protected start must not count against a group that has to move through it.
    let fixed = Schedule::new(problem, Protection::None);
    let timed = |worker: &mut Worker, trips: Vec<Trip>| {
        let mut schedule = drive(worker, empty.clone(), group, &trips)
            .or_else(|| drive(worker, fixed.clone(), group, &trips))?;
        improve::tidy(worker, &mut schedule, group, usize::MAX);
        Some(schedule)
    };
    let jointly = |worker: &mut Worker| {
        joint_search::solve(worker, &fixed.table, group, most_cost).and_then(|t| timed(worker, t))
    };
    let by_sidings = |worker: &mut Worker| {
        sidings::solve(worker, &fixed.table, group).and_then(|trips| timed(worker, trips))
    };
    let by_shunting = |worker: &mut Worker| {
        shunting::solve(worker, &fixed.table, group).and_then(|trips| timed(worker, trips))
    };
    // The joint search gives cheaper plans, but its time grows steeply with the group.
    match group.len() {
        _ if most_cost.is_finite() => jointly(worker),
        2 => jointly(worker).or_else(|| by_sidings(worker)),
        _ => by_sidings(worker).or_else(|| jointly(worker)).or_else(|| by_shunting(worker)),
    }
}

/// Plans `trips` one after another. Each member stands where its last trip ended until its next.
fn drive<'a>(
    worker: &mut Worker,
    mut schedule: Schedule<'a>,
    group: &[usize],
    trips: &[Trip],
) -> Option<Schedule<'a>> {
    let problem = schedule.problem;
    let standing =
        |robot: usize| Path::new(&problem.agents[robot], Vec::new(), problem.cell_size_of(robot));
    group.iter().for_each(|&robot| schedule.set(robot, Some(Arc::new(standing(robot)))));
    // A member that need not move for the group must still dodge obstacles.
    let idle = (0..group.len()).filter(|&member| trips.iter().all(|trip| trip.member != member));
    let stays = idle.map(|member| Trip { member, to: problem.agents[group[member]].goal });
    for Trip { member, to } in trips.iter().copied().chain(stays) {
        let (robot, agent) = (group[member], &problem.agents[group[member]]);
        let so_far = schedule.path(robot)?.clone();
        let goal_heading = agent.goal_heading.filter(|_| to == agent.goal);
        let stage = Agent { goal: to, goal_heading, ..so_far.continued_by(agent) };
        schedule.table.clear(robot);
        let next = worker.find_stage(&schedule.table, robot, &stage).ok()?;
        let legs = [so_far.legs.as_slice(), &next.legs].concat();
        schedule.set(robot, Some(Arc::new(Path::new(agent, legs, next.cell_size))));
    }
    Some(schedule)
}
