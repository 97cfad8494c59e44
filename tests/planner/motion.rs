//! Plans for robots that take time to speed up, that reverse, or that need not turn.

use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::geometry::{Vector, turn_between};
use aa_sipp_fleet::map::{Frame, OccupancyGrid, SpeedScale, SpeedZones};
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::{least_clearance, verify_on, verify_with};
use fastrand::Rng;
use std::f64::consts::PI;

fn accelerating() -> Profile {
    let mut profile = Profile::default();
    (profile.max_acceleration, profile.max_turn_acceleration) = (Some(1.0), Some(3.0));
    profile
}

fn policy(profile: Profile, safety_margin: f64) -> Policy {
    let mut policy = Policy::from(Options { safety_margin, ..unhurried() });
    policy.profiles = Profiles::new(profile);
    policy
}

fn trip(name: &str, start: Place, goal: Place) -> Task {
    Task::new(Robot { max_turn_rate: Some(1.5), ..Robot::new(name, 0.2, 1.0) }, start, goal)
}

fn planned(map: &Map, request: &Request, policy: &Policy) -> Plan {
    let plan = Planner::new(map.clone()).plan_with(request, policy, &Interrupt::default()).unwrap();
    verify_with(map, &plan, &policy.profiles).unwrap();
    for (entry, task) in plan.robots.iter().zip(&request.tasks) {
        let (first, last) = (entry.trajectory.first(), entry.trajectory.last());
        assert_eq!((first.t, first.position), (0.0, task.start.position));
        assert!(task.start.yaw.is_none_or(|yaw| yaw == first.yaw));
        if entry.status == Status::Planned {
            assert_eq!(last.position, task.goal.position);
            assert!(task.goal.yaw.is_none_or(|yaw| yaw == last.yaw));
        }
    }
    plan
}

/// The velocity on each leg that takes time, with the leg's first waypoint.
fn velocities(trajectory: &Trajectory) -> Vec<(Waypoint, Vector)> {
    let legs = trajectory.waypoints().windows(2).filter(|leg| leg[1].t > leg[0].t);
    legs.map(|leg| (leg[0], (leg[1].position - leg[0].position) / (leg[1].t - leg[0].t))).collect()
}

/// The least speed from two seconds after the start to two seconds before the arrival.
fn least_speed_on_the_way(trajectory: &Trajectory) -> f64 {
    let on_the_way = 2.0..trajectory.last().t - 2.0;
    let legs = velocities(trajectory).into_iter().filter(|(at, _)| on_the_way.contains(&at.t));
    legs.map(|(_, velocity)| velocity.norm()).fold(f64::INFINITY, f64::min)
}

fn any_profile(random: &mut Rng) -> Profile {
    let mut profile = Profile::default();
    let mut maybe = |chance, low, high| (random.f64() < chance).then(|| between(random, low, high));
    profile.max_acceleration = maybe(0.8, 0.2, 3.0);
    profile.max_turn_acceleration = maybe(0.7, 0.5, 6.0);
    profile.max_reverse_speed = maybe(0.3, 0.1, 1.0);
    profile.drive = if random.f64() < 0.25 { Drive::Omni } else { Drive::Differential };
    profile
}

#[test]
fn a_straight_trip_takes_one_start_and_one_stop() {
    let request = request([trip("a", Place::new(1.0, 1.0), Place::new(9.0, 1.0))]);
    let plan = planned(&open_floor(10.0, 2.0), &request, &policy(accelerating(), 0.1));
    let (speeding_up, braking) = (1.0 / 2.0, 1.0 / (2.0 * 0.8));
    assert!((plan.makespan() - (8.0 + speeding_up + braking)).abs() < 0.01, "{}", plan.makespan());
}

#[test]
fn the_end_of_a_wall_is_rounded_at_speed() {
    let map = painted((10.0, 10.0), 0.05, Frame::default(), |x, y| x < 6.0 && y > 4.0);
    let request = request([trip("a", Place::new(1.0, 3.5), Place::new(6.5, 9.0))]);
    let plan = planned(&map, &request, &policy(accelerating(), 0.1));
    assert!(least_speed_on_the_way(&plan.robots[0].trajectory) > 0.85);
    assert!(least_clearance(&map, &plan).least() > 0.1 - 1e-6);
}

#[test]
fn a_door_with_no_room_to_spare_is_passed_without_a_stop() {
    let is_wall = |x: f64, y: f64| (x - 5.0).abs() < 0.2 && (y - 5.0).abs() > 0.3;
    let map = painted((10.0, 10.0), 0.05, Frame::default(), is_wall);
    let request = request([trip("a", Place::new(1.0, 1.0), Place::new(9.0, 2.0))]);
    let plan = planned(&map, &request, &policy(accelerating(), 0.1));
    assert!(least_speed_on_the_way(&plan.robots[0].trajectory) > 0.5);
    assert!(least_clearance(&map, &plan).least() > 0.1 - 1e-6);
}

#[test]
fn a_corner_with_no_room_at_all_is_a_stop() {
    let map = drawn(&["....", "###.", "###.", "###."]);
    let mut task = trip("a", Place::new(0.5, 0.5), Place::new(3.5, 3.5));
    task.robot.radius = 0.5;
    let plan = planned(&map, &request([task]), &policy(accelerating(), 0.0));
    assert!(plan.solved());
    assert!(least_speed_on_the_way(&plan.robots[0].trajectory) < 0.7);
}

#[test]
fn half_a_metre_backwards_needs_no_turn() {
    let request = request([trip("a", Place::facing(2.0, 1.0, 0.0), Place::facing(1.5, 1.0, 0.0))]);
    let mut profile = accelerating();
    let turning = planned(&open_floor(4.0, 2.0), &request, &policy(profile, 0.1));
    profile.max_reverse_speed = Some(0.25);
    let reversing = planned(&open_floor(4.0, 2.0), &request, &policy(profile, 0.1));
    assert!(turning.makespan() > 6.0 && reversing.makespan() < 2.4);
    for (at, velocity) in velocities(&reversing.robots[0].trajectory) {
        assert!(at.yaw.abs() < 1e-9 && (-0.25 - 1e-9..0.0).contains(&velocity.x));
    }
}

#[test]
fn a_long_way_is_not_driven_in_reverse() {
    let request = request([trip("a", Place::facing(9.0, 1.0, 0.0), Place::new(1.0, 1.0))]);
    let mut profile = accelerating();
    profile.max_reverse_speed = Some(0.25);
    let plan = planned(&open_floor(10.0, 2.0), &request, &policy(profile, 0.1));
    assert!(turn_between(plan.robots[0].trajectory.last().yaw, PI).abs() < 1e-9);
}

#[test]
fn an_omni_base_turns_to_its_goal_heading_while_it_drives() {
    let task = trip("a", Place::facing(1.0, 1.0, 2.0), Place::facing(9.0, 1.0, -2.5));
    let mut profile = accelerating();
    profile.drive = Drive::Omni;
    let plan = planned(&open_floor(10.0, 2.0), &request([task]), &policy(profile, 0.1));
    assert!(plan.makespan() < 9.2, "{}", plan.makespan());
}

#[test]
fn the_second_robot_at_a_crossing_can_always_stop_short_of_the_first() {
    let tasks = [
        trip("a", Place::new(1.0, 5.0), Place::new(9.0, 5.0)),
        trip("b", Place::new(5.0, 1.0), Place::new(5.0, 9.01)),
    ];
    // Corridors keep both on their lines.
    let is_wall = |x: f64, y: f64| (x - 5.0).abs() > 0.3 && (y - 5.0).abs() > 0.3;
    let map = painted((10.0, 10.0), 0.05, Frame::default(), is_wall);
    let plan = planned(&map, &request(tasks), &policy(accelerating(), 0.1));
    let [first, second] = [0, 1].map(|robot| &plan.robots[robot].trajectory);
    let mut checked = 0;
    for (at, velocity) in velocities(second) {
        if first.at(at.t).position.x < 5.0 {
            let stop = at.position.y + velocity.norm_squared() / (2.0 * 0.8);
            assert!(stop < 5.0 - 0.6 + 0.05, "{at:?}");
            checked += 1;
        }
    }
    assert!(plan.solved() && checked > 5);
}

#[test]
fn a_slow_starter_does_not_take_a_gap_that_it_would_miss() {
    let is_wall = |x: f64, y: f64| (x - 5.0).abs() > 0.5 && (y - 5.0).abs() > 0.3;
    let map = painted((10.0, 10.0), 0.05, Frame::default(), is_wall);
    let mut request = request([trip("a", Place::new(1.0, 5.0), Place::new(9.0, 5.0))]);
    request.obstacles.push(obstacle("cart", 0.3, &[(3.0, 5.0, 0.5), (12.0, 5.0, 9.5)]));
    let mut profile = accelerating();
    profile.max_acceleration = Some(0.14);
    let plan = planned(&map, &request, &policy(profile, 0.1));
    assert!(plan.solved());
    assert!(plan.robots[0].trajectory.at(7.5).position.x < 4.5);
}

#[test]
fn mixed_fleets_keep_every_limit_and_margin() {
    let (mut robots, mut lost) = (0, 0);
    for mut random in cases(60) {
        let margin = random.choice([0.0, 0.05, 0.1]).unwrap();
        let count = random.usize(1..12);
        let (map, request) = mixed_scene(&mut random, count, margin);
        let mut policy = policy(Profile::default(), margin);
        policy.preferred_clearance = random.choice([0.0, 0.0, 0.3]).unwrap();
        policy.options.time_margin = random.choice([0.0, 0.0, 0.7]).unwrap();
        let plain = planned(&map, &request, &policy);
        for task in &request.tasks {
            policy.profiles.set(&task.robot.name, any_profile(&mut random));
        }
        let plan = planned(&map, &request, &policy);
        let clearance = least_clearance(&map, &plan);
        assert!(clearance.walls.is_none_or(|it| it.gap > margin - 1e-5));
        assert!(clearance.robots.is_none_or(|it| it.gap > 2.0 * margin - 1e-5));
        let count =
            |plan: &Plan| plan.robots.iter().filter(|it| it.status == Status::Planned).count();
        robots += count(&plain);
        lost += count(&plain).saturating_sub(count(&plan));
    }
    assert!(robots > 200 && lost == 0, "{lost} of {robots}");
}

#[test]
fn crowds_that_start_touching_get_real_times() {
    for mut random in cases(12) {
        let (map, free) = scattered(&mut random, 9, 0.1);
        let mut request = shuffled_fleet(&mut random, &free, 22);
        let margin = random.choice([0.0, 0.0, 0.1]).unwrap();
        for task in &mut request.tasks {
            (task.robot.max_turn_rate, task.robot.radius) = (Some(1.5), 0.5 - margin);
        }
        let plan = planned(&map, &request, &policy(accelerating(), margin));
        assert!(!statuses(&plan).contains(&Status::Blocked));
    }
}

#[test]
fn robots_that_start_inside_each_others_margins_leave() {
    for mut random in cases(40) {
        let start = |index: usize| Place::new(3.0 + 0.45 * index as f64, 4.0);
        let tasks = (0..3).map(|index| {
            let goal = Place::new(1.0 + 2.5 * index as f64, between(&mut random, 0.5, 7.5));
            trip(&format!("r{index}"), start(index), goal)
        });
        let plan = planned(&open_floor(8.0, 8.0), &request(tasks), &policy(accelerating(), 0.1));
        assert!(plan.solved());
    }
}

#[test]
fn moving_obstacles_are_avoided_on_the_real_clock() {
    let (mut robots, mut arrived) = (0, 0);
    for mut random in cases(60) {
        let (map, mut request) = mixed_scene(&mut random, 5, 0.05);
        for index in 0..3 {
            let mut time = between(&mut random, -3.0, 3.0);
            let points = [(); 4].map(|()| {
                let local = [10.0, 8.0].map(|most| between(&mut random, 0.0, most));
                let place = map.frame().to_world(local.into());
                time += between(&mut random, 3.0, 12.0);
                (time - 3.0, place.x, place.y)
            });
            request.obstacles.push(obstacle(&format!("cart{index}"), 0.25, &points));
        }
        let mut policy = policy(Profile::default(), 0.05);
        let count =
            |plan: Plan| statuses(&plan).iter().filter(|it| **it == Status::Planned).count();
        robots += count(planned(&map, &request, &policy));
        for task in &request.tasks {
            policy.profiles.set(&task.robot.name, any_profile(&mut random));
        }
        arrived += count(planned(&map, &request, &policy));
    }
    assert!(arrived * 100 >= robots * 97, "{arrived} of {robots}");
}

#[test]
fn speed_zones_hold_for_every_kind_of_robot() {
    for mut random in cases(30) {
        let (map, request) = mixed_scene(&mut random, 4, 0.05);
        let (width, height, resolution) = (7, 5, between(&mut random, 0.9, 1.6));
        let data = (0..width * height).map(|_| random.choice([0, 0, 30, 70]).unwrap()).collect();
        let mask = OccupancyGrid { width, height, resolution, frame: *map.frame(), data };
        let zones = SpeedZones::new(&mask, SpeedScale::default()).unwrap();
        let site = Site::new(map).with_speed_zones(&zones);
        let mut policy = policy(Profile::default(), 0.05);
        for task in request.tasks.iter().skip(1) {
            policy.profiles.set(&task.robot.name, any_profile(&mut random));
        }
        let plan = Planner::for_site(&site).plan_with(&request, &policy, &Interrupt::default());
        verify_on(&site, &plan.unwrap(), &policy.profiles).unwrap();
    }
}

#[test]
fn a_short_wait_becomes_a_slowdown() {
    let tasks = [
        trip("a", Place::new(1.0, 5.0), Place::new(9.0, 5.0)),
        trip("b", Place::new(5.0, 0.5), Place::new(5.0, 9.5)),
    ];
    let mut request = request(tasks);
    request.tasks[0].robot.max_speed = 0.6;
    request.tasks[0].start.position.x = 2.2;
    let is_wall = |x: f64, y: f64| (x - 5.0).abs() > 0.3 && (y - 5.0).abs() > 0.3;
    let map = painted((10.0, 10.0), 0.05, Frame::default(), is_wall);
    let plan = planned(&map, &request, &policy(accelerating(), 0.1));
    let second = &plan.robots[1].trajectory;
    assert!(second.last().t > 11.5, "it has to give way: {}", second.last().t);
    assert!(least_speed_on_the_way(second) > 0.15, "{}", least_speed_on_the_way(second));
}

#[test]
fn a_quick_robot_follows_a_slow_one_without_stopping_and_starting() {
    for slow in [0.15, 0.2, 0.3, 0.5] {
        let mut tasks = [
            trip("slow", Place::new(2.0, 0.3), Place::new(9.0, 0.3)),
            trip("quick", Place::new(0.5, 0.3), Place::new(8.0, 0.3)),
        ];
        tasks[0].robot.max_speed = slow;
        let plan = planned(&open_floor(10.0, 0.6), &request(tasks), &policy(accelerating(), 0.1));
        let legs = velocities(&plan.robots[1].trajectory);
        let stops = legs.windows(2).filter(|it| it[0].1.x >= slow / 3.0 && it[1].1.x < slow / 3.0);
        assert!(plan.solved());
        assert!(
            stops.clone().count() <= 3,
            "{slow}: {:?}",
            Vec::from_iter(stops.map(|it| it[1].0.t))
        );
    }
}
