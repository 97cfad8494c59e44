//! Finished plans, driven late. `aa-sipp bench` runs a thousand such trials.

use crate::lab::room;
use aa_sipp_fleet::execution::{Conditions, Network, Trial, simulate};
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::map::OccupancyMap;
use aa_sipp_fleet::model::{
    Interrupt, Moves, MovingObstacle, Plan, Robot, RobotPlan, Status, Trajectory, Waypoint,
};
use aa_sipp_fleet::verify::{least_clearance, verify};
use std::sync::Arc;

fn planned(trial: &Trial) -> Plan {
    let plan =
        Planner::new(trial.map.clone()).plan(&trial.request, &trial.options, &Interrupt::default());
    plan.unwrap()
}

fn delayed(seed: u64) -> Conditions {
    Conditions { delay_seed: Some(seed), ..Conditions::default() }
}

#[track_caller]
fn assert_drives(map: &Arc<OccupancyMap>, plan: &Plan, conditions: Conditions) -> Plan {
    verify(map, plan).unwrap();
    assert!(plan.solved(), "{conditions:?}");
    let trace = simulate(map, plan, conditions).unwrap();
    verify(map, &trace).unwrap_or_else(|error| panic!("{conditions:?}: {error}"));
    for (driven, planned) in trace.robots.iter().zip(&plan.robots) {
        assert_eq!(driven.status, Status::Planned, "{conditions:?}: {}", driven.robot.name);
        let left = driven.trajectory.last().position - planned.trajectory.last().position;
        assert!(left.norm() < 0.02, "{conditions:?}: {}", driven.robot.name);
    }
    trace
}

fn trajectory(waypoints: &[(f64, f64, f64)]) -> Trajectory {
    Trajectory::new(waypoints.iter().map(|&(t, x, y)| Waypoint::new(t, x, y, 0.0)).collect())
        .unwrap()
}

/// A plan for robots of radius 0.5 m and speed 1 m/s.
fn by_hand(safety_margin: f64, robots: &[&[(f64, f64, f64)]]) -> Plan {
    let entry = |(index, waypoints): (usize, &&[_])| RobotPlan {
        robot: Robot::new(format!("r{index}"), 0.5 - safety_margin, 1.0),
        status: Status::Planned,
        message: String::new(),
        trajectory: trajectory(waypoints),
    };
    Plan {
        robots: robots.iter().enumerate().map(entry).collect(),
        safety_margin,
        ..Plan::default()
    }
}

#[test]
fn late_robots_arrive_without_contact_and_collide_without_grants() {
    let mut collided = 0;
    for seed in 0..17 {
        let trial = Trial::seeded(seed, 2 + 3 * seed as usize).unwrap();
        let plan = planned(&trial);
        let network = Network { loss: 0.2, latency: 0.2, seed };
        assert_drives(&trial.map, &plan, Conditions { network, ..delayed(seed) });
        let blind = simulate(&trial.map, &plan, Conditions { grants: false, ..delayed(seed) });
        collided += usize::from(least_clearance(&trial.map, &blind.unwrap()).least() < 0.0);
    }
    assert!(collided >= 12, "only {collided} runs collided without grants");
}

#[test]
fn grants_cost_at_most_a_tenth_without_delays() {
    let (mut with, mut without) = (0.0, 0.0);
    for seed in 100..108 {
        let trial = Trial::seeded(seed, 20).unwrap();
        let plan = planned(&trial);
        with += assert_drives(&trial.map, &plan, Conditions::default()).sum_of_costs();
        let blind = Conditions { grants: false, ..Conditions::default() };
        without += simulate(&trial.map, &plan, blind).unwrap().sum_of_costs();
    }
    assert!(with <= 1.1 * without, "{with} s against {without} s");
}

#[test]
fn plans_with_no_margin_and_no_turn_rate_are_driven_without_contact() {
    for seed in 200..208 {
        let mut trial = Trial::seeded(seed, 20).unwrap();
        trial.options.safety_margin = 0.0;
        trial.options.moves = if seed % 2 == 0 { Moves::AnyAngle } else { Moves::Cardinal };
        for task in &mut trial.request.tasks {
            task.robot = Robot::new(&task.robot.name, 0.4, 1.0);
        }
        assert_drives(&trial.map, &planned(&trial), delayed(seed));
    }
}

#[test]
fn a_ring_of_touching_robots_does_not_deadlock() {
    // On a square of side √2, each robot touches the next as both pass the middle of a side.
    let side = 2_f64.sqrt();
    let corners = [(4.0, 4.0), (4.0 + side, 4.0), (4.0 + side, 4.0 + side), (4.0, 4.0 + side)];
    let round = |first: usize| -> Vec<_> {
        (0..3)
            .map(|k| (k as f64 * side, corners[(first + k) % 4].0, corners[(first + k) % 4].1))
            .collect()
    };
    let rounds: Vec<_> = (0..4).map(round).collect();
    let rounds: Vec<&[_]> = rounds.iter().map(Vec::as_slice).collect();
    for margin in [0.1, 0.0] {
        assert_drives(&room(), &by_hand(margin, &rounds), delayed(1));
    }
}

#[test]
fn a_convoy_that_starts_inside_its_margins_drives_off() {
    let mut plan =
        by_hand(0.0, &[&[(0.0, 1.0, 5.0), (6.0, 7.0, 5.0)], &[(0.0, 2.1, 5.0), (6.0, 8.1, 5.0)]]);
    plan.safety_margin = 0.2;
    assert_drives(&room(), &plan, delayed(2));
}

#[test]
fn robots_whose_paths_do_not_meet_do_not_wait_for_each_other() {
    let (ours, theirs) = ([(0.0, 1.0, 5.0), (8.0, 9.0, 5.0)], [(0.0, 9.0, 6.0), (8.0, 1.0, 6.0)]);
    let alone = assert_drives(&room(), &by_hand(0.1, &[&ours]), delayed(3));
    let together = assert_drives(&room(), &by_hand(0.1, &[&ours, &theirs]), delayed(3));
    assert_eq!(alone.robots[0].trajectory, together.robots[0].trajectory);
}

#[test]
fn a_late_robot_yields_to_an_obstacle_that_it_was_to_pass_first() {
    let mut plan = by_hand(0.1, &[&[(0.0, 1.0, 5.0), (8.0, 9.0, 5.0)]]);
    let trajectory = trajectory(&[(0.0, 5.0, 0.5), (1.0, 5.0, 0.5), (10.0, 5.0, 9.5)]);
    plan.obstacles.push(MovingObstacle {
        name: "person".into(),
        radius: 0.3,
        margin: 0.0,
        trajectory,
    });
    assert_drives(&room(), &plan, Conditions::default());
}

#[test]
fn odd_plans_are_driven_too() {
    let waits_for_days = [(0.0, 1.0, 1.0), (1e6, 1.0, 1.0), (1e6 + 5.0, 6.0, 1.0)];
    let there_and_back = [(0.0, 1.0, 3.0), (2.0, 3.0, 3.0), (4.0, 1.0, 3.0), (4.001, 1.0, 3.0001)];
    for robots in [&[][..], &[&[(0.0, 1.0, 1.0)][..]], &[&waits_for_days], &[&there_and_back]] {
        let plan = by_hand(0.0, robots);
        let trace = assert_drives(&room(), &plan, delayed(4));
        for (driven, planned) in trace.robots.iter().zip(&plan.robots) {
            assert!((driven.trajectory.length() - planned.trajectory.length()).abs() < 1e-3);
        }
    }
}

#[test]
fn a_seed_always_gives_the_same_run() {
    let trial = Trial::seeded(7, 8).unwrap();
    let plan = planned(&trial);
    let [first, again, other] =
        [1, 1, 2].map(|seed| simulate(&trial.map, &plan, delayed(seed)).unwrap());
    assert_eq!(first, again);
    assert_ne!(first, other);
}
