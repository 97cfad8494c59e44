//! Whole fleets: mixed robots, turned maps, turning, obstacles and determinism.

use crate::scenes::*;
use aa_sipp_fleet::map::Frame;
use aa_sipp_fleet::model::*;
use std::f64::consts::{FRAC_PI_2, PI};

#[test]
fn mixed_fleets_on_turned_maps_are_safe_with_any_options() {
    let (mut planned, mut robots) = (0, 0);
    for mut random in cases(150) {
        let count = random.usize(1..14);
        let (map, mut fleet) = mixed_scene(&mut random, count, 0.0);
        for index in 0..random.usize(..3) {
            let mut time = between(&mut random, -6.0, 0.0);
            let points = [(); 3].map(|()| {
                let local = [10.0, 8.0].map(|side| between(&mut random, -2.0, side + 2.0));
                let world = map.frame().to_world(local.into());
                time += between(&mut random, 2.0, 12.0);
                (time, world.x, world.y)
            });
            fleet.obstacles.push(obstacle(&format!("person{index}"), 0.25, &points));
        }
        let options = Options {
            moves: if random.u8(..5) == 0 { Moves::Cardinal } else { Moves::AnyAngle },
            collision_test: if random.u8(..5) == 0 {
                CollisionTest::Paper
            } else {
                CollisionTest::Exact
            },
            order: Order::Random,
            seed: random.u64(..),
            safety_margin: random.choice([0.0, 0.0, 0.08]).unwrap(),
            time_margin: random.choice([0.0, 0.0, 1.5]).unwrap(),
            ..unhurried()
        };
        let plan = plan(&map, &fleet, &options);
        planned += statuses(&plan).iter().filter(|&&status| status == Status::Planned).count();
        robots += plan.robots.len();
    }
    assert!(planned * 10 > robots * 8, "only {planned} of {robots} robots were planned");
}

#[test]
fn plans_are_the_same_at_any_thread_count() {
    for mut random in cases(6) {
        let (map, free) = scattered(&mut random, 20, 0.15);
        let fleet = shuffled_fleet(&mut random, &free, 50);
        let with = |threads| {
            plan(&map, &fleet, &Options { threads, order: Order::Random, ..unhurried() }).robots
        };
        assert!([2, 5].map(with).iter().all(|robots| *robots == with(1)));
    }
}

/// So many robots are planned in batches, in which some collide and are planned again.
#[test]
fn a_thousand_robots_get_the_same_plan_at_any_thread_count() {
    let (map, mut free) = scattered(&mut fastrand::Rng::with_seed(3), 150, 0.03);
    // Each trip stays within a square of 30 cells.
    free.retain(|&(x, y)| x % 2 == 0 && y % 2 == 0);
    free.truncate(2200);
    free.sort_by_key(|&(x, y)| (x / 30, if x / 30 % 2 == 0 { y / 30 } else { 4 - y / 30 }));
    let trips = free.chunks(2).enumerate();
    let request = request(trips.map(|(index, ends)| on_cells(index, ends[0], ends[1])));
    let [one, three] =
        [1, 3].map(|threads| solve(&map, &request, &Options { threads, ..unhurried() }));
    assert_eq!(one.robots, three.robots);
}

#[test]
fn head_on_diagonal_and_close_following_robots_are_planned() {
    let head_on =
        [task("a", 0.25, (1.0, 3.0), (5.0, 3.0)), task("b", 0.25, (5.0, 3.0), (1.0, 3.0))];
    let diagonal =
        [task("a", 0.25, (1.0, 1.0), (5.0, 5.0)), task("b", 0.25, (5.0, 1.0), (1.0, 5.0))];
    let following =
        [task("a", 0.25, (1.5, 3.0), (5.5, 3.0)), task("b", 0.25, (1.0, 3.0), (5.0, 3.0))];
    let cost = |pair| solve(&open_floor(6.0, 6.0), &request(pair), &unhurried()).sum_of_costs();
    assert!((16.01..17.0).contains(&cost(head_on)));
    assert!((22.7..24.0).contains(&cost(diagonal)));
    assert!((cost(following) - 16.0).abs() < 1e-6, "touching is legal");
}

#[test]
fn a_turned_and_shifted_map_gives_the_same_plan_in_its_own_place() {
    let wall = |x: f64, y: f64| (2.9..3.1).contains(&x) && y < 4.0;
    let route = |frame: Frame| {
        let [start, goal] = [[1.03, 1.0], [5.0, 1.07]].map(|local| frame.to_world(local.into()));
        let fleet = request([task("a", 0.2, (start.x, start.y), (goal.x, goal.y))]);
        let plan = solve(&painted((6.0, 6.0), 0.05, frame, wall), &fleet, &unhurried());
        Vec::from_iter(
            plan.robots[0].trajectory.waypoints().iter().map(|w| frame.to_local(w.position)),
        )
    };
    let (plain, turned) = (route(Frame::default()), route(Frame::new(-21.2, -14.9, 1.56)));
    assert!(plain.iter().any(|point| point.y > 4.0) && plain.len() == turned.len());
    assert!(plain.iter().zip(&turned).all(|(a, b)| (a - b).norm() < 1e-9));
}

#[test]
fn turns_take_their_time_and_show_in_the_waypoints() {
    let robot = Robot { max_turn_rate: Some(0.5), ..Robot::new("a", 0.2, 0.5) };
    let errand =
        Task::new(robot, Place::facing(1.0, 1.0, FRAC_PI_2), Place::facing(3.0, 1.0, -FRAC_PI_2));
    let plan = solve(&open_floor(4.0, 4.0), &request([errand]), &unhurried());
    let expected = [
        (0.0, 1.0, FRAC_PI_2),
        (PI, 1.0, 0.0),
        (PI + 4.0, 3.0, 0.0),
        (2.0 * PI + 4.0, 3.0, -FRAC_PI_2),
    ];
    assert_eq!(
        plan.robots[0].trajectory.waypoints(),
        expected.map(|(t, x, yaw)| Waypoint::new(t, x, 1.0, yaw))
    );
}

#[test]
fn poses_in_a_blocked_cell_or_in_one_cell_are_kept_exactly() {
    // The cells are 0.5 m. The wall ends at 0.55, inside the start's cell; both goals share a cell.
    let map = painted((6.0, 4.0), 0.05, Frame::default(), |x, _| x < 0.55);
    let fleet = request([
        task("a", 0.25, (0.81, 2.0), (4.02, 2.02)),
        task("b", 0.25, (2.0, 3.0), (4.48, 2.48)),
    ]);
    assert_eq!(solve(&map, &fleet, &unhurried()).cell_size, 0.5);
}

#[test]
fn a_robot_at_its_goal_stays_unless_it_must_let_another_pass() {
    let map = drawn(&[".......", "###.###"]);
    let idle = on_cells(0, (3, 0), (3, 0));
    assert_eq!(
        solve(&map, &request([idle.clone()]), &unhurried()).robots[0].trajectory.waypoints().len(),
        1
    );
    let plan = solve(&map, &request([idle, on_cells(1, (0, 0), (6, 0))]), &unhurried());
    assert!((plan.robots[0].trajectory.length() - 2.0).abs() < 1e-9);
}

#[test]
fn a_robot_waits_for_an_obstacle_that_crosses_its_goal_late() {
    let mut fleet = request([task("a", 0.25, (1.0, 2.0), (3.0, 2.0))]);
    fleet.obstacles.push(obstacle("cart", 0.25, &[(50.0, 3.0, -3.0), (60.0, 3.0, 7.0)]));
    let cost = solve(&open_floor(6.0, 4.0), &fleet, &unhurried()).sum_of_costs();
    assert!((55.5..56.5).contains(&cost), "{cost}");
}

#[test]
fn an_empty_request_gives_an_empty_plan() {
    assert_eq!(solve(&open_floor(1.0, 1.0), &request([]), &unhurried()).makespan(), 0.0);
}

#[test]
fn robots_that_fill_a_pixel_with_their_margin_plan_as_the_papers_robots_do() {
    for mut random in cases(5) {
        let (map, free) = scattered(&mut random, 16, 0.15);
        let mut fleet = shuffled_fleet(&mut random, &free, 6);
        let bare = plan(&map, &fleet, &unhurried()).sum_of_costs();
        fleet.tasks.iter_mut().for_each(|task| task.robot.radius = 0.4);
        let with_margin = plan(&map, &fleet, &Options { safety_margin: 0.1, ..unhurried() });
        assert!((with_margin.sum_of_costs() - bare).abs() < 1e-6);
    }
}
