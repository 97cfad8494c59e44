//! Whatever a controller proposes, the robot keeps to its grant and its planned speed.

use crate::imperfections::imperfect;
use aa_sipp_fleet::execution::{
    Body, Delays, Follower, FollowerSettings, Grant, Limits, Localizer, Pose, Proposal, Report,
    Velocity,
};
use aa_sipp_fleet::geometry::{Point, distance_to_segment, turn_between};
use fastrand::Rng;

const DT: f64 = 0.05;
const MARGIN: f64 = 0.1;
const PATH: [(f64, f64); 5] = [(0.0, 0.0), (4.0, 0.0), (7.0, 0.4), (7.0, 2.0), (5.0, 4.0)];

struct Rig {
    follower: Follower,
    body: Body,
    localizer: Localizer,
    grant: Grant,
    report: Report,
    now: f64,
}

impl Rig {
    /// A robot on a base that brakes at 0.5 m/s², which has stood for a while and then got `PATH`.
    fn new(max_speed: f64, noise: f64, seed: u64) -> Self {
        let limits = Limits { max_acceleration: 0.5, ..Limits::default() };
        let settings = FollowerSettings { limits, ..FollowerSettings::default() };
        let (robot, margin) = ("a".to_owned(), MARGIN);
        let mut rig = Self {
            follower: Follower::new("a", settings, 1).unwrap(),
            body: Body::new(Pose::new(0.0, 0.0, 2.0), limits, Delays::none()),
            localizer: Localizer::default(),
            grant: Grant { robot, epoch: 1, session: 1, margin, max_speed, ..Grant::default() },
            report: Report::default(),
            now: 0.0,
        };
        let faults =
            imperfect(|it| (it.position_noise, it.yaw_noise, it.seed) = (noise, noise, seed));
        rig.localizer.set_imperfections(&faults, 0).unwrap();
        while rig.now < 5.0 {
            rig.govern(Proposal::Nothing);
        }
        rig.grant.revision += 1;
        rig.grant.path = PATH.iter().map(|&(x, y)| Point::new(x, y)).collect();
        rig
    }

    /// One period, in which the base gets `command`, and the robot must keep to its grant.
    fn step(&mut self, command: impl FnOnce(&mut Follower, f64) -> Velocity) -> Velocity {
        for (pose, stamp) in self.localizer.step(self.body.pose(), self.now) {
            self.follower.observe(pose, stamp);
        }
        self.report = self.follower.report(self.now);
        (self.grant.sequence, self.grant.answers) = (self.report.sequence, self.report.sequence);
        self.follower.receive(&self.grant, self.now);
        let command = command(&mut self.follower, self.now);
        self.body.step(command, DT);
        self.now += DT;

        let (Self { now, report, grant, .. }, at) = (&self, self.body.pose().position);
        let legs = grant.path.windows(2).map(|leg| distance_to_segment(at, leg[0], leg[1]));
        let off = legs.reduce(f64::min).unwrap_or(at.coords.norm());
        assert!(off <= 0.8 * MARGIN && !report.strayed, "{off:.3} m off at {at} after {now:.2} s");
        assert!((0.0..=grant.max_speed).contains(&command.linear), "{command:?}");
        command
    }

    fn govern(&mut self, proposal: Proposal) -> Velocity {
        self.step(|follower, now| follower.govern(now, proposal))
    }

    /// Pure pursuit that never slows down, and reports its goal from `tolerance` metres before it.
    fn pursuit(&mut self, lookahead: f64, tolerance: f64) -> Proposal {
        let Some(path) = self.follower.governed_path(self.now, 0.05) else {
            return Proposal::Nothing;
        };
        let pose = self.body.pose();
        let mut ways = path.poses.iter().map(|each| each.position - pose.position);
        let last = ways.clone().next_back().unwrap();
        if last.norm() <= tolerance {
            return Proposal::Arrived;
        }
        let way = ways.find(|way| way.norm() >= lookahead).unwrap_or(last);
        let bearing = turn_between(pose.yaw, way.y.atan2(way.x));
        proposal(3.0, 3.0 * 2.0 * bearing.sin() / way.norm())
    }

    fn time_to_finish(mut self, mut step: impl FnMut(&mut Self) -> Velocity) -> f64 {
        let start = self.now;
        while !self.report.done {
            step(&mut self);
            assert!(self.now < 200.0, "stuck at {:?}", self.body.pose());
        }
        let short = (self.body.pose().position - self.grant.path[PATH.len() - 1]).norm();
        assert!(short < 0.6 * MARGIN, "parked {short:.3} m off");
        self.now - start
    }
}

fn proposal(linear: f64, angular: f64) -> Proposal {
    Proposal::Velocity(Velocity { linear, angular })
}

fn cases() -> impl Iterator<Item = (f64, f64, u64)> {
    (0..24).map(|seed| ([0.1, 0.5, 1.2][seed as usize % 3], [0.0, 0.02][seed as usize % 2], seed))
}

#[test]
fn no_controller_takes_the_robot_off_its_grant_or_above_its_speed() {
    let controllers: [fn(&mut Rng, f64) -> Proposal; 8] = [
        |_, _| proposal(5.0, 0.0),
        |_, _| proposal(1.2, 0.4),
        |_, _| proposal(0.3, -0.5),
        |_, _| proposal(-1.0, 3.0),
        |_, now| proposal(2.0, (1.5 * now).sin().signum()),
        |random, _| proposal(3.0 * random.f64(), 4.0 * random.f64() - 2.0),
        |_, now| if now % 6.0 < 4.0 { proposal(1.2, 0.0) } else { proposal(1.2, 5.0) },
        |random, _| {
            let odd = [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, -0.0, 1.0];
            proposal(odd[random.usize(..6)], odd[random.usize(..6)])
        },
    ];
    for ((speed, noise, seed), index) in cases().flat_map(|case| (0..8).map(move |i| (case, i))) {
        println!("controller {index} at {speed} m/s with noise {noise} and seed {seed}");
        let (mut rig, mut random) = (Rig::new(speed, noise, seed), Rng::with_seed(seed));
        while rig.now < 60.0 {
            assert!(rig.govern(controllers[index](&mut random, rig.now)).angular.abs() <= 1.5);
        }
        assert!(index > 0 || rig.report.progress > 4.0, "a robot that may drive must do so");
    }
}

#[test]
fn pure_pursuit_of_any_lookahead_takes_at_most_a_tenth_longer_than_the_tracker() {
    for (speed, noise, seed) in cases() {
        let own = Rig::new(speed, noise, seed).time_to_finish(|rig| rig.step(Follower::drive));
        for lookahead in [0.4, 0.9, 2.0] {
            let time = Rig::new(speed, noise, seed).time_to_finish(|rig| {
                let proposal = rig.pursuit(lookahead, 0.05);
                rig.govern(proposal)
            });
            assert!(time <= 1.1 * own, "{time} s, not {own}: {lookahead} m, {speed} m/s, {seed}");
        }
    }
}

#[test]
fn the_robot_advances_only_while_its_controller_wants_to_follow_the_path() {
    for refusal in [proposal(0.0, 0.0), proposal(0.5, 3.0), Proposal::Nothing, Proposal::Arrived] {
        let mut rig = Rig::new(0.5, 0.0, 0);
        while rig.report.progress < 1.0 {
            rig.govern(proposal(0.5, 0.0));
        }
        let first = rig.govern(refusal);
        assert!(refusal != proposal(0.0, 0.0) || first.linear == 0.0, "a stop must not be delayed");
        for _ in 0..200 {
            rig.govern(refusal);
        }
        assert!(rig.report.progress < 1.5, "{refusal:?}: {:?}", rig.report);
    }
}

#[test]
fn a_robot_that_its_controller_has_stopped_stays_so_when_that_falls_silent() {
    let mut rig = Rig::new(1.2, 0.0, 0);
    while rig.govern(proposal(1.2, 0.0)).linear < 1.1 {}
    for step in 0..100 {
        let said = if step < 5 { proposal(0.0, 0.0) } else { Proposal::Nothing };
        assert_eq!(rig.govern(said).linear, 0.0, "at step {step}");
    }
}

#[test]
fn a_controller_that_only_wants_to_turn_near_a_stop_does_not_strand_the_robot() {
    Rig::new(0.5, 0.0, 0).time_to_finish(|rig| match rig.pursuit(0.4, 0.08) {
        Proposal::Arrived => rig.govern(proposal(0.0, 0.5)),
        other => rig.govern(other),
    });
}

/// The controller swerves gently round something on the edge of the path, and the lane forbids it.
#[test]
fn a_robot_that_may_not_swerve_as_its_controller_wants_slows_down() {
    let mut rig = Rig::new(1.2, 0.0, 0);
    while rig.govern(proposal(1.2, 0.0)).linear < 1.1 {}
    let speeds: Vec<f64> = (0..30).map(|_| rig.govern(proposal(1.2, 0.25)).linear).collect();
    assert!(speeds[29] < 0.9, "{speeds:?}");
}
