//! The simulator's localizer, base and network have the faults that they are given.

use crate::lab::{Lab, room};
use aa_sipp_fleet::execution::{
    Activity, Body, Delays, Imperfections, Limits, Localizer, Pose, Velocity,
};
use aa_sipp_fleet::geometry::Vector;

const DT: f64 = 0.05;
const AHEAD: Velocity = Velocity { linear: 0.5, angular: 0.0 };

pub fn imperfect(change: impl FnOnce(&mut Imperfections)) -> Imperfections {
    let mut imperfections = Imperfections::default();
    change(&mut imperfections);
    imperfections
}

/// The error, stamp and time of arrival of each pose in 100 s of driving along x at 1 m/s.
fn errors(imperfections: Imperfections, robot: usize) -> Vec<(Vector, f64, f64)> {
    let mut localizer = Localizer::default();
    localizer.set_imperfections(&imperfections, robot).unwrap();
    let mut errors = Vec::new();
    for now in (0..2000).map(|step| f64::from(step) * DT) {
        for (pose, stamp) in localizer.step(Pose::new(now, 0.0, 0.0), now) {
            errors.push((pose.position.coords - Vector::new(stamp, 0.0), stamp, now));
        }
    }
    errors
}

fn body(imperfections: Imperfections) -> Body {
    let limits = Limits { max_acceleration: 1e3, ..Limits::default() };
    let mut body = Body::new(Pose::default(), limits, Delays::none());
    body.set_imperfections(&imperfections, 0).unwrap();
    body
}

#[test]
fn poses_have_their_rate_latency_and_noise_and_each_robot_its_own_numbers() {
    for rate in [5.0, 30.0, 100.0] {
        let faults =
            imperfect(|i| (i.pose_rate, i.pose_latency, i.position_noise) = (rate, 0.2, 0.02));
        let poses = errors(faults, 0);
        assert!((poses.len() as f64 / rate - 99.8).abs() < 0.2);
        assert!(poses.iter().all(|(_, stamp, now)| (0.199..0.251).contains(&(now - stamp))));
        let squares: f64 = poses.iter().map(|(error, ..)| error.norm_squared()).sum();
        assert!(((squares / 2.0 / poses.len() as f64).sqrt() - 0.02).abs() < 0.002);
        assert_eq!(poses, errors(faults, 0));
        assert_ne!(poses, errors(faults, 1));
    }
}

#[test]
fn poses_drift_jump_and_come_twice() {
    let steps = |imperfections, least: f64| {
        let poses = errors(imperfections, 0);
        poses.windows(2).filter(|pair| (pair[1].0 - pair[0].0).norm() > least).count()
    };
    assert_eq!(steps(Imperfections::default(), 0.0), 0);
    let drifting = imperfect(|i| i.correction_size = 0.04);
    assert!(steps(drifting, 0.03) > 100 && steps(drifting, 0.041) == 0);
    let jumping = imperfect(|i| (i.jump_size, i.jump_interval) = (1.0, 8.0));
    assert!((8..40).contains(&steps(jumping, 0.99)));
    assert!((2900..3100).contains(&errors(imperfect(|i| i.doubling = 0.5), 0).len()));
}

#[test]
fn a_localizer_freezes_and_shifts_on_demand() {
    let mut localizer = Localizer::default();
    localizer.step(Pose::default(), 0.0);
    localizer.set_frozen(true);
    assert_eq!(localizer.step(Pose::new(1.0, 0.0, 1.0), 1.0), [(Pose::default(), 1.0)]);
    localizer.set_frozen(false);
    localizer.set_offset(Vector::y());
    assert_eq!(localizer.step(Pose::new(1.0, 0.0, 1.0), 2.0), [(Pose::new(1.0, 1.0, 1.0), 2.0)]);
}

#[test]
fn a_base_lags_keeps_its_command_and_slips() {
    let mut late = body(imperfect(|i| (i.command_lag, i.command_persistence) = (0.2, 0.5)));
    (0..10).for_each(|_| late.step(AHEAD, DT));
    assert!((late.pose().position.x - 0.15).abs() < 1e-9);
    (0..40).for_each(|_| late.coast(DT));
    assert!((late.pose().position.x - 0.5).abs() < 1e-9);

    let mut slipping = body(imperfect(|i| i.wheel_slip = 0.2));
    for _ in 0..200 {
        slipping.step(AHEAD, DT);
        let Velocity { linear, angular } = slipping.velocity();
        assert!((0.4..0.5).contains(&linear) && angular != 0.0);
    }
}

#[test]
fn a_value_out_of_range_is_refused_by_name() {
    for value in [-0.1, f64::NAN, f64::INFINITY] {
        let error = imperfect(|i| i.pose_rate = value).validate().unwrap_err();
        assert_eq!(error.field, "pose_rate");
    }
}

#[test]
fn a_robot_that_is_cut_off_stops_and_drives_on_afterwards_with_doubled_messages() {
    let mut lab = Lab::new(room(), &[("a", 1.0, 5.0)]);
    lab.robot("a").set_imperfections(&imperfect(|i| i.doubling = 0.5)).unwrap();
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run(3.0);
    lab.robot("a").is_connected = false;
    lab.run(3.0);
    assert!(lab.robot("a").body.velocity().is_zero());
    assert_eq!(lab.state("a").activity, Activity::Lost);
    lab.robot("a").is_connected = true;
    lab.finish_at(&[("a", 9.0, 5.0)]);
}
