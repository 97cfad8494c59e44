//! One follower against a planner played by the test.

use aa_sipp_fleet::execution::{
    Body, Delays, Follower, FollowerSettings, Grant, Halt, Limits, Pose, Velocity,
};
use aa_sipp_fleet::geometry::{Point, distance_to_segment};
use std::collections::VecDeque;

const DT: f64 = 0.05;
const MARGIN: f64 = 0.1;

fn follower(settings: FollowerSettings) -> Follower {
    Follower::new("a", settings, 7).unwrap()
}

/// Hears the follower's report and answers it with `path`.
fn answer(follower: &mut Follower, path: &[(f64, f64)], now: f64) -> Grant {
    let answers = follower.report(now).sequence;
    Grant {
        robot: "a".into(),
        epoch: 1,
        session: 7,
        sequence: answers,
        answers,
        revision: 1,
        path: path.iter().map(|&(x, y)| Point::new(x, y)).collect(),
        margin: MARGIN,
        max_speed: 0.8,
        ..Grant::default()
    }
}

#[test]
fn the_tracker_keeps_its_limits_and_half_the_margin_with_lag_noise_and_uneven_wheels() {
    let path = [
        (0.0, 0.0),
        (3.0, 0.0),
        (5.0, 0.3),
        (6.0, 0.7),
        (6.0, 2.0),
        (6.0, 1.0),
        (6.02, 1.0),
        (4.0, 3.0),
    ];
    for seed in 0..10 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut follower, limits) = (follower(FollowerSettings::default()), Limits::default());
        let mut body = Body::new(Pose::new(0.0, 0.01, 6.0 * random.f64()), limits, Delays::none());
        let mut commands = VecDeque::from([Velocity::default(); 2]);
        let mut poses = VecDeque::new();
        let mut now = 0.0;
        while !follower.report(now).done {
            assert!(now < 45.0, "seed {seed} ends at {:?}", body.pose());
            let Pose { position, yaw } = body.pose();
            let mut noise = || 0.006 * (random.f64() - 0.5);
            poses.push_back((
                Pose::new(position.x + noise(), position.y + noise(), yaw + 3.0 * noise()),
                now,
            ));
            if poses.len() > 2 {
                let (pose, stamp) = poses.pop_front().unwrap();
                follower.observe(pose, stamp);
            }
            let grant = answer(&mut follower, &path, now);
            follower.receive(&grant, now);

            let (command, last) = (follower.drive(now), commands[1]);
            assert!(
                (0.0..=0.8).contains(&command.linear)
                    && command.angular.abs() <= limits.max_turn_rate
            );
            assert!((command.linear - last.linear).abs() <= limits.max_acceleration * DT + 1e-9);
            assert!(
                (command.angular - last.angular).abs() <= limits.max_turn_acceleration * DT + 1e-9
            );
            commands.push_back(command);
            let late = commands.pop_front().unwrap();
            body.step(Velocity { angular: 0.9 * late.angular + 0.05 * late.linear, ..late }, DT);
            now += DT;

            let off =
                grant.path.windows(2).map(|leg| distance_to_segment(position, leg[0], leg[1]));
            let off = off.fold(f64::INFINITY, f64::min);
            assert!(off < MARGIN / 2.0, "seed {seed} is {off} m off at {position}");
        }
        assert!((body.pose().position - Point::new(4.0, 3.0)).norm() < 0.03);
    }
}

#[test]
fn grants_that_are_late_foreign_or_malformed_move_nothing() {
    let path = [(0.0, 0.0), (1.0, 0.0)];
    let spoilers: [fn(&mut Grant); 6] = [
        |grant| grant.session = 8,
        |grant| grant.robot = "b".into(),
        |grant| grant.answers = 1,
        |grant| grant.answers += 1,
        |grant| grant.path[1].x = f64::NAN,
        |grant| grant.max_speed = -1.0,
    ];
    for spoil in spoilers {
        let mut follower = follower(FollowerSettings::default());
        follower.report(0.0);
        follower.observe(Pose::default(), 5.0);
        let mut grant = answer(&mut follower, &path, 5.0);
        spoil(&mut grant);
        follower.receive(&grant, 5.0);
        assert_eq!(follower.halt_reason(5.0), Some(Halt::NoPlanner), "{grant:?}");

        let grant = answer(&mut follower, &path, 5.0);
        follower.receive(&grant, 5.0);
        assert_eq!(follower.halt_reason(5.0), None);
    }
}

#[test]
fn a_stop_is_not_undone_by_a_grant_that_it_overtook() {
    for (epoch, revision) in [(1, 2), (2, 1)] {
        let mut follower = follower(FollowerSettings::default());
        follower.observe(Pose::default(), 0.0);
        let old = answer(&mut follower, &[(0.0, 0.0), (1.0, 0.0)], 0.0);
        let stop = Grant { epoch, revision, ..answer(&mut follower, &[], 0.0) };
        follower.receive(&stop, 0.0);
        follower.receive(&old, 0.1);
        assert_eq!(follower.halt_reason(0.1), Some(Halt::Stopped));
    }
}

#[test]
fn a_clock_that_goes_back_voids_the_revision() {
    let mut follower = follower(FollowerSettings::default());
    for (now, halt) in [(50.0, None), (1.0, Some(Halt::Strayed))] {
        follower.drive(now);
        follower.observe(Pose::default(), now);
        let grant = answer(&mut follower, &[(0.0, 0.0), (1.0, 0.0)], now);
        follower.receive(&grant, now);
        assert_eq!(follower.halt_reason(now), halt);
    }
}

#[test]
fn a_robot_is_not_at_rest_while_its_controller_may_command_it() {
    let mut follower = follower(FollowerSettings::default());
    for (ticks, is_active) in [(0..40, true), (40..80, false)] {
        follower.set_controller_active(is_active);
        let at_rest = ticks.map(|tick| {
            follower.observe(Pose::default(), f64::from(tick) * DT);
            follower.report(f64::from(tick) * DT).at_rest
        });
        let at_rest: Vec<bool> = at_rest.collect();
        assert!(!at_rest[0]);
        assert_eq!(at_rest[39], !is_active);
    }
}

/// The controller ignores stamps, needs dense poses from the robot on, and ends as soon as the robot
/// is near the last of them.
#[test]
fn a_controller_like_nav2_s_drives_a_long_leg_and_a_step_aside_and_back() {
    let path = [(0.0, 0.0), (10.0, 0.0), (10.0, 1.0), (10.0, 0.0), (12.0, 0.0)];
    let mut follower =
        follower(FollowerSettings { position_tolerance: 0.06, ..Default::default() });
    let (mut pose, mut now, mut farthest_aside) = (Pose::default(), 0.0, 0_f64);
    let (mut id, mut poses, mut goals) = (0, VecDeque::new(), 0);
    while !follower.report(now).done {
        assert!(now < 60.0, "stuck at {pose:?}");
        follower.observe(pose, now);
        let grant = answer(&mut follower, &path, now);
        follower.receive(&grant, now);
        if let Some(dense) = follower.path(now, 0.05).filter(|dense| dense.id != id) {
            assert!((dense.poses[0].position - pose.position).norm() < MARGIN);
            assert!(
                dense.poses.windows(2).all(|p| (p[1].position - p[0].position).norm() < 0.0501)
            );
            (id, poses, goals) = (dense.id, dense.poses.into(), goals + 1);
        }
        if poses.back().is_some_and(|last| (last.position - pose.position).norm() < 0.055) {
            poses.clear();
        }
        pose = poses.pop_front().unwrap_or(pose);
        farthest_aside = farthest_aside.max(pose.position.y);
        now += DT;
    }
    assert!(farthest_aside > 0.9 && pose.position.x > 11.9);
    assert_eq!(goals, 4);
    assert_eq!(follower.path(now, 0.05), None);
}
