//! One follower on curves, backwards and sideways, against a planner played by the test.

use crate::imperfections::imperfect;
use aa_sipp_fleet::execution::{
    Body, Delays, Follower, FollowerSettings, Grant, Guidance, Halt, Imperfections, Limits,
    Localizer, OmniVelocity, Pose, Proposal, Report, Shortfall, SlowPart, Velocity,
};
use aa_sipp_fleet::geometry::{Point, Vector, distance_to_segment, turn_between};
use aa_sipp_fleet::model::{Drive, Profile};
use std::f64::consts::{FRAC_PI_2, PI};

const DT: f64 = 0.05;
const MARGIN: f64 = 0.1;
/// Each turn in radians, and the metres of straight line after it.
const TURNS: [(f64, f64); 6] =
    [(0.0, 3.0), (FRAC_PI_2, 2.0), (-0.3, 0.0), (0.8, 1.0), (-2.6, 0.2), (1.0, 3.0)];

/// `TURNS` as the chords of clothoids and arcs that suit `speed`.
fn course(speed: f64, drive: Drive) -> Vec<Point> {
    let curvature = if drive == Drive::Omni { 0.7 / speed.powi(2) } else { 0.9 * 1.5 / speed };
    // Above 1 m/s, a base that is no longer steered would leave such a curve by over the margin.
    let curvature = if speed > 1.0 { 6.6 * MARGIN / speed.powi(4) } else { curvature };
    let sharpness = 0.6 * 3.0 / speed.powi(2);
    let (mut path, mut yaw) = (vec![Point::origin()], 0.0_f64);
    for (turn, straight) in TURNS {
        let peak = curvature.min((turn.abs() * sharpness).sqrt());
        let (length, mut at) = (turn.abs() / peak + peak / sharpness, path[path.len() - 1]);
        let chords = length * peak / if speed > 1.0 { 0.08 } else { 0.12 };
        let steps = if turn == 0.0 { 0 } else { 50 * chords.ceil() as u32 };
        for step in 0..steps {
            let (piece, along) = (length / f64::from(steps), f64::from(step) + 0.5);
            let from_end = (along * piece).min(length - along * piece);
            let bend = peak.min(sharpness * from_end).copysign(turn) * piece;
            at += Vector::new((yaw + bend / 2.0).cos(), (yaw + bend / 2.0).sin()) * piece;
            yaw += bend;
            path.extend((step % 50 == 49).then_some(at));
        }
        path.extend((straight > 0.0).then(|| at + Vector::new(yaw.cos(), yaw.sin()) * straight));
    }
    path
}

fn length(path: &[Point]) -> f64 {
    path.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum()
}

struct Rig {
    follower: Follower,
    body: Body,
    localizer: Localizer,
    /// Sent at each step, once the robot has stood for a while.
    grant: Grant,
    guidance: Guidance,
    report: Report,
    now: f64,
    farthest_off: f64,
    /// The true speed at each step, by the robot's progress.
    speeds: Vec<(f64, f64)>,
}

impl Rig {
    fn new(speed: f64, drive: Drive, path: Vec<Point>) -> Self {
        let (robot, margin) = ("a".to_owned(), MARGIN);
        let mut guidance = Guidance::default();
        (guidance.drive, guidance.max_speed) = (drive, speed);
        (guidance.max_acceleration, guidance.max_turn_acceleration) = (Some(1.0), Some(3.0));
        let mut rig = Self {
            follower: Follower::new("a", FollowerSettings::default(), 1).unwrap(),
            body: Body::new(Pose::default(), Limits::default(), Delays::none()),
            localizer: Localizer::default(),
            grant: Grant { robot, epoch: 1, session: 1, margin, path, ..Grant::default() },
            guidance,
            report: Report::default(),
            now: -3.0,
            farthest_off: 0.0,
            speeds: Vec::new(),
        };
        rig.grant.max_speed = speed;
        rig.set_base(Limits::default(), Delays::none());
        rig
    }

    fn on_course(speed: f64, drive: Drive) -> Self {
        Self::new(speed, drive, course(speed, drive))
    }

    fn set_base(&mut self, limits: Limits, delays: Delays) {
        let mut profile = Profile::default();
        (profile.drive, profile.max_acceleration) = (self.guidance.drive, Some(1.0));
        self.body = Body::new(Pose::default(), limits, delays).with_profile(&profile);
        let settings = FollowerSettings { limits, ..FollowerSettings::default() };
        self.follower = Follower::new("a", settings, 1).unwrap();
    }

    fn set_imperfections(&mut self, faults: &Imperfections) {
        self.body.set_imperfections(faults, 0).unwrap();
        self.localizer.set_imperfections(faults, 0).unwrap();
    }

    fn step(&mut self, command: impl FnOnce(&mut Self) -> OmniVelocity) {
        for (pose, stamp) in self.localizer.step(self.body.pose(), self.now) {
            self.follower.observe(pose, stamp);
        }
        self.report = self.follower.report(self.now);
        (self.grant.sequence, self.grant.answers) = (self.report.sequence, self.report.sequence);
        if self.now > -DT / 2.0 {
            // As on the network, the plain copy comes too, and may come first.
            self.follower.receive(&self.grant, self.now);
            self.follower.receive_guided(&self.grant, Some(&self.guidance), self.now);
        }
        let command = command(self);
        self.body.step_omni(command, DT);
        self.now += DT;

        let at = self.body.pose().position;
        let legs = self.grant.path.windows(2).map(|leg| distance_to_segment(at, leg[0], leg[1]));
        self.farthest_off = self.farthest_off.max(legs.fold(f64::INFINITY, f64::min));
        self.speeds.push((self.report.progress, self.body.omni_velocity().speed()));
    }

    fn drive(&mut self) -> OmniVelocity {
        self.follower.drive_omni(self.now)
    }

    /// Returns the seconds until the robot is at the end of its path.
    fn finish(&mut self, mut command: impl FnMut(&mut Self) -> OmniVelocity) -> f64 {
        while !self.report.done {
            self.step(&mut command);
            let halt = self.follower.halt_reason(self.now);
            assert!(self.now < 300.0, "{halt:?} at {:?}", self.body.pose());
        }
        let short = (self.body.pose().position - self.grant.path[self.grant.path.len() - 1]).norm();
        assert!(short < 0.7 * MARGIN, "parked {short:.3} m off");
        self.now
    }

    /// The least true speed between the first and the last straight line.
    fn slowest(&self) -> f64 {
        let within = 2.0..length(&self.grant.path) - 2.5;
        let speeds = self.speeds.iter().filter(|(progress, _)| within.contains(progress));
        speeds.map(|&(_, speed)| speed).fold(f64::INFINITY, f64::min)
    }

    /// Pure pursuit through the governor. It looks `seconds` ahead, and turns in place if its
    /// target is more than `most_askew` radians off.
    fn pursue(&mut self, seconds: f64, most_askew: f64) -> OmniVelocity {
        let (pose, speed) = (self.body.pose(), self.body.velocity().linear);
        let proposal =
            self.follower.governed_path(self.now, 0.05).map_or(Proposal::Nothing, |path| {
                let mut ways = path.poses.iter().map(|each| each.position - pose.position);
                let last = ways.clone().next_back().unwrap();
                let way = ways.find(|way| way.norm() >= (seconds * speed).max(0.4)).unwrap_or(last);
                let bearing = turn_between(pose.yaw, way.y.atan2(way.x));
                let (linear, angular) = match bearing.abs() > most_askew {
                    _ if last.norm() <= 0.05 => return Proposal::Arrived,
                    true => (0.0, bearing.signum()),
                    false => (2.0, 2.0 * 2.0 * bearing.sin() / way.norm()),
                };
                Proposal::Velocity(Velocity { linear, angular })
            });
        self.follower.govern(self.now, proposal).into()
    }
}

fn drives_and_speeds() -> impl Iterator<Item = (Drive, f64)> {
    let speeds = |drive| [0.3, 1.0, 1.5].map(|speed| (drive, speed));
    [Drive::Differential, Drive::Omni].into_iter().flat_map(speeds)
}

#[test]
fn curves_are_driven_at_full_speed_within_a_third_of_the_margin() {
    for (drive, speed) in drives_and_speeds() {
        for lag in [0.0, 0.1] {
            let mut rig = Rig::on_course(speed, drive);
            rig.set_imperfections(&imperfect(|it| it.command_lag = lag));
            // The first turn shows the follower how late the base is.
            rig.body.set_pose(Pose::new(0.0, 0.0, 1.0));
            rig.guidance.heading = (drive == Drive::Omni).then_some(-1.0);
            let time = rig.finish(Rig::drive);
            let (off, slowest) = (rig.farthest_off, rig.slowest());
            println!(
                "{drive:?} at {speed} m/s, {lag} s late: {off:.3} m off, {slowest:.2} m/s, {time:.2} s"
            );
            assert!(off < MARGIN / 3.0 && slowest > 0.95 * speed);
            let turn = if drive == Drive::Omni { 0.0 } else { 1.2 };
            assert!(time < length(&rig.grant.path) / speed + speed / 0.9 + turn + 0.6);
        }
    }
}

#[test]
fn a_base_whose_commands_cease_on_a_curve_halts_within_the_margin() {
    for (drive, speed) in
        [(Drive::Differential, 1.0), (Drive::Differential, 2.0), (Drive::Omni, 2.0)]
    {
        for suited_to in [0.6, 1.0, 1.5] {
            let mut rig = Rig::new(speed, drive, course(suited_to, drive));
            rig.finish(|rig| {
                let mut left_alone = rig.body.clone();
                (0..50).for_each(|_| left_alone.step(Velocity::default(), DT));
                let at = left_alone.pose().position;
                let legs =
                    rig.grant.path.windows(2).map(|leg| distance_to_segment(at, leg[0], leg[1]));
                let off = legs.fold(f64::INFINITY, f64::min);
                assert!(off < MARGIN, "{drive:?} at {speed} on {suited_to}: {off:.3} m at {at}");
                rig.drive()
            });
        }
    }
}

#[test]
fn poor_localization_and_slip_neither_halt_a_robot_in_a_curve_nor_take_it_off() {
    for ((drive, speed), seed) in drives_and_speeds().flat_map(|it| (0..8).map(move |n| (it, n))) {
        let exact = Rig::on_course(speed, drive).finish(Rig::drive);
        let mut rig = Rig::on_course(speed, drive);
        rig.set_imperfections(&imperfect(|it| {
            (it.position_noise, it.yaw_noise, it.seed) = (0.02, 0.02, seed);
            (it.pose_rate, it.pose_latency) = ([10.0, 20.0][seed as usize % 2], 0.2);
            (it.command_lag, it.wheel_slip) = (0.05, 0.03);
        }));
        let time = rig.finish(Rig::drive);
        let off = rig.farthest_off;
        println!(
            "{drive:?} at {speed} m/s, seed {seed}: {off:.3} m off, {time:.2} s for {exact:.2}"
        );
        assert!(off < MARGIN && time < 1.15 * exact);
    }
}

#[test]
fn a_robot_that_is_delayed_paused_or_misled_in_a_curve_brakes_along_it() {
    let mishaps: [fn(&mut Rig, bool); 6] = [
        |rig, is_on| rig.body.set_speed_factor(if is_on { 0.0 } else { 1.0 }),
        |rig, is_on| rig.body.set_speed_factor(if is_on { 0.3 } else { 1.0 }),
        |rig, is_on| rig.grant.hold = is_on,
        |rig, is_on| rig.localizer.set_frozen(is_on),
        |rig, is_on| rig.localizer.set_offset(Vector::repeat(if is_on { 1.0 } else { 0.0 })),
        |rig, is_on| rig.grant.session = if is_on { 2 } else { 1 },
    ];
    for (drive, speed) in drives_and_speeds() {
        for (number, mishap) in mishaps.iter().enumerate() {
            let mut farthest: f64 = 0.0;
            for place in 0..8 {
                let mut rig = Rig::on_course(speed, drive);
                let start = 2.0 + (length(&rig.grant.path) - 5.0) * f64::from(place) / 8.0;
                while rig.report.progress < start {
                    rig.step(Rig::drive);
                }
                for step in 0..160 {
                    mishap(&mut rig, step < 80);
                    rig.step(Rig::drive);
                }
                farthest = farthest.max(rig.farthest_off);
            }
            println!("{drive:?} at {speed} m/s, mishap {number}: {farthest:.3} m off");
            assert!(farthest < 0.7 * MARGIN);
        }
    }
}

#[test]
fn a_follower_that_is_weaker_than_planned_says_so_and_stays_on_the_curve() {
    for drive in [Drive::Differential, Drive::Omni] {
        let mut rig = Rig::on_course(1.5, drive);
        rig.grant.max_turn_rate = Some(1.5);
        let weak = Limits {
            max_speed: 1.5,
            max_turn_rate: 0.8,
            max_acceleration: 0.4,
            max_turn_acceleration: 0.5,
        };
        rig.set_base(weak, Delays::none());
        rig.finish(Rig::drive);
        assert!(rig.farthest_off < MARGIN / 3.0 && rig.slowest() > 0.3, "{}", rig.farthest_off);
        let said: Vec<String> = rig.follower.shortfalls().iter().map(|it| it.to_string()).collect();
        assert_eq!(said.len(), 3);
        assert_eq!(said[1], "max_acceleration is 0.4, but the robot was planned with 1");
    }
}

#[test]
fn a_follower_slows_before_a_zone_and_speeds_up_only_after_it() {
    for drive in [Drive::Differential, Drive::Omni] {
        let mut rig = Rig::new(1.5, drive, vec![Point::origin(), Point::new(12.0, 0.0)]);
        rig.guidance.slow_parts = vec![SlowPart::new(4.0, 5.0, 0.5), SlowPart::new(5.0, 6.0, 0.2)];
        rig.grant.max_speed = 0.2;
        let time = rig.finish(|rig| {
            let (x, speed) = (rig.body.pose().position.x, rig.body.omni_velocity().speed());
            let limit = [1.5, 0.5, 0.2, 1.5][[4.0, 5.0, 6.0].partition_point(|&edge| edge < x)];
            assert!(speed <= limit + 1e-9, "{speed} m/s at {x}");
            rig.drive()
        });
        assert!(time < 17.5, "{time}");
    }
}

/// The curves backwards, and from their end one metre forwards again.
fn backing_out() -> Rig {
    let mut path = course(0.4, Drive::Differential);
    let legs = path.len() - 1;
    path.push(path[legs] + (path[legs - 1] - path[legs]).normalize());
    let mut rig = Rig::new(1.0, Drive::Differential, path);
    rig.body.set_pose(Pose::new(0.0, 0.0, PI));
    (rig.guidance.max_reverse_speed, rig.guidance.reversed) = (Some(0.4), vec![true; legs]);
    rig
}

#[test]
fn a_robot_reverses_at_its_reverse_speed_and_changes_gear_without_a_turn() {
    for noise in [0.0, 0.02] {
        let mut rig = backing_out();
        rig.set_imperfections(&imperfect(|it| (it.position_noise, it.yaw_noise) = (noise, noise)));
        let time = rig.finish(|rig| {
            assert!(rig.body.velocity().linear >= -0.4);
            assert!(rig.now < 0.1 || rig.follower.halt_reason(rig.now).is_none());
            rig.follower.drive(rig.now).into()
        });
        assert!(time < (length(&rig.grant.path) - 1.0) / 0.4 + 3.5, "{time}");
        assert!(rig.farthest_off < MARGIN / 3.0 + noise, "{}", rig.farthest_off);
    }
}

#[test]
fn a_pose_that_freezes_or_runs_the_other_way_is_noticed_in_any_direction_of_travel() {
    let sideways = || Rig::new(0.4, Drive::Omni, vec![Point::origin(), Point::new(0.0, 3.0)]);
    for make in [backing_out, sideways] {
        for halt in [Halt::Unresponsive, Halt::Jumped] {
            let mut rig = make();
            while rig.report.progress < 1.0 {
                rig.step(Rig::drive);
            }
            match halt {
                Halt::Jumped => rig.localizer.set_offset(-0.3 * rig.body.pose().position.coords),
                _ => rig.localizer.set_frozen(true),
            }
            (0..20).for_each(|_| rig.step(Rig::drive));
            assert_eq!(rig.follower.halt_reason(rig.now), Some(halt));
            assert!(rig.body.omni_velocity().speed() == 0.0 && rig.report.progress < 1.05);
        }
    }
}

#[test]
fn a_controller_drives_curves_without_a_stop_and_keeps_a_third_of_the_margin() {
    for speed in [0.3, 0.5, 1.0, 1.5] {
        let own = Rig::on_course(speed, Drive::Differential).finish(Rig::drive);
        for seconds in [0.5, 1.0, 1.6] {
            let mut rig = Rig::on_course(speed, Drive::Differential);
            let time = rig.finish(|rig| rig.pursue(seconds, PI));
            let (off, slowest) = (rig.farthest_off, rig.slowest());
            println!(
                "{speed} m/s, {seconds} s ahead: {off:.3} m off, {slowest:.2} m/s, {time:.2} s for {own:.2}"
            );
            assert!(off < MARGIN / 3.0 && slowest > 0.5 * speed && time < 1.1 * own);
        }
    }
}

#[test]
fn a_controller_that_wants_to_turn_in_place_for_a_tight_curve_gets_round_it() {
    for design_speed in [0.05, 0.15, 0.3, 1.0] {
        let mut rig = Rig::new(1.0, Drive::Differential, course(design_speed, Drive::Differential));
        let time = rig.finish(|rig| rig.pursue(1.6, 0.8));
        println!("curves for {design_speed} m/s: {:.3} m off, {time:.2} s", rig.farthest_off);
        assert!(rig.farthest_off < MARGIN / 2.0 && time < 40.0);
    }
}

#[test]
fn under_a_controller_a_robot_faces_its_way_whatever_was_planned() {
    let omni = Rig::on_course(1.0, Drive::Omni);
    for (mut rig, shortfall) in [(backing_out(), Shortfall::Reversing), (omni, Shortfall::Sideways)]
    {
        rig.finish(|rig| {
            assert!(rig.body.velocity().linear >= 0.0);
            rig.pursue(0.5, PI)
        });
        assert!(rig.farthest_off < MARGIN / 3.0, "{}", rig.farthest_off);
        assert_eq!(rig.follower.shortfalls(), [shortfall]);
    }
}

#[test]
fn a_follower_that_gets_only_plain_grants_drives_the_same_curves_more_slowly() {
    let mut rig = Rig::on_course(1.0, Drive::Differential);
    let guided = Rig::on_course(1.0, Drive::Differential).finish(Rig::drive);
    // Malformed guidance is ignored. The plain grants count again once the last good one is stale.
    let time = rig.finish(|rig| {
        rig.guidance.max_speed = if rig.now < 1.0 { 1.0 } else { f64::NAN };
        rig.drive()
    });
    assert!(time > guided + 2.0 && rig.farthest_off < MARGIN, "{time} {}", rig.farthest_off);
}

#[test]
fn a_robot_with_late_and_noisy_poses_keeps_its_margin_when_it_is_delayed_as_it_turns() {
    for drive in [Drive::Differential, Drive::Omni] {
        let mut farthest: f64 = 0.0;
        for seed in 0..40 {
            let mut rig = Rig::on_course(1.0, drive);
            rig.set_base(Limits::default(), Delays::seeded(seed, 0, 40.0));
            rig.set_imperfections(&imperfect(|it| {
                (it.position_noise, it.yaw_noise, it.seed) = (0.01, 0.01, seed);
                (it.pose_rate, it.pose_latency) = ([5.0, 20.0][seed as usize % 2], 0.1);
            }));
            while rig.now < 30.0 && !rig.report.strayed {
                // As the planner does, ask an omni drive for a heading that lies further on.
                let heading = turn_between(0.0, 0.5 * (rig.report.progress + 2.0));
                rig.guidance.heading = (drive == Drive::Omni).then_some(heading);
                rig.step(Rig::drive);
            }
            farthest = farthest.max(rig.farthest_off);
        }
        println!("{drive:?}: {farthest:.3} m off");
        assert!(farthest < MARGIN);
    }
}

#[test]
fn guidance_that_comes_late_changes_neither_the_brakes_nor_the_gear_of_a_moving_robot() {
    let mut rig = Rig::new(1.0, Drive::Differential, vec![Point::origin(), Point::new(4.0, 0.0)]);
    rig.guidance.max_acceleration = Some(0.3);
    (rig.guidance.max_reverse_speed, rig.guidance.reversed) = (Some(0.5), vec![true]);
    rig.finish(|rig| {
        // Until the robot is about to brake, the guidance is malformed and so ignored.
        rig.guidance.max_speed = if rig.report.progress < 3.0 { f64::NAN } else { 1.0 };
        rig.drive()
    });
    assert!(rig.farthest_off < 0.01, "{}", rig.farthest_off);
}

/// As where a new route is joined to the end of a grant: two arcs meet without easing, perhaps at
/// a kink, and the second is granted only when the robot is `warning` metres from the joint.
#[test]
fn a_step_in_curvature_or_a_kink_is_driven_within_a_third_of_the_margin() {
    for (curvature, kink) in
        [0.5, 0.9, 2.0].into_iter().flat_map(|it| [0.0, 0.24, -0.24].map(|k| (it, k)))
    {
        let (mut path, mut yaw) = (vec![Point::origin(), Point::new(3.0, 0.0)], 0.0_f64);
        for chord in 0..21 {
            let turn = if chord < 10 { 0.1 } else { -0.1 };
            yaw += if chord == 10 { kink } else { turn };
            let length = if chord == 20 { 3.0 } else { 0.1 / curvature };
            path.push(path[path.len() - 1] + Vector::new(yaw.cos(), yaw.sin()) * length);
        }
        for warning in [0.1, 0.4, 1.0, 9.0] {
            let mut rig = Rig::new(1.5, Drive::Differential, path[..12].to_vec());
            while rig.report.progress < length(&path[..12]) - warning {
                rig.step(Rig::drive);
            }
            rig.grant.path.clone_from(&path);
            rig.finish(Rig::drive);
            let off = rig.farthest_off;
            println!("joint of {curvature} and {kink} at {warning} m: {off:.3} m off");
            assert!(off < MARGIN / 3.0);
        }
    }
}
