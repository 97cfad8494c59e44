//! One plan for each kind of violation, beside the nearest plan that is safe.

use crate::{plan, robot, trajectory};
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{MovingObstacle, Plan, RobotPlan, Status};
use aa_sipp_fleet::verify::{Violation, least_clearance, verify};
use std::f64::consts::{FRAC_PI_2, SQRT_2};

/// 20 m square, with one blocked pixel from (10, 10) to (11, 11).
fn map() -> OccupancyMap {
    OccupancyMap::from_fn(20, 20, 1.0, Frame::default(), |x, y| (x, y) == (10, 10)).unwrap()
}

fn only_violation(plan: &Plan) -> Violation {
    let violations = verify(&map(), plan).unwrap_err();
    assert_eq!(violations.as_slice().len(), 1, "{violations:?}");
    violations.as_slice()[0].clone()
}

fn turning(rows: &[[f64; 4]]) -> Plan {
    let mut entry = robot("a", rows);
    entry.robot.max_turn_rate = Some(1.0);
    plan([entry])
}

#[test]
fn catches_a_head_on_swap_between_waypoints() {
    let swap = plan([
        robot("a", &[[0.0, 1.0, 1.0, 0.0], [8.0, 9.0, 1.0, 0.0]]),
        robot("b", &[[0.0, 9.0, 1.0, 0.0], [8.0, 1.0, 1.0, 0.0]]),
    ]);
    let message = only_violation(&swap).to_string();
    assert!(message.starts_with(r#"robots "a" and "b" collide"#), "{message}");
}

#[test]
fn touching_is_legal_and_a_graze_of_ten_microns_is_not() {
    let passing = |y| {
        plan([
            robot("a", &[[0.0, 1.0, 1.0, 0.0], [17.0, 18.0, 1.0, 0.0]]),
            robot("b", &[[0.0, 18.0, y, 0.0], [17.0, 1.0, y, 0.0]]),
        ])
    };
    assert_eq!(verify(&map(), &passing(2.0)), Ok(()));
    let Violation::Collision { t, overlap, .. } = only_violation(&passing(2.0 - 1e-5)) else {
        panic!("expected a collision");
    };
    assert!((t - 8.5).abs() < 0.01 && overlap <= 1.001e-5);
}

#[test]
fn following_round_a_corner_collides() {
    let following = plan([
        robot("a", &[[0.0, 2.0, 1.0, 0.0], [1.0, 2.0, 2.0, 0.0]]),
        robot("b", &[[0.0, 1.0, 1.0, 0.0], [1.0, 2.0, 1.0, 0.0]]),
    ]);
    assert!(matches!(only_violation(&following), Violation::Collision { .. }));
}

#[test]
fn a_robot_occupies_its_start_before_it_leaves_and_its_goal_for_ever() {
    let passer = |t: f64| robot("a", &[[t, 1.0, 1.0, 0.0], [t + 8.0, 9.0, 1.0, 0.0]]);
    let leaving = robot("b", &[[100.0, 5.0, 1.0, 0.0], [104.0, 5.0, 5.0, 0.0]]);
    let arriving = robot("b", &[[100.0, 5.0, 5.0, 0.0], [104.0, 5.0, 1.0, 0.0]]);
    assert!(verify(&map(), &plan([passer(0.0), leaving.clone()])).is_err());
    assert!(verify(&map(), &plan([passer(1e6), leaving])).is_ok());
    assert!(verify(&map(), &plan([passer(0.0), arriving.clone()])).is_ok());
    assert!(verify(&map(), &plan([passer(1e6), arriving])).is_err());
}

#[test]
fn catches_a_clipped_corner() {
    let past_corner = |distance: f64| {
        let sum = 20.0 - distance * SQRT_2;
        plan([robot("a", &[[0.0, 5.0, sum - 5.0, 0.0], [20.0, sum - 5.0, 5.0, 0.0]])])
    };
    assert_eq!(verify(&map(), &past_corner(0.5)), Ok(()));
    let Violation::Wall { t, overlap, .. } = only_violation(&past_corner(0.499)) else {
        panic!("expected a wall");
    };
    assert!((t - 10.0).abs() < 1e-9 && (overlap - 0.001).abs() < 1e-9);
}

#[test]
fn catches_a_small_robot_that_crosses_a_pixel_far_from_its_corners() {
    let mut small = robot("a", &[[0.0, 5.0, 10.5, 0.0], [10.0, 15.0, 10.5, 0.0]]);
    small.robot.radius = 0.01;
    assert!(matches!(only_violation(&plan([small])), Violation::Wall { .. }));
}

#[test]
fn the_edge_of_the_map_is_a_wall() {
    assert_eq!(verify(&map(), &plan([robot("a", &[[0.0, 0.5, 19.5, 0.0]])])), Ok(()));
    for [x, y] in [[0.49, 5.0], [5.0, 19.51], [-1e9, 1e9]] {
        let outside = plan([robot("a", &[[0.0, x, y, 0.0]])]);
        assert!(matches!(only_violation(&outside), Violation::Wall { .. }));
    }
}

#[test]
fn catches_a_teleport_also_in_tiny_steps() {
    let jump = plan([robot("a", &[[1.0, 1.0, 1.0, 0.0], [1.0, 4.0, 1.0, 0.0]])]);
    assert_eq!(
        only_violation(&jump),
        Violation::Teleport { robot: "a".into(), t: 1.0, distance: 3.0 }
    );
    let creep: Vec<_> = (0..100).map(|i| [0.0, 1.0 + f64::from(i) * 5e-7, 1.0, 0.0]).collect();
    assert!(matches!(only_violation(&plan([robot("a", &creep)])), Violation::Teleport { .. }));
}

#[test]
fn catches_speeding_even_after_a_long_wait() {
    let arriving_at =
        |t| plan([robot("a", &[[0.0, 1.0, 1.0, 0.0], [50.0, 1.0, 1.0, 0.0], [t, 4.0, 5.0, 0.0]])]);
    assert_eq!(verify(&map(), &arriving_at(55.0)), Ok(()));
    assert!(matches!(only_violation(&arriving_at(54.999)), Violation::Speed { t: 50.0, .. }));
}

#[test]
fn catches_a_turn_that_is_too_fast() {
    let turn_in = |t| turning(&[[0.0, 1.0, 1.0, 0.0], [t, 1.0, 1.0, 1.5]]);
    assert_eq!(verify(&map(), &turn_in(1.5)), Ok(()));
    assert!(matches!(only_violation(&turn_in(1.499)), Violation::TurnRate { .. }));
    assert!(matches!(only_violation(&turn_in(0.0)), Violation::TurnRate { .. }));
    let short_way_round = turning(&[[0.0, 1.0, 1.0, 3.1], [0.1, 1.0, 1.0, -3.1]]);
    assert_eq!(verify(&map(), &short_way_round), Ok(()));
}

#[test]
fn catches_a_turn_that_is_left_out() {
    let north_facing = |yaw| [[0.0, 1.0, 1.0, yaw], [4.0, 1.0, 5.0, yaw]];
    assert!(matches!(only_violation(&turning(&north_facing(0.0))), Violation::Sideways { .. }));
    assert_eq!(verify(&map(), &turning(&north_facing(FRAC_PI_2))), Ok(()));
    assert_eq!(verify(&map(), &turning(&north_facing(-FRAC_PI_2))), Ok(()));
    assert_eq!(verify(&map(), &plan([robot("a", &north_facing(0.0))])), Ok(()));
    let arc = turning(&[[0.0, 1.0, 1.0, 0.0], [2.0, 2.0, 2.0, FRAC_PI_2]]);
    assert_eq!(verify(&map(), &arc), Ok(()));
}

#[test]
fn only_planned_robots_answer_for_obstacles_and_for_unplanned_robots() {
    let standing = |name, status| RobotPlan { status, ..robot(name, &[[0.0, 9.4, 10.5, 0.0]]) };
    let person = MovingObstacle {
        name: "person".into(),
        radius: 0.3,
        margin: 0.0,
        trajectory: trajectory(&[[0.0, 9.4, 1.0, 0.0], [5.0, 9.4, 19.0, 0.0]]),
    };
    let among_people = |robots| Plan { robots, obstacles: vec![person.clone()], ..Plan::default() };
    let failed = || standing("failed", Status::StartConflict);
    let in_wall = RobotPlan { trajectory: trajectory(&[[0.0, 10.0, 10.5, 0.0]]), ..failed() };

    assert_eq!(verify(&map(), &among_people(vec![failed(), in_wall])), Ok(()));
    let hit = only_violation(&among_people(vec![standing("a", Status::Planned)]));
    assert!(matches!(hit, Violation::Obstacle { .. }));
    let hit = only_violation(&plan([failed(), standing("a", Status::Planned)]));
    assert!(matches!(hit, Violation::Collision { .. }));
    let still_moving = trajectory(&[[0.0, 5.0, 10.5, 0.0], [4.0, 9.0, 10.5, 0.0]]);
    let hit = only_violation(&plan([failed(), RobotPlan { trajectory: still_moving, ..failed() }]));
    assert!(matches!(hit, Violation::Collision { .. }));
}

#[test]
fn a_radius_that_is_not_a_number_passes_nothing() {
    let mut entry = robot("a", &[[0.0, 10.5, 10.5, 0.0]]);
    entry.robot.radius = f64::NAN;
    assert!(matches!(only_violation(&plan([entry])), Violation::Invalid(_)));
}

#[test]
fn finds_the_one_collision_among_ten_thousand_robots() {
    let floor = OccupancyMap::from_fn(300, 300, 1.0, Frame::default(), |_, _| false).unwrap();
    let marching = (0..10_000).map(|index| {
        let (x, y) = (f64::from(index % 100) * 2.0 + 1.0, f64::from(index / 100) * 2.0 + 1.0);
        robot(&format!("r{index}"), &[[0.0, x, y, 0.0], [50.0, x + 30.0, y + 40.0, 0.0]])
    });
    let mut fleet = plan(marching.collect::<Vec<_>>());
    assert_eq!(verify(&floor, &fleet), Ok(()));
    fleet.robots.push(robot("late", &[[0.0, 229.5, 239.5, 0.0]]));
    assert!(verify(&floor, &fleet).unwrap_err().to_string().contains(r#""r9999" and "late""#));
}

#[test]
fn least_clearance_names_the_closest_approaches_however_wide() {
    let apart = plan([
        robot("a", &[[0.0, 3.0, 8.0, 0.0], [14.0, 17.0, 8.0, 0.0]]),
        robot("b", &[[0.0, 7.0, 17.0, 0.0]]),
    ]);
    let clearance = least_clearance(&map(), &apart);
    let (robots, walls) = (clearance.robots.clone().unwrap(), clearance.walls.clone().unwrap());
    assert!((robots.gap - 8.0).abs() < 1e-9 && (robots.t - 4.0).abs() < 1e-9);
    assert_eq!((walls.robot.as_str(), robots.other.as_deref()), ("a", Some("b")));
    assert!((clearance.least() - 1.5).abs() < 1e-9);
    assert_eq!(least_clearance(&map(), &Plan::default()).least(), f64::INFINITY);
}
