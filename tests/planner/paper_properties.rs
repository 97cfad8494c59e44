//! The paper's Properties 1 to 3, and its collision test.

use crate::scenes::*;
use aa_sipp_fleet::geometry::{Motion, Point};
use aa_sipp_fleet::model::*;
use fastrand::Rng;
use std::collections::BTreeSet;

type Cell = (usize, usize);

fn on_the_grid(moves: Moves) -> Options {
    Options { moves, cell_size: Some(1.0), ..unhurried() }
}

/// One robot, and a planned fleet as its moving obstacles.
fn among_traffic(random: &mut Rng) -> (Map, Vec<Cell>, Request) {
    let density = between(random, 0.0, 0.25);
    let (map, free) = scattered(random, 14, density);
    let count = random.usize(2..16);
    let mut fleet = shuffled_fleet(random, &free, count);
    let task = fleet.tasks.pop().unwrap();
    fleet
        .tasks
        .iter_mut()
        .for_each(|task| task.robot.max_speed = random.choice([0.3, 1.0, 1.0, 2.0]).unwrap());
    let moves = random.choice([Moves::AnyAngle, Moves::Cardinal]).unwrap();
    let obstacles =
        plan(&map, &fleet, &on_the_grid(moves)).robots.into_iter().map(|robot| MovingObstacle {
            name: robot.robot.name,
            radius: 0.5,
            margin: 0.0,
            trajectory: robot.trajectory,
        });
    (map, free, Request { tasks: vec![task], obstacles: obstacles.collect() })
}

/// The cost of the best path of whole-second waits and cardinal steps, by breadth-first search.
fn brute_force_cost(free: &[Cell], request: &Request) -> Option<f64> {
    let mut traffic = Vec::new();
    for obstacle in &request.obstacles {
        let (all, last) = (obstacle.trajectory.waypoints(), obstacle.trajectory.last());
        traffic.extend(
            all.windows(2).map(|w| Motion::between(w[0].position, w[1].position, w[0].t, w[1].t)),
        );
        traffic.push(Motion::standing(last.position, last.t, 1e9));
    }
    let is_safe =
        |motion: Motion| traffic.iter().all(|other| !motion.comes_within(other, 1.0 - 1e-9));
    let centre = |(x, y): Cell| Point::new(x as f64 + 0.5, y as f64 + 0.5);
    let cell = |place: Place| (place.position.x as usize, place.position.y as usize);
    let (free, goal) = (BTreeSet::from_iter(free), cell(request.tasks[0].goal));
    let mut reached = BTreeSet::from([cell(request.tasks[0].start)]);
    for time in (0..70).map(f64::from) {
        if reached.contains(&goal) && is_safe(Motion::standing(centre(goal), time, 1e9)) {
            return Some(time);
        }
        let mut next = BTreeSet::new();
        for &(x, y) in &reached {
            for to in
                [(x, y), (x + 1, y), (x, y + 1), (x.wrapping_sub(1), y), (x, y.wrapping_sub(1))]
            {
                let step = || Motion::between(centre((x, y)), centre(to), time, time + 1.0);
                if free.contains(&to) && !next.contains(&to) && is_safe(step()) {
                    next.insert(to);
                }
            }
        }
        reached = next;
    }
    None
}

fn cost(map: &Map, request: &Request, moves: Moves) -> Option<f64> {
    let plan = plan(map, request, &on_the_grid(moves));
    plan.solved().then(|| plan.sum_of_costs())
}

#[test]
fn property_1_a_path_is_found_whenever_the_grid_has_one() {
    let mut solvable = 0;
    for mut random in cases(150) {
        let (map, free, request) = among_traffic(&mut random);
        let Some(stepwise) = brute_force_cost(&free, &request) else { continue };
        solvable += 1;
        for moves in [Moves::Cardinal, Moves::AnyAngle] {
            let found = cost(&map, &request, moves).expect("brute force has a path");
            assert!(found <= stepwise + 1e-4, "{moves:?}: {found} against {stepwise}");
        }
    }
    assert!(solvable > 75, "only {solvable} cases had a path");
}

#[test]
fn property_2_any_angle_never_costs_more_than_cardinal() {
    let mut cheaper = 0;
    for mut random in cases(500) {
        let (map, _, mut request) = among_traffic(&mut random);
        if random.bool() {
            let task = &mut request.tasks[0];
            for place in [&mut task.start, &mut task.goal] {
                place.position.x += between(&mut random, -0.4, 0.4);
                place.position.y += between(&mut random, -0.4, 0.4);
            }
        }
        let Some(cardinal) = cost(&map, &request, Moves::Cardinal) else { continue };
        let any_angle = cost(&map, &request, Moves::AnyAngle).expect("cardinal SIPP has a path");
        assert!(any_angle <= cardinal + 1e-4, "{any_angle} against {cardinal}");
        cheaper += usize::from(any_angle < cardinal - 0.1);
    }
    assert!(cheaper > 100, "any-angle was cheaper only {cheaper} times");
}

#[test]
fn property_2_holds_on_long_trips_among_pillars() {
    for mut random in cases(12) {
        let (map, free) = scattered(&mut random, 130, 0.06);
        let at = |columns: std::ops::Range<usize>| {
            *free.iter().find(|cell| columns.contains(&cell.0)).unwrap()
        };
        let mut trip = request([on_cells(0, at(0..10), at(120..130))]);
        trip.obstacles.push(obstacle("cart", 4.0, &[(0.0, 65.0, -9.0), (140.0, 65.0, 140.0)]));
        let Some(cardinal) = cost(&map, &trip, Moves::Cardinal) else { continue };
        let any_angle = cost(&map, &trip, Moves::AnyAngle).expect("cardinal SIPP has a path");
        assert!(any_angle <= cardinal + 1e-4, "{any_angle} against {cardinal}");
        let straight = (trip.tasks[0].goal.position - trip.tasks[0].start.position).norm();
        assert!(any_angle < 1.15 * straight, "{any_angle} for {straight} m");
    }
}

#[test]
fn property_3_well_formed_instances_are_solved_in_every_order() {
    // Every endpoint is a bay off one-lane aisles, so no robot at an endpoint shuts another in.
    let lines = [
        "...............",
        ".#.#.#.#.#.#.#.",
        ".#############.",
        ".#.#.#.#.#.#.#.",
        "...............",
    ];
    let map = drawn(&lines);
    for mut random in cases(40) {
        let mut bays: Vec<Cell> = (1..7).flat_map(|bay| [(2 * bay, 1), (2 * bay, 3)]).collect();
        random.shuffle(&mut bays);
        let mut fleet = request((0..6).map(|index| on_cells(index, bays[index], bays[index + 6])));
        fleet
            .tasks
            .iter_mut()
            .for_each(|task| task.robot.max_speed = between(&mut random, 0.2, 3.0));
        for order in [Order::ShortestFirst, Order::Given, Order::LongestFirst, Order::Random] {
            let moves = random.choice([Moves::AnyAngle, Moves::Cardinal]).unwrap();
            solve(&map, &fleet, &Options { order, seed: random.u64(..), ..on_the_grid(moves) });
        }
    }
}

#[test]
fn cardinal_moves_follow_rows_and_columns() {
    let mut random = Rng::with_seed(1);
    let (map, free) = scattered(&mut random, 16, 0.05);
    let plan = solve(&map, &shuffled_fleet(&mut random, &free, 12), &on_the_grid(Moves::Cardinal));
    for pair in plan.robots.iter().flat_map(|robot| robot.trajectory.waypoints().windows(2)) {
        let step = pair[1].position - pair[0].position;
        assert!(step.x == 0.0 || step.y == 0.0, "{step}");
    }
}

#[test]
fn the_papers_test_keeps_four_radii_at_a_crossing_where_the_exact_one_needs_less() {
    let map = drawn(&[
        "####.####",
        "####.####",
        "####.####",
        "####.####",
        ".........",
        "####.####",
        "####.####",
    ]);
    let mut crossing = request([on_cells(0, (0, 4), (8, 4))]);
    crossing.obstacles.push(obstacle("other", 0.5, &[(0.0, 4.5, 0.5), (6.0, 4.5, 6.5)]));
    let cost = |collision_test| {
        solve(&map, &crossing, &Options { collision_test, ..unhurried() }).sum_of_costs()
    };
    assert!((cost(CollisionTest::Exact) - (8.0 + 2_f64.sqrt())).abs() < 1e-5);
    assert!((cost(CollisionTest::Paper) - 10.0).abs() < 1e-5);
}

#[test]
fn the_first_robot_in_each_order_drives_undisturbed() {
    let map = open_floor(12.0, 12.0);
    // All three reach the middle after 6 s.
    let fleet = request([
        task("medium", 0.3, (3.0, 6.0), (9.5, 6.0)),
        task("long", 0.3, (6.0, 3.0), (6.0, 11.0)),
        task("short", 0.3, (7.8, 8.4), (4.8, 4.4)),
    ]);
    for (order, first) in [(Order::Given, 0), (Order::LongestFirst, 1), (Order::ShortestFirst, 2)] {
        let plan = solve(&map, &fleet, &Options { order, ..unhurried() });
        let straight: Vec<bool> =
            plan.robots.iter().map(|robot| robot.trajectory.waypoints().len() == 2).collect();
        assert_eq!(straight, [0, 1, 2].map(|robot| robot == first), "{order:?}");
    }
}
