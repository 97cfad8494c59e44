//! Sampled motion against a robot's accelerations, its drive and its reverse speed.

use crate::{plan, robot};
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{Drive, Profile, Profiles};
use aa_sipp_fleet::verify::{Violation, verify_with};
use std::f64::consts::{FRAC_PI_2, PI};

type Rows = Vec<[f64; 4]>;

fn profile(change: impl FnOnce(&mut Profile)) -> Profile {
    let mut profile = Profile::default();
    change(&mut profile);
    profile
}

fn accelerating(limit: f64, drive: Drive) -> Profile {
    profile(|it| (it.max_acceleration, it.drive) = (Some(limit), drive))
}

fn judge(rows: &[[f64; 4]], turn_rate: Option<f64>, profile: Profile) -> Option<Violation> {
    let floor = OccupancyMap::from_fn(40, 40, 1.0, Frame::new(-20.0, -20.0, 0.0), |_, _| false);
    let mut entry = robot("a", rows);
    entry.robot.max_turn_rate = turn_rate;
    let verdict = verify_with(&floor.unwrap(), &plan([entry]), &Profiles::new(profile));
    verdict.err().map(|violations| violations.as_slice()[0].clone())
}

/// The distance at time `t` of a 4 m drive that ramps at 1 m/s² to 1 m/s and back, in 5 s.
fn driven(t: f64) -> f64 {
    let ramp = |t: f64| t.max(0.0).powi(2) / 2.0;
    ramp(t) - ramp(t - 1.0) - ramp(t - 4.0)
}

/// That drive along `path`, sampled every `period` seconds.
fn sampled(period: f64, path: impl Fn(f64) -> [f64; 3]) -> Rows {
    let times = (0..=(5.0 / period).ceil() as u32).map(|step| (f64::from(step) * period).min(5.0));
    times.map(|t| (t, path(driven(t)))).map(|(t, [x, y, yaw])| [t, x, y, yaw]).collect()
}

#[test]
fn a_ramp_passes_at_its_limit_and_fails_just_above_however_finely_it_is_sampled() {
    for period in [0.25, 0.13, 0.1, 0.01, 0.0003] {
        for (drive, slant) in [(Drive::Differential, 0.0), (Drive::Omni, 0.0), (Drive::Omni, 0.74)]
        {
            let (sin, cos) = f64::sin_cos(slant);
            let rows = sampled(period, |s| [s * cos, s * sin, 0.0]);
            assert_eq!(judge(&rows, Some(1.0), accelerating(1.0, drive)), None, "{period}");
            let verdict = judge(&rows, Some(1.0), accelerating(0.97, drive));
            assert!(
                matches!(verdict, Some(Violation::Acceleration { .. })),
                "{period} {verdict:?}"
            );
        }
    }
}

#[test]
fn cruising_may_be_one_leg_but_a_long_leg_hides_no_start_and_no_stop() {
    let limits = accelerating(1.0, Drive::Differential);
    let mut rows = sampled(0.1, |s| [s, 0.0, 0.0]);
    rows.retain(|row| !(1.05..3.95).contains(&row[0]));
    assert_eq!(judge(&rows, None, limits), None);

    let jolt_at = |rows: &[[f64; 4]]| match judge(rows, None, limits) {
        Some(Violation::Acceleration { t, .. }) => t,
        other => panic!("{other:?}"),
    };
    assert_eq!(jolt_at(&rows[10..]), 1.0);
    assert_eq!(jolt_at(&rows[..12]), 4.0);
    assert_eq!(jolt_at(&[[0.0, 0.0, 0.0, 0.0], [9.0, 0.0, 0.0, 0.0], [29.0, 9.0, 0.0, 0.0]]), 9.0);
    // Waypoints that are given twice neither hide a start nor make one.
    let doubled: Rows = rows.iter().flat_map(|&row| [row, row]).collect();
    assert_eq!(judge(&doubled, None, limits), None);
    assert_eq!(jolt_at(&doubled[20..]), 1.0);
}

#[test]
fn a_corner_is_a_stop_even_if_turning_takes_no_time() {
    let limits = accelerating(1.0, Drive::Differential);
    for angle in [0.3, FRAC_PI_2, PI] {
        let (sin, cos) = angle.sin_cos();
        let bent = |s: f64| match s - 2.0 {
            past if past > 1e-9 => [2.0 + past * cos, past * sin, angle],
            _ => [s, 0.0, 0.0],
        };
        let verdict = judge(&sampled(0.1, bent), None, limits);
        assert!(matches!(verdict, Some(Violation::Corner { t: 2.5, .. })), "{verdict:?}");

        let mut stopping = sampled(0.1, |s| [s, 0.0, 0.0]);
        let onwards = sampled(0.1, |s| [4.0 + s * cos, s * sin, angle]);
        stopping.extend(onwards.iter().map(|&[t, x, y, yaw]| [t + 5.0, x, y, yaw]));
        assert_eq!(judge(&stopping, None, limits), None);
    }
}

#[test]
fn a_slow_turn_on_a_long_leg_does_not_excuse_a_corner() {
    let mut rows = sampled(0.1, |s| [s.min(2.0), (s - 2.0).max(0.0), 0.0]);
    rows.retain(|row| !(1.05..2.45).contains(&row[0]));
    rows.iter_mut().filter(|row| row[0] > 2.0).for_each(|row| row[3] = FRAC_PI_2);
    assert_eq!(judge(&rows, Some(1.5), Profile::default()), None);
    let verdict = judge(&rows, Some(1.5), accelerating(1.0, Drive::Differential));
    assert!(matches!(verdict, Some(Violation::Corner { .. })), "{verdict:?}");
}

#[test]
fn a_curve_costs_an_omni_drive_acceleration_and_a_differential_one_turning() {
    let circle = sampled(0.1, |s| [s.sin(), 1.0 - s.cos(), s]);
    let limits = |turning| {
        profile(|it| (it.max_acceleration, it.max_turn_acceleration) = (Some(1.0), Some(turning)))
    };
    assert_eq!(judge(&circle, Some(1.0), limits(1.0)), None);
    let verdict = judge(&circle, Some(1.0), limits(0.95));
    assert!(matches!(verdict, Some(Violation::TurnAcceleration { .. })), "{verdict:?}");

    // At the end of the ramp, 1 m/s² along the path and 1 m/s² across it.
    let gliding: Rows = circle.iter().map(|&[t, x, y, _]| [t, x, y, 0.0]).collect();
    assert_eq!(judge(&gliding, Some(1.0), accelerating(1.42, Drive::Omni)), None);
    let verdict = judge(&gliding, Some(1.0), accelerating(1.2, Drive::Omni));
    assert!(matches!(verdict, Some(Violation::Acceleration { .. })), "{verdict:?}");
    let verdict = judge(&gliding, Some(1.0), Profile::default());
    assert!(matches!(verdict, Some(Violation::Sideways { .. })), "{verdict:?}");
}

#[test]
fn a_turn_acceleration_holds_without_a_turn_rate() {
    let limits = profile(|it| it.max_turn_acceleration = Some(3.0));
    let verdict = judge(&[[0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]], None, limits);
    assert!(matches!(verdict, Some(Violation::TurnAcceleration { .. })), "{verdict:?}");
    let verdict = judge(&[[0.0, 0.0, 0.0, 0.0], [9.0, 0.0, 1.0, 0.0]], None, limits);
    assert!(matches!(verdict, Some(Violation::Sideways { .. })), "{verdict:?}");
    assert_eq!(judge(&sampled(0.1, |s| [0.0, 0.0, 3.0 * s]), None, limits), None);
}

#[test]
fn reversing_is_limited_only_by_the_key_and_only_for_a_differential_drive() {
    let moving = |x| [[0.0, 0.0, 0.0, 0.0], [2.0, x, 0.0, 0.0]];
    let mut limits = profile(|it| it.max_reverse_speed = Some(0.25));
    assert_eq!(judge(&moving(-2.0), Some(1.0), Profile::default()), None);
    assert_eq!(judge(&moving(2.0), Some(1.0), limits), None);
    assert_eq!(judge(&moving(-0.5), Some(1.0), limits), None);
    let verdict = judge(&moving(-0.51), Some(1.0), limits);
    assert!(matches!(verdict, Some(Violation::ReverseSpeed { .. })), "{verdict:?}");
    limits.drive = Drive::Omni;
    assert_eq!(judge(&moving(-2.0), Some(1.0), limits), None);
}
