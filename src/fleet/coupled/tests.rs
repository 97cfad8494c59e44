//! The lattice against the verifier, and when it takes over.

use super::cardinal_sipp::Search;
use super::group::Group;
use super::route::{self, Route, STEP};
use super::timetable::Timetable;
use super::{bumping, find_routes, rescue};
use crate::fleet::grids::Grids;
use crate::fleet::jam::{Jam, JamGauge};
use crate::fleet::problem::Problem;
use crate::fleet::schedule::{Protection, Schedule};
use crate::fleet::solve::Solution;
use crate::fleet::worker::Worker;
use crate::fleet::{prioritized, report};
use crate::map::{Frame, OccupancyMap};
use crate::model::{Interrupt, Options, Place, Plan, Policy, Request, Robot, Status, Task};
use crate::sipp::{Deadline, Weight};
use crate::verify::verify;
use fastrand::Rng;
use std::time::{Duration, Instant};

/// Runs `test` on `robots` of the paper's with random errands, on 31 x 31 cells. Those are cut into
/// rooms `room` cells apart, with a door in the middle of each wall.
fn in_rooms(room: usize, robots: usize, seed: u64, test: impl FnOnce(&mut Worker, &mut Rng)) {
    let crosses = |a: usize, b: usize| a % room == room - 1 && b % room != room / 2;
    let is_wall = |x, y| crosses(x, y) || crosses(y, x);
    let map = OccupancyMap::from_fn(31, 31, 1.0, Frame::default(), is_wall).unwrap();
    let cells = (0..31 * 31).map(|cell| (cell % 31, cell / 31)).filter(|&(x, y)| !is_wall(x, y));
    let mut starts = Vec::from_iter(cells.map(|(x, y)| Place::new(x as f64 + 0.5, y as f64 + 0.5)));
    let (mut goals, mut random) = (starts.clone(), Rng::with_seed(seed));
    random.shuffle(&mut starts);
    random.shuffle(&mut goals);
    let task = |it: usize| Task::new(Robot::new(format!("r{it}"), 0.5, 1.0), starts[it], goals[it]);
    let request = Request { tasks: (0..robots).map(task).collect(), obstacles: Vec::new() };
    let (grids, policy) = (Grids::new(map.into()), Policy::from(Options::default()));
    let problem = Problem::new(&grids, &request, &policy).unwrap();
    let never = Deadline::for_improving(1e6, &Interrupt::default());
    test(&mut Worker::new(&problem, Weight::Fast, never), &mut random);
}

fn everyone<'a>(worker: &mut Worker<'a>) -> Group<'a> {
    let schedule = Schedule::new(worker.problem, Protection::Brief);
    Group::new(worker, &schedule, &Vec::from_iter(worker.problem.robots())).ok().unwrap()
}

/// The plan in which `group` takes `routes`, after the verifier has passed it.
fn verified(worker: &mut Worker, group: &Group, routes: &[Route]) -> Plan {
    let schedule = group.schedule(worker, routes).unwrap();
    let solution = Solution { schedule, blocked: Default::default(), is_hurried: false };
    let plan = report::plan(worker.problem, &solution);
    verify(&worker.problem.grids.map, &plan).unwrap();
    plan
}

/// The sign at which the first pass would stop, and how many robots it has tried by then.
fn first_jam(worker: &mut Worker, random: &mut Rng) -> Option<(Jam, usize)> {
    let order = prioritized::first_order(worker.problem, random);
    let (mut gauge, mut tried, mut jam) = (JamGauge::new(worker.problem), 0, None);
    prioritized::pass_unless(worker, &order, Protection::Brief, |worker, schedule, robot| {
        tried += 1;
        jam = Some((gauge.after(worker, schedule, robot)?, tried));
        Some(schedule.clone())
    });
    jam
}

#[test]
fn the_times_on_the_lattice_are_those_of_real_discs() {
    for seed in 0..6 {
        in_rooms([4, 8, 16][seed as usize % 3], 130, seed, |worker, random| {
            let group = everyone(worker);
            let routes = find_routes(&group, random, &worker.deadline, None).unwrap();
            let plan = verified(worker, &group, &routes);
            assert!(plan.solved());
            for (robot, route) in plan.robots.iter().zip(&routes) {
                let steps = f64::from(route::cost(route)) / f64::from(STEP);
                assert!((robot.trajectory.last().t - steps).abs() <= 1e-4 * steps, "seed {seed}");
            }
        });
    }
}

#[test]
fn an_unfinished_crowd_is_made_safe_at_once_and_useful_with_time() {
    for seed in 0..3 {
        in_rooms(16, 100, seed, |worker, random| {
            let group = everyone(worker);
            let routes = find_routes(&group, random, &worker.deadline, None).unwrap();
            let order = group.attempts().best_order();
            let [at_once, with_time] = [0.0, 1e6].map(|seconds| {
                let mut table = Timetable::new(&group.placement.lattice);
                order[..60].iter().for_each(|&member| table.enter(member, routes[member].clone()));
                let deadline = Deadline::for_improving(seconds, &Interrupt::default());
                bumping::salvage(&mut table, &order, &mut Search::default(), &deadline);
                let plan = verified(worker, &group, &table.into_parts().0);
                plan.robots.iter().filter(|robot| robot.status == Status::Planned).count()
            });
            assert!(at_once < 60 && with_time > at_once.max(20), "{at_once}, {with_time}");
        });
    }
}

#[test]
fn a_crowd_that_cannot_leave_one_by_one_is_solved_in_the_time_that_is_left() {
    in_rooms(16, 200, 0, |worker, random| {
        let (group, mut search) = (everyone(worker), Search::default());
        let order = group.attempts().best_order();
        let nobody_has_a_route = || Timetable::new(&group.placement.lattice);
        let never = &worker.deadline.clone();
        assert!(!bumping::salvage(&mut nobody_has_a_route(), &order, &mut search, never));
        let routes = rescue(nobody_has_a_route(), &order, (&mut search, random), never);
        assert!(verified(worker, &group, &routes).solved());
    });
}

#[test]
fn a_pass_is_stopped_early_where_doors_jam_and_never_on_open_floor() {
    for seed in 0..3 {
        in_rooms(8, 280, seed, |worker, random| {
            let jam = first_jam(worker, random);
            assert!(matches!(jam, Some((Jam::Congested, ..210))), "{jam:?}");
        });
        in_rooms(100, 160, seed, |worker, random| assert_eq!(first_jam(worker, random), None));
    }
}

#[test]
fn a_pass_that_would_miss_its_deadline_is_stopped() {
    in_rooms(100, 160, 0, |worker, random| {
        let begun = Instant::now() - Duration::from_secs(65);
        worker.deadline = Deadline::for_solving(begun, 100.0, &Interrupt::default());
        assert!(matches!(first_jam(worker, random), Some((Jam::TooSlow, _))));
    });
}
