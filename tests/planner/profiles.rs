//! Goal tolerances, priorities, starts in a wall, and what a refusal says about them.

use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::geometry::{Point, Vector};
use aa_sipp_fleet::map::{Frame, Walls};
use aa_sipp_fleet::model::Status::*;
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::{verify, verify_with};
use fastrand::Rng;

fn profile(goal_tolerance: f64, priority: i32, max_start_overlap: f64) -> Profile {
    let mut profile = Profile::default();
    (profile.goal_tolerance, profile.priority) = (goal_tolerance, priority);
    profile.max_start_overlap = max_start_overlap;
    profile
}

fn policy(safety_margin: f64, profile: Profile) -> Policy {
    let mut policy = Policy::from(Options { safety_margin, ..unhurried() });
    policy.profiles = Profiles::new(profile);
    policy
}

fn plan_with(map: &Map, fleet: &Request, policy: &Policy) -> Plan {
    let plan = Planner::new(map.clone()).plan_with(fleet, policy, &Interrupt::default()).unwrap();
    verify_with(map, &plan, &policy.profiles).unwrap();
    plan
}

/// The distance from a world position to the nearest blocked pixel or edge, by trying them all.
fn clearance(map: &Map, place: Point) -> f64 {
    let (place, extent, size) = (map.frame().to_local(place), map.extent(), map.resolution());
    let to_pixel = |(column, row): (usize, usize)| {
        let centre = Point::new(column as f64 + 0.5, row as f64 + 0.5) * size;
        (place - centre).map(|offset| (offset.abs() - size / 2.0).max(0.0)).norm()
    };
    let to_edge = place.coords.min().min((extent - place).min()).max(0.0);
    map.blocked().ones().map(to_pixel).fold(to_edge, f64::min)
}

/// A turned room with a slanted wall and a pillar, and a place in its open middle.
fn slanted_room(random: &mut Rng) -> (Map, Point) {
    let frame = Frame::new(between(random, -9.0, 9.0), 2.0, between(random, -3.0, 3.0));
    let (slope, pillar) = (between(random, -0.2, 0.2), between(random, 0.05, 0.3));
    let is_blocked = |x: f64, y: f64| {
        x < 0.7 + slope * (y - 2.5) || (x - 4.3).abs().max((y - 3.3).abs()) < pillar
    };
    let map = painted((6.0, 5.0), random.choice([0.03, 0.05, 0.1]).unwrap(), frame, is_blocked);
    (map, frame.to_world(Point::new(2.5, 2.0)))
}

/// A place whose clearance is within `range`.
fn near_a_wall(random: &mut Rng, map: &Map, range: std::ops::Range<f64>) -> Point {
    let mut anywhere = || Point::new(between(random, 0.0, 6.0), between(random, 0.0, 5.0));
    let mut places = std::iter::repeat_with(|| map.frame().to_world(anywhere()));
    places.find(|&place| range.contains(&clearance(map, place))).unwrap()
}

fn trip(radius: f64, start: Point, goal: Point) -> Request {
    request([task("a", radius, (start.x, start.y), (goal.x, goal.y))])
}

/// The number that follows `words` in `message`, and the one after a comma if there is one.
fn numbers_after(message: &str, words: &str) -> Vec<f64> {
    let rest = message.split_once(words).unwrap_or_else(|| panic!("{message}")).1;
    rest.split([' ', ',', '(', ')'])
        .filter(|word| !word.is_empty())
        .map_while(|w| w.parse().ok())
        .collect()
}

#[test]
fn a_goal_moves_to_the_nearest_valid_place_and_no_farther_than_its_tolerance() {
    for mut random in cases(40) {
        let (map, start) = slanted_room(&mut random);
        let (radius, margin) = (between(&mut random, 0.15, 0.3), between(&mut random, 0.0, 0.1));
        let goal = near_a_wall(&mut random, &map, 0.0..radius + margin - 0.01);
        let fleet = trip(radius, start, goal);
        let plan = plan_with(&map, &fleet, &policy(margin, profile(2.0, 0, 0.0)));
        let end = plan.robots[0].trajectory.last().position;
        assert!(plan.solved() && clearance(&map, end) > radius + margin - 1e-6, "{plan:?}");
        let shift = (end - goal).norm();
        assert!(plan.notes.iter().any(|note| note.contains(&format!("{shift:.3} m from it"))));

        let walls = Walls::of(&map);
        for step in 0..4000 {
            let (turn, share) = (f64::from(step), f64::from(step % 40 + 1) / 40.0);
            let nearer = goal + Vector::new(turn.cos(), turn.sin()) * share * (shift - 1e-3);
            let nearer = map.frame().to_local(nearer);
            assert!(!walls.is_clear(nearer, nearer, radius + margin), "{nearer} is nearer");
        }
        let with = |tolerance| plan_with(&map, &fleet, &policy(margin, profile(tolerance, 0, 0.0)));
        assert_eq!(statuses(&with(shift + 1e-3)), [Planned]);
        assert_eq!(statuses(&with(shift - 1e-3)), [GoalOccupied]);
    }
}

#[test]
fn a_tolerance_leaves_a_valid_goal_alone_and_finds_a_corridor_that_just_fits() {
    let map = drawn(&["#####", ".....", "#####"]);
    for (goal, end) in
        [((4.25, 1.5), (4.25, 1.5)), ((3.3, 0.9), (3.3, 1.5)), ((5.2, 1.5), (4.5, 1.5))]
    {
        let fleet = request([task("a", 0.5, (0.5, 1.5), goal)]);
        let plan = plan_with(&map, &fleet, &policy(0.0, profile(1.0, 0, 0.0)));
        let last = plan.robots[0].trajectory.last().position;
        assert!((last - Point::new(end.0, end.1)).norm() < 1e-6, "{last} for {goal:?}");
        assert_eq!(plan.notes.is_empty(), goal == end);
    }
}

#[test]
fn a_goal_in_or_behind_a_wall_moves_to_the_side_that_can_be_reached() {
    let map = painted((6.0, 3.0), 0.05, Frame::default(), |x, _| (3.0..3.2).contains(&x));
    for x in [3.15, 3.6] {
        let fleet = request([task("a", 0.2, (1.0, 1.0), (x, 2.0))]);
        let plan = plan_with(&map, &fleet, &policy(0.0, profile(1.0, 0, 0.0)));
        let end = plan.robots[0].trajectory.last().position;
        assert!(plan.solved() && (end - Point::new(2.8, 2.0)).norm() < 1e-5, "{end}");
    }
    let fleet = request([task("a", 0.2, (1.0, 1.0), (5.0, 2.0))]);
    assert_eq!(statuses(&plan_with(&map, &fleet, &policy(0.0, profile(1.0, 0, 0.0)))), [NoRoute]);
}

#[test]
fn a_taken_goal_in_a_dead_end_moves_to_the_open_side() {
    // The aisle opens to the east, and is too narrow for passing.
    let is_blocked = |x: f64, y: f64| {
        (2.0..7.0).contains(&x) && (2.0..4.0).contains(&y) && (x < 2.5 || (y - 3.0).abs() > 0.4)
    };
    let map = painted((10.0, 6.0), 0.05, Frame::default(), is_blocked);
    for start in [(1.0, 3.0), (9.0, 3.0), (4.0, 5.0)] {
        // With two in the aisle, the place behind them is much the nearer one.
        for (taken, tolerance) in [(&[5.0][..], 1.0), (&[5.0, 5.6], 1.5)] {
            let mut fleet = request([task("a", 0.22, start, (5.0, 3.0))]);
            let stays = |&x: &f64| obstacle(&format!("at {x}"), 0.22, &[(0.0, x, 3.0)]);
            fleet.obstacles = taken.iter().map(stays).collect();
            let plan = plan_with(&map, &fleet, &policy(0.1, profile(tolerance, 0, 0.0)));
            assert!(plan.solved(), "from {start:?}: {}", plan.robots[0].message);
            let end = plan.robots[0].trajectory.last().position;
            assert!((end.x - taken[taken.len() - 1] - 0.54).abs() < 0.01, "{end}");
        }
    }
}

#[test]
fn a_goal_in_a_closed_room_with_posts_moves_out_and_no_route_is_said_only_if_true() {
    let is_blocked =
        |x: f64, y: f64| (5.0..5.2).contains(&x) || x > 5.0 && x % 1.2 < 0.1 && y % 1.2 < 0.1;
    let map = painted((12.0, 10.0), 0.05, Frame::default(), is_blocked);
    let fleet = request([task("a", 0.22, (1.0, 1.0), (6.6, 5.4))]);
    let with = |tolerance| plan_with(&map, &fleet, &policy(0.1, profile(tolerance, 0, 0.0)));
    let plan = with(2.5);
    let end = plan.robots[0].trajectory.last().position;
    assert!(plan.solved() && (end - Point::new(4.68, 5.4)).norm() < 1e-3, "{end}");
    assert_eq!(statuses(&with(1.8)), [NoRoute]);

    // Wherever the time limit cuts the search short, the reason is the lack of time.
    let mut hurried = policy(0.1, profile(2.5, 0, 0.0));
    for time_limit in [1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1] {
        hurried.options.time_limit = time_limit;
        let robot = plan_with(&map, &fleet, &hurried).robots.remove(0);
        assert!(matches!(robot.status, Planned | TimedOut), "{}", robot.message);
    }
}

#[test]
fn robots_with_one_goal_gather_round_it_and_the_highest_priority_gets_it() {
    let (map, goal) = (open_floor(8.0, 8.0), Point::new(4.0, 4.0));
    let starts = [(1.0, 1.0), (7.0, 1.0), (7.0, 7.0), (1.0, 7.0)];
    let fleet = request((0..4).map(|i| task(&format!("r{i}"), 0.2, starts[i], (4.0, 4.0))));
    let mut policy = policy(0.1, profile(0.7, 0, 0.0));
    policy.profiles.set("r2", profile(0.7, 1, 0.0));
    let plan = plan_with(&map, &fleet, &policy);
    assert!(plan.solved());
    for (robot, task) in plan.robots.iter().zip(&fleet.tasks) {
        let (end, start) = (robot.trajectory.last().position, task.start.position);
        let expected = if robot.robot.name == "r2" { 0.0 } else { 0.6 };
        assert!(((end - goal).norm() - expected).abs() < 1e-3, "{end}");
        assert!(((end - start).norm() - (goal - start).norm() + expected).abs() < 0.01, "{end}");
    }
}

#[test]
fn a_refusal_gives_the_overlap_and_a_place_that_is_valid_as_printed() {
    for mut random in cases(60) {
        let (map, open) = slanted_room(&mut random);
        let (radius, is_start) = (between(&mut random, 0.15, 0.3), random.bool());
        let needed = if is_start { radius } else { radius + 0.1 };
        let bad = near_a_wall(&mut random, &map, 0.01..needed - 0.002);
        let with = |place| {
            let fleet =
                if is_start { trip(radius, place, open) } else { trip(radius, open, place) };
            plan(&map, &fleet, &Options { safety_margin: 0.1, ..unhurried() }).robots.remove(0)
        };
        let (refused, free) = (with(bad), clearance(&map, bad));
        assert_eq!(refused.status, if is_start { StartOccupied } else { GoalOccupied });
        let overlap = if free < radius { radius - free } else { needed - free };
        let said = numbers_after(&refused.message, "the overlap is");
        assert!(said.first().map_or(overlap < 1e-3, |said| (said - overlap).abs() < 6e-4));
        let place = numbers_after(&refused.message, "nearest valid place is");
        let place = Point::new(place[0], place[1]);
        assert!(clearance(&map, place) < needed + 0.003, "{}", refused.message);
        assert_eq!(with(place).status, Planned, "{}", refused.message);
    }
}

#[test]
fn a_robot_that_starts_in_a_wall_only_gains_clearance_until_it_is_out() {
    for mut random in cases(80) {
        let (map, open) = slanted_room(&mut random);
        let (radius, margin) = (between(&mut random, 0.15, 0.3), between(&mut random, 0.0, 0.1));
        let start = near_a_wall(&mut random, &map, radius - 0.06..radius - 0.001);
        // A goal beside a wall tempts the robot to slide along it.
        let goal = near_a_wall(&mut random, &map, radius + margin..radius + margin + 0.01);
        let mut fleet = trip(radius, start, goal);
        fleet.tasks.push(task("b", 0.2, (open.x, open.y), (open.x + 0.1, open.y)));
        fleet.tasks[0].robot.max_turn_rate = random.bool().then_some(1.0);
        let overlap = radius - clearance(&map, start);
        let with = |allowed| {
            let mut policy = policy(margin, profile(0.0, 0, allowed));
            policy.options.moves = [Moves::AnyAngle, Moves::Cardinal][usize::from(margin < 0.02)];
            policy.options.improve = if margin > 0.09 { 0.05 } else { 0.0 };
            plan_with(&map, &fleet, &policy)
        };
        assert_eq!(with(overlap - 1e-4).robots[0].status, StartOccupied);
        let plan = with(overlap + 1e-4);
        assert!(plan.solved(), "{}", plan.robots[0].message);
        assert!(verify(&map, &plan).is_err(), "without the profile the overlap counts");

        let legs = plan.robots[0].trajectory.waypoints().windows(2);
        let first = legs.map(|leg| leg[1].position - leg[0].position).find(|leg| leg.norm() > 0.0);
        let way = first.unwrap().cap_magnitude(radius);
        let along: Vec<_> =
            (0..=20).map(|i| clearance(&map, start + way * f64::from(i) / 20.0)).collect();
        assert!(
            along.windows(2).all(|pair| pair[1] > pair[0] || pair[1] > radius - 1e-6),
            "{along:?}"
        );
        assert!(along[20] > radius - 1e-6);
    }
}

#[test]
fn a_robot_that_is_wedged_or_has_its_centre_in_a_wall_stays() {
    let in_slot = |x: f64, y: f64| x < 2.0 && !(1.0..1.4).contains(&y);
    let map = painted((5.0, 3.0), 0.05, Frame::default(), in_slot);
    for (y, words) in [(1.2, "no straight move leads out"), (0.99, "is on an occupied")] {
        let fleet = request([task("a", 0.22, (1.0, y), (4.0, 1.2))]);
        let robot = plan_with(&map, &fleet, &policy(0.0, profile(0.0, 0, 1.0))).robots.remove(0);
        assert_eq!(robot.status, StartOccupied);
        assert!(robot.message.contains(words), "{}", robot.message);
    }
}

#[test]
fn the_highest_priority_drives_undisturbed_in_any_order_and_after_improvement() {
    let map = open_floor(12.0, 12.0);
    // All three reach the middle after 6 s.
    let fleet = request([
        task("a", 0.3, (3.0, 6.0), (9.5, 6.0)),
        task("b", 0.3, (6.0, 3.0), (6.0, 11.0)),
        task("c", 0.3, (7.8, 8.4), (4.8, 4.4)),
    ]);
    for order in [Order::Given, Order::ShortestFirst, Order::LongestFirst, Order::Random] {
        for (first, name) in ["a", "b", "c"].into_iter().enumerate() {
            let mut policy = policy(0.0, profile(0.0, -1, 0.0));
            policy.profiles.set(name, Profile::default());
            (policy.options.order, policy.options.improve) = (order, 0.05);
            let plan = plan_with(&map, &fleet, &policy);
            let is_straight = |robot: &RobotPlan| robot.trajectory.waypoints().len() == 2;
            let straight: Vec<_> = plan.robots.iter().map(is_straight).collect();
            assert_eq!(straight, [0, 1, 2].map(|robot| robot == first), "{order:?}");
        }
    }
}

#[test]
fn a_priority_gives_way_where_the_other_robot_could_not_arrive_otherwise() {
    let map = drawn(&[".......", "#.#####"]);
    let fleet = request([on_cells(0, (0, 0), (4, 0)), on_cells(1, (1, 1), (6, 0))]);
    let mut policy = policy(0.0, Profile::default());
    policy.profiles.set("r0", profile(0.0, 5, 0.0));
    assert!(plan_with(&map, &fleet, &policy).solved());
}

#[test]
fn the_mask_is_blamed_only_for_what_it_alone_blocks() {
    let map = drawn(&["......#.", "......#."]);
    let site = Site::new(map).with_keepout(&drawn(&["..#.....", "..#....."]));
    for (goal, status, is_mask) in
        [(4, NoRoute, true), (7, NoRoute, false), (2, GoalOccupied, true), (6, GoalOccupied, false)]
    {
        let fleet = request([on_cells(0, (0, 0), (goal, 0))]);
        let plan = Planner::for_site(&site).plan(&fleet, &unhurried(), &Interrupt::default());
        let robot = plan.unwrap().robots.remove(0);
        assert_eq!((robot.status, robot.message.contains("keep-out mask")), (status, is_mask));
    }
}

#[test]
fn a_way_out_does_not_graze_another_pixel_that_a_real_robot_would_touch() {
    // The start overlaps the pixel behind it, and the straight line just misses the one ahead.
    let (behind, ahead) = (Point::new(0.775, 1.025), Point::new(1.075, 1.225));
    let with_pixels = |pixels: &[Point]| {
        let is_blocked = |x, y| pixels.iter().any(|pixel| (pixel - Point::new(x, y)).norm() < 0.01);
        painted((3.0, 2.0), 0.05, Frame::default(), is_blocked)
    };
    let (map, only_ahead) = (with_pixels(&[behind, ahead]), with_pixels(&[ahead]));
    for gap in [1e-5, 1e-4, 1e-3] {
        let (start, goal) = (Point::new(0.99, 1.0 - gap), Point::new(2.5, 1.0 - gap));
        let plan = plan_with(&map, &trip(0.2, start, goal), &policy(0.05, profile(0.0, 0, 0.02)));
        assert!(plan.solved(), "{}", plan.robots[0].message);
        let places = (0..400).map(|i| plan.robots[0].trajectory.at(f64::from(i) * 0.005).position);
        let least = places.map(|place| clearance(&only_ahead, place)).fold(f64::INFINITY, f64::min);
        assert!(least > 0.2015, "{least}");
    }
}
