//! Robots that cannot be planned, and requests that cannot be used.

use crate::scenes::*;
use aa_sipp_fleet::fleet::{PlanError, Planner};
use aa_sipp_fleet::map::{Frame, MapError};
use aa_sipp_fleet::model::Status::*;
use aa_sipp_fleet::model::*;

fn names_both(robot: &RobotPlan, other: &str) -> bool {
    [robot.robot.name.as_str(), other]
        .iter()
        .all(|name| robot.message.contains(&format!("{name:?}")))
}

#[test]
fn each_fault_of_a_start_or_goal_has_its_own_status() {
    let map = drawn(&[".......#.", ".......##", "...#.....", "........."]);
    let fleet = request([
        on_cells(0, (20, 0), (0, 0)),
        on_cells(1, (1, 3), (0, 20)),
        on_cells(2, (3, 2), (1, 0)),
        on_cells(3, (2, 0), (7, 1)),
        on_cells(4, (4, 1), (8, 0)),
        on_cells(5, (0, 1), (8, 3)),
    ]);
    let expected = [StartOutsideMap, GoalOutsideMap, StartOccupied, GoalOccupied, NoRoute, Planned];
    assert_eq!(statuses(&plan(&map, &fleet, &unhurried())), expected);
}

#[test]
fn a_robot_planned_earlier_goes_round_one_that_turns_out_to_have_no_route() {
    let map = drawn(&["............#.", "............##"]);
    let fleet = request([on_cells(0, (0, 0), (11, 0)), on_cells(1, (9, 0), (13, 0))]);
    let plan = plan(&map, &fleet, &Options { order: Order::Given, ..unhurried() });
    assert_eq!(statuses(&plan), [Planned, NoRoute]);
    assert!(plan.robots[0].trajectory.length() > 11.0);
}

#[test]
fn shared_goals_and_overlapping_starts_name_both_robots() {
    let map = open_floor(6.0, 6.0);
    for second_goal in [(4.0, 4.0), (4.3, 4.0)] {
        let fleet = request([
            task("a", 0.2, (1.0, 1.0), (4.0, 4.0)),
            task("b", 0.2, (2.0, 1.0), second_goal),
        ]);
        let plan = plan(&map, &fleet, &unhurried());
        assert_eq!(statuses(&plan), [Planned, GoalConflict]);
        assert!(names_both(&plan.robots[1], "a"));
    }
    let fleet =
        request([task("a", 0.2, (1.0, 1.0), (4.0, 4.0)), task("b", 0.2, (1.3, 1.0), (2.0, 4.0))]);
    let plan = plan(&map, &fleet, &unhurried());
    assert_eq!(statuses(&plan), [StartConflict; 2]);
    assert!(names_both(&plan.robots[0], "b") && names_both(&plan.robots[1], "a"));
}

#[test]
fn an_obstacle_that_takes_the_start_the_goal_or_the_way_is_named() {
    let map = drawn(&["......."]);
    for (x, status) in [(0.7, StartConflict), (6.0, GoalConflict), (3.0, Blocked)] {
        let mut fleet = request([on_cells(0, (0, 0), (6, 0))]);
        fleet.obstacles.push(obstacle("cart", 0.3, &[(0.0, x, 0.5)]));
        let plan = plan(&map, &fleet, &unhurried());
        assert_eq!(statuses(&plan), [status]);
        assert!(names_both(&plan.robots[0], "cart"), "{}", plan.robots[0].message);
    }
}

#[test]
fn a_swap_in_a_closed_corridor_is_blocked_and_the_others_still_go() {
    let map = drawn(&["........", "########", "........"]);
    let fleet = request([
        on_cells(0, (0, 0), (7, 0)),
        on_cells(1, (7, 0), (0, 0)),
        on_cells(2, (0, 2), (7, 2)),
    ]);
    let plan = plan(&map, &fleet, &unhurried());
    assert_eq!(statuses(&plan), [Blocked, Blocked, Planned]);
    assert!(names_both(&plan.robots[0], "r1") && names_both(&plan.robots[1], "r0"));
}

#[test]
fn a_start_shut_in_a_pocket_of_a_large_map_has_no_route() {
    let pocket = |x: f64, y: f64| (4.0..4.5).contains(&x.max(y));
    let map = painted((150.0, 150.0), 0.25, Frame::default(), pocket);
    let plan = plan(&map, &request([task("a", 0.2, (1.0, 1.0), (140.0, 140.0))]), &unhurried());
    assert_eq!(statuses(&plan), [NoRoute]);
}

#[test]
fn running_out_of_time_or_an_interrupt_leaves_everyone_standing() {
    let (map, fleet) = (
        drawn(&["....", "...."]),
        request([on_cells(0, (0, 0), (3, 0)), on_cells(1, (3, 0), (0, 0))]),
    );
    assert_eq!(
        statuses(&plan(&map, &fleet, &Options { time_limit: 1e-6, ..unhurried() })),
        [TimedOut; 2]
    );
    let interrupt = Interrupt::default();
    interrupt.stop();
    assert_eq!(
        statuses(&Planner::new(map).plan(&fleet, &unhurried(), &interrupt).unwrap()),
        [TimedOut; 2]
    );
}

#[test]
fn a_plan_cut_short_at_any_moment_is_safe() {
    for mut random in cases(30) {
        let (map, free) = scattered(&mut random, 14, 0.1);
        let time_limit = between(&mut random, 0.001, 0.06);
        plan(&map, &shuffled_fleet(&mut random, &free, 70), &Options { time_limit, ..unhurried() });
    }
}

#[test]
fn bad_numbers_and_names_are_refused_by_field() {
    let planner = Planner::new(open_floor(40.0, 40.0));
    let refusal = |tasks: &[Task]| {
        planner.plan(&request(tasks.to_vec()), &unhurried(), &Interrupt::default()).unwrap_err()
    };
    let good = task("a", 0.2, (1.0, 1.0), (3.0, 3.0));
    let with = |robot: Robot| [Task { robot, ..good.clone() }];
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            refusal(&with(Robot::new("a", bad, 1.0)))
                .to_string()
                .starts_with("robot \"a\": radius")
        );
        assert!(
            refusal(&with(Robot::new("a", 0.2, bad)))
                .to_string()
                .starts_with("robot \"a\": max_speed")
        );
    }
    assert_eq!(
        refusal(&[good.clone(), good.clone()]).to_string(),
        "robot \"a\": name is used twice"
    );
    assert!(matches!(
        refusal(&with(Robot::new("a", 0.001, 1.0))),
        PlanError::Map(MapError::TooManyCells { .. })
    ));
}

#[test]
fn the_extremes_of_every_range_give_a_plan_or_a_reason() {
    for mut random in cases(150) {
        let mut extreme = |values: &[f64]| *random.choice(values).unwrap();
        let mut fleet = request([
            task("a", 0.2, (0.5, 0.5), (3.5, 3.5)),
            task("b", 0.2, (3.5, 3.5), (0.5, 0.5)),
        ]);
        for task in &mut fleet.tasks {
            task.robot.radius = extreme(&[0.05, 0.2, 0.2, 0.5, 1e3]);
            task.robot.max_speed = extreme(&[1e-3, 1.0, 1e3]);
            task.robot.max_turn_rate = Some(extreme(&[1e-3, 1.0, 1e3]));
            task.goal.yaw = Some(extreme(&[0.0, 3.0, -1e3]));
            task.start.position.x =
                extreme(&[task.start.position.x, task.start.position.x, 2.0, -1e9]);
        }
        let (far, long) = (extreme(&[5.0, 1e4, 1e8]), extreme(&[1e5, 1e8]));
        fleet.obstacles.push(obstacle(
            "c",
            extreme(&[1e-3, 0.3, 1e3]),
            &[(0.0, -far, 2.0), (long, far, 2.5)],
        ));
        let options = Options {
            time_margin: extreme(&[0.0, 1e3]),
            cell_size: Some(extreme(&[0.1, 0.4, 1e3])),
            ..unhurried()
        };
        plan(&open_floor(4.0, 4.0), &fleet, &options);
    }
}
