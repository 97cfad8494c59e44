//! One robot whose poses are noisy, late, frozen or wrong, against a planner played by the test.

use crate::imperfections::imperfect;
use aa_sipp_fleet::execution::{
    Body, Delays, Follower, FollowerSettings, Grant, Halt, Imperfections, Limits, Localizer, Pose,
    Report, Velocity,
};
use aa_sipp_fleet::geometry::{Point, Vector, distance_to_segment, turn_between};

const DT: f64 = 0.05;
const MARGIN: f64 = 0.1;
const CORNERS: [(f64, f64); 5] = [(0.0, 0.0), (2.0, 0.0), (3.5, 0.2), (3.5, 2.0), (2.0, 3.5)];
const STRAIGHT: [(f64, f64); 2] = [(0.0, 0.0), (4.0, 0.0)];

struct Rig {
    follower: Follower,
    body: Body,
    localizer: Localizer,
    /// A copy of the localizer that stays at this pose, with its noise on top.
    frozen: Option<(Localizer, Pose)>,
    /// The robot is driven by a controller that is given the follower's path.
    has_controller: bool,
    grant: Grant,
    report: Report,
    now: f64,
    label: String,
}

impl Rig {
    /// A robot that has come to rest at the origin, and has then been granted `path`.
    fn new(faults: Imperfections, max_speed: f64, path: &[(f64, f64)]) -> Self {
        let mut rig = Self {
            follower: Follower::new("a", FollowerSettings::default(), 1).unwrap(),
            body: Body::new(Pose::new(0.0, 0.0, 0.7), Limits::default(), Delays::none()),
            localizer: Localizer::default(),
            frozen: None,
            has_controller: false,
            grant: Grant {
                robot: "a".into(),
                epoch: 1,
                session: 1,
                margin: MARGIN,
                max_speed,
                ..Grant::default()
            },
            report: Report::default(),
            now: 0.0,
            label: format!("{max_speed} m/s, {faults:?}"),
        };
        rig.body.set_imperfections(&faults, 0).unwrap();
        rig.localizer.set_imperfections(&faults, 0).unwrap();
        rig.run_until(4.0, |rig| rig.report.at_rest);
        rig.run(3.0, |_| ());
        rig.order(path);
        rig
    }

    fn order(&mut self, path: &[(f64, f64)]) {
        self.grant.revision += 1;
        self.grant.path = path.iter().map(|&(x, y)| Point::new(x, y)).collect();
        self.step();
        self.step();
    }

    fn step(&mut self) {
        let mut seen = self.body.pose();
        let mut poses = self.localizer.step(seen, self.now);
        if let Some((localizer, pose)) = &mut self.frozen {
            (poses, seen) = (localizer.step(*pose, self.now), *pose);
        }
        for (pose, stamp) in poses {
            self.follower.observe(pose, stamp);
        }
        self.report = self.follower.report(self.now);
        (self.grant.sequence, self.grant.answers) = (self.report.sequence, self.report.sequence);
        self.follower.receive(&self.grant, self.now);
        let command =
            if self.has_controller { self.pursue(seen) } else { self.follower.drive(self.now) };
        self.body.step(command, DT);
        self.now += DT;
    }

    /// Pure pursuit that slows down near the end of its path and then turns in place, as Nav2's.
    fn pursue(&mut self, pose: Pose) -> Velocity {
        let Some(path) = self.follower.path(self.now, 0.05) else { return Velocity::default() };
        let (end, carrot) =
            (path.poses[path.poses.len() - 1], path.poses[6.min(path.poses.len() - 1)]);
        let (left, way) = ((end.position - pose.position).norm(), carrot.position - pose.position);
        let is_there = left < 0.005 || path.poses[0] == end;
        let error = turn_between(pose.yaw, if is_there { end.yaw } else { way.y.atan2(way.x) });
        let linear =
            if is_there || error.abs() > 0.2 { 0.0 } else { left.min(self.grant.max_speed) };
        Velocity { linear, angular: (3.0 * error).clamp(-1.0, 1.0) }
    }

    fn run(&mut self, seconds: f64, mut check: impl FnMut(&Self)) {
        for _ in 0..(seconds / DT).round() as usize {
            self.step();
            check(self);
        }
    }

    #[track_caller]
    fn run_until(&mut self, seconds: f64, condition: impl Fn(&Self) -> bool) {
        let end = self.now + seconds;
        while !condition(self) {
            assert!(self.now < end, "still waiting: {}", self.state());
            self.step();
        }
    }

    fn halt(&self) -> Option<Halt> {
        self.follower.halt_reason(self.now)
    }

    fn x(&self) -> f64 {
        self.body.pose().position.x
    }

    /// Checks that the robot is within the margin of the path that it has not reported as passed.
    #[track_caller]
    fn assert_in_stretch(&self, path: &[(f64, f64)]) {
        let (mut left, mut off) = (self.report.progress, f64::INFINITY);
        for leg in path.windows(2) {
            let [from, to] = [leg[0], leg[1]].map(|(x, y)| Point::new(x, y));
            let length = (to - from).norm();
            if left <= length + 1e-9 {
                let back = from + (to - from) * (left.max(0.0) / length);
                off = off.min(distance_to_segment(self.body.pose().position, back, to));
            }
            left -= length;
        }
        assert!(off <= MARGIN, "{off:.3} m off its stretch: {}", self.state());
    }

    /// Drives to the end of `path`, and returns when it got there.
    #[track_caller]
    fn finish(&mut self, path: &[(f64, f64)]) -> f64 {
        self.run_until(90.0, |rig| {
            rig.assert_in_stretch(path);
            assert!(!rig.report.strayed, "{}", rig.state());
            rig.report.done
        });
        self.now
    }

    /// Finishes after a thaw. If that was a jump, the robot is stopped and given a new path first.
    fn recover(&mut self, path: &[(f64, f64)]) {
        self.run_until(4.0, |rig| rig.halt() != Some(Halt::Unresponsive));
        if !self.report.strayed {
            self.finish(path);
            return;
        }
        self.order(&[]);
        self.run_until(16.0, |rig| {
            rig.assert_in_stretch(path);
            rig.report.at_rest
        });
        let here = self.report.pose.unwrap().position;
        let rest = [(here.x, here.y), path[path.len() - 1]];
        self.order(&rest);
        self.finish(&rest);
    }

    fn state(&self) -> String {
        let Self { now, report, label, .. } = self;
        format!("{:?} at {now:.2} s, {:.3?}, {report:.3?}, {label}", self.halt(), self.body.pose())
    }
}

/// Noise of 2 cm and 0.02 rad. Any eight seeds in a row give each rate, prompt and 0.2 s late.
fn noisy(seed: u64) -> Imperfections {
    imperfect(|it| {
        (it.position_noise, it.yaw_noise, it.seed) = (0.02, 0.02, seed);
        it.pose_rate = [5.0, 10.0, 20.0, 100.0][seed as usize % 4];
        it.pose_latency = if seed % 8 < 4 { 0.0 } else { 0.2 };
    })
}

/// Exact poses and noisy ones, each with a speed and with a share that is spread over 0 to 1.
fn cases() -> impl Iterator<Item = (Imperfections, f64, f64)> {
    (0..240).map(|seed| {
        let mut faults = noisy(seed);
        if seed % 3 == 0 {
            (faults.position_noise, faults.yaw_noise) = (0.0, 0.0);
        }
        let mut random = fastrand::Rng::with_seed(seed);
        (faults, 0.3 + 0.7 * random.f64(), random.f64())
    })
}

#[test]
fn noise_latency_corrections_lag_and_slip_cost_at_most_a_tenth_of_the_time() {
    let besides: [fn(&mut Imperfections); 4] = [
        |_| (),
        |it| it.stamp_error = std::mem::take(&mut it.pose_latency),
        |it| it.correction_size = 0.04,
        |it| (it.command_lag, it.wheel_slip) = (0.05, 0.03),
    ];
    for (seed, change) in (0..24).flat_map(|seed| besides.map(|change| (seed, change))) {
        let (mut faults, speed) = (noisy(seed), [0.3, 0.6, 1.0][seed as usize % 3]);
        change(&mut faults);
        let [exact, real] = [Imperfections::default(), faults].map(|faults| {
            let mut rig = Rig::new(faults, speed, &CORNERS);
            let start = rig.now;
            let time = rig.finish(&CORNERS) - start;
            rig.run_until(2.0, |rig| rig.report.at_rest);
            time
        });
        assert!(real <= 1.1 * exact, "{real:.2} s against {exact:.2} s with {faults:?}");
    }
}

#[test]
fn a_stop_just_after_a_gentle_corner_is_reached_in_noise() {
    for seed in 0..24 {
        let after = 0.004 * (1 + seed % 8) as f64;
        let path = [(0.0, 0.0), (1.0, 0.0), (1.0 + after, 0.05 * after), (1.0 + after, 1.0)];
        Rig::new(noisy(seed), 0.5, &path).finish(&path);
        Rig::new(noisy(seed), 0.5, &path[..3]).finish(&path[..3]);
    }
}

#[test]
fn a_robot_that_stands_in_noise_stays_at_rest_and_reports_a_filtered_pose() {
    for seed in 0..8 {
        let mut rig = Rig::new(noisy(seed), 0.5, &[(0.0, 0.0)]);
        rig.grant.heading = Some(0.7);
        let (mut squares, mut restless) = (0.0, 0);
        rig.run(100.0, |rig| {
            assert!(rig.halt().is_none() && rig.body.velocity().is_zero(), "{}", rig.state());
            squares += rig.report.pose.unwrap().position.coords.norm_squared();
            restless += usize::from(!rig.report.at_rest);
        });
        assert!((squares / 4000.0).sqrt() < 0.01 && restless < 40, "{restless}: {}", rig.state());
    }
}

#[test]
fn an_outside_controller_drives_with_noise_and_never_seems_to_stray() {
    for seed in 0..24 {
        let mut rig = Rig::new(noisy(seed), 0.5, &[]);
        rig.has_controller = true;
        rig.order(&CORNERS);
        rig.run_until(60.0, |rig| {
            rig.assert_in_stretch(&CORNERS);
            assert_eq!(rig.halt(), None, "{}", rig.state());
            rig.report.done
        });
        rig.run_until(4.0, |rig| rig.report.at_rest);
    }
}

#[test]
fn a_jump_in_any_direction_is_reported_at_once_and_is_no_progress() {
    for (faults, speed, share) in cases() {
        let mut rig = Rig::new(faults, speed, &STRAIGHT);
        rig.run_until(20.0, |rig| rig.x() > 1.0);
        let (sin, cos) = (std::f64::consts::TAU * share).sin_cos();
        let jump = Vector::new(cos, sin) * 0.5;
        rig.localizer.set_offset(jump);
        rig.run_until(0.5, |rig| rig.report.strayed);
        assert_eq!(rig.halt(), Some(Halt::Jumped), "{}", rig.state());
        assert!((rig.report.pose.unwrap().position.y - jump.y).abs() < MARGIN, "{}", rig.state());
        rig.order(&[]);
        rig.run(9.5, |rig| {
            rig.assert_in_stretch(&STRAIGHT);
            assert!(!rig.report.at_rest, "{}", rig.state());
        });
        rig.run_until(3.0, |rig| rig.report.at_rest);
    }
}

#[test]
fn a_jump_there_and_back_is_not_taken_for_noise() {
    for size in [0.09, 0.6] {
        let mut rig = Rig::new(Imperfections::default(), 0.5, &[(0.0, 0.0)]);
        for offset in [size, 0.0, size, 0.0] {
            rig.localizer.set_offset(Vector::y() * offset);
            rig.run(2.0, |_| ());
            assert!((rig.report.pose.unwrap().position.y - offset).abs() < 0.03, "{}", rig.state());
        }
    }
}

#[test]
fn a_pose_that_slides_ahead_in_small_steps_has_jumped_too() {
    let mut rig = Rig::new(Imperfections::default(), 0.5, &STRAIGHT);
    rig.run_until(20.0, |rig| rig.x() > 1.0);
    for step in 1..=20 {
        rig.localizer.set_offset(Vector::x() * (0.03 * f64::from(step)));
        rig.step();
        rig.assert_in_stretch(&STRAIGHT);
    }
    assert_eq!(rig.halt(), Some(Halt::Jumped));
}

#[test]
fn a_correction_within_the_margin_is_no_jump() {
    for offset in [Vector::x(), -Vector::x(), Vector::y()] {
        let mut rig = Rig::new(Imperfections::default(), 0.5, &STRAIGHT);
        rig.run_until(20.0, |rig| rig.x() > 1.0);
        rig.localizer.set_offset(offset * 0.08);
        rig.run(12.0, |rig| assert_eq!(rig.halt(), None));
        assert!(rig.report.done);
    }
}

#[test]
fn a_frozen_pose_stops_the_robot_inside_its_grant_until_it_thaws() {
    for ((faults, speed, share), with_noise) in
        cases().flat_map(|case| [(case, true), (case, false)])
    {
        let time = Rig::new(faults, speed, &CORNERS).finish(&CORNERS) - 6.5;
        let mut rig = Rig::new(faults, speed, &CORNERS);
        rig.label += &format!(", frozen after {:.2} s, noise on top: {with_noise}", share * time);
        rig.run(share * time, |_| ());
        rig.frozen = with_noise.then(|| (rig.localizer.clone(), rig.body.pose()));
        rig.localizer.set_frozen(!with_noise);
        rig.run(20.0, |rig| rig.assert_in_stretch(&CORNERS));
        assert!(rig.halt() == Some(Halt::Unresponsive) && !rig.report.at_rest, "{}", rig.state());
        rig.frozen = None;
        rig.localizer.set_frozen(false);
        rig.recover(&CORNERS);
    }
}

#[test]
fn a_held_robot_whose_pose_jumps_to_where_it_was_sent_has_made_no_progress() {
    for ahead in [0.15, 0.25, 0.35, 0.45] {
        let mut rig = Rig::new(Imperfections::default(), 0.8, &STRAIGHT);
        rig.run_until(20.0, |rig| rig.x() > 1.0);
        rig.body.set_speed_factor(0.0);
        rig.run(3.0, |_| ());
        rig.localizer.set_offset(Vector::x() * ahead);
        rig.run(5.0, |rig| rig.assert_in_stretch(&STRAIGHT));
    }
}

#[test]
fn a_slowed_robot_whose_noisy_pose_jumps_ahead_has_made_no_progress() {
    for seed in 0..48 {
        let mut rig = Rig::new(noisy(seed), 0.6, &STRAIGHT);
        rig.body.set_speed_factor(0.45);
        rig.run(4.0 + 0.05 * seed as f64, |_| ());
        rig.localizer.set_offset(Vector::x() * 0.45);
        rig.run(2.0, |rig| rig.assert_in_stretch(&STRAIGHT));
    }
}

#[test]
fn a_robot_whose_position_freezes_under_a_live_heading_only_creeps_ever_more_rarely() {
    let mut rig = Rig::new(Imperfections::default(), 0.5, &STRAIGHT);
    rig.run_until(20.0, |rig| rig.x() > 1.0);
    let position = rig.body.pose().position;
    for _ in 0..(300.0 / DT) as usize {
        rig.frozen = Some((rig.localizer.clone(), Pose { position, ..rig.body.pose() }));
        rig.step();
    }
    assert!(rig.x() - position.x < 1.0, "{}", rig.state());
    rig.frozen = None;
    rig.recover(&STRAIGHT);
}

#[test]
fn a_robot_that_can_turn_but_not_advance_drives_on_when_its_way_is_free() {
    let mut rig = Rig::new(Imperfections::default(), 0.5, &STRAIGHT);
    rig.run_until(20.0, |rig| rig.x() > 1.0);
    let position = rig.body.pose().position;
    for _ in 0..(20.0 / DT) as usize {
        rig.step();
        rig.body.set_pose(Pose { position, ..rig.body.pose() });
    }
    rig.run_until(20.0, |rig| rig.x() > 1.5);
    rig.finish(&STRAIGHT);
}

#[test]
fn a_robot_that_was_held_or_slowed_drives_on_by_itself() {
    for ((faults, speed, share), factor) in cases().flat_map(|case| [(case, 0.0), (case, 0.3)]) {
        let mut rig = Rig::new(faults, speed, &CORNERS);
        rig.label += &format!(", factor {factor} after {:.2} s", 8.0 * share);
        rig.run(8.0 * share, |_| ());
        rig.body.set_speed_factor(factor);
        rig.run(6.0 + share, |rig| rig.assert_in_stretch(&CORNERS));
        assert!(factor > 0.0 || rig.halt() == Some(Halt::Unresponsive), "{}", rig.state());
        rig.body.set_speed_factor(1.0);
        rig.finish(&CORNERS);
    }
}

#[test]
fn a_robot_in_doubt_turns_after_a_stop_order_but_not_when_paused_or_without_a_planner() {
    let mut rig = Rig::new(Imperfections::default(), 0.5, &STRAIGHT);
    rig.run_until(20.0, |rig| rig.x() > 1.0);
    rig.body.set_speed_factor(0.0);
    rig.run_until(2.0, |rig| rig.halt() == Some(Halt::Unresponsive));
    rig.grant.hold = true;
    rig.order(&[]);
    rig.run(2.0, |_| ());
    rig.body.set_speed_factor(1.0);
    let stands = |rig: &Rig| assert!(rig.body.velocity().is_zero() && !rig.report.at_rest);
    rig.run(5.0, stands);

    rig.grant.session = 2;
    rig.run_until(2.0, |rig| rig.halt() == Some(Halt::NoPlanner));
    rig.grant.hold = false;
    rig.run(5.0, stands);

    let place = rig.body.pose().position;
    rig.grant.session = 1;
    rig.run_until(3.0, |rig| rig.report.at_rest);
    assert_eq!((rig.halt(), rig.body.pose().position), (Some(Halt::Stopped), place));
}

#[test]
fn a_frozen_pose_takes_the_path_from_an_outside_controller() {
    for (faults, _, share) in cases() {
        let mut rig = Rig::new(faults, 0.5, &[]);
        rig.has_controller = true;
        rig.order(&STRAIGHT);
        rig.run_until(20.0, |rig| rig.x() > 0.5 + 2.0 * share);
        rig.frozen = Some((rig.localizer.clone(), rig.body.pose()));
        rig.run(10.0, |rig| rig.assert_in_stretch(&STRAIGHT));
        assert_eq!(rig.halt(), Some(Halt::Unresponsive), "{}", rig.state());
        rig.frozen = None;
        rig.recover(&STRAIGHT);
    }
}
