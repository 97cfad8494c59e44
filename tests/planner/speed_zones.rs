//! The search prefers the quicker way to the shorter.

use crate::floors::length;
use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::map::{Frame, OccupancyGrid, SpeedScale, SpeedZones};
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::verify_on;

/// `map`, of 12 m by 10 m, with `percent` taken off the speed in (left, bottom) to (right, top).
fn with_zone(map: &Map, [left, bottom, right, top]: [f64; 4], percent: i8) -> Site {
    let (width, height, resolution) = (120, 100, 0.1);
    let value = |index: usize| {
        let [x, y] = [index % width, index / width].map(|at| (at as f64 + 0.5) * resolution);
        if (left..right).contains(&x) && (bottom..top).contains(&y) { percent } else { 0 }
    };
    let data = (0..width * height).map(value).collect();
    let mask = OccupancyGrid { width, height, resolution, frame: Frame::default(), data };
    Site::new(map.clone()).with_speed_zones(&SpeedZones::new(&mask, SpeedScale::default()).unwrap())
}

/// The metres and the seconds of a trip of 10 m at 0.5 m/s across the middle of `site`.
fn cross(site: &Site, radius: f64, policy: &Policy) -> (f64, f64) {
    let request = request([task("a", radius, (1.0, 5.0), (11.0, 5.0))]);
    let plan = Planner::for_site(site).plan_with(&request, policy, &Interrupt::default()).unwrap();
    verify_on(site, &plan, &policy.profiles).unwrap();
    assert!(plan.solved());
    (length(&plan.robots[0]), plan.sum_of_costs())
}

#[test]
fn a_slow_zone_is_gone_round_if_that_is_quicker_and_crossed_if_not() {
    let floor = open_floor(12.0, 10.0);
    for (mut random, improve) in cases(12).zip([0.0, 0.0, 0.05].into_iter().cycle()) {
        let (radius, left) = (between(&mut random, 0.1, 0.3), between(&mut random, 4.0, 5.0));
        let (zone, policy) = ([left, 3.0, left + 3.0, 7.0], Options { improve, ..unhurried() });
        // The way round takes about 22.3 s. Straight on takes 34 s, or 20.7 s.
        let (metres, seconds) = cross(&with_zone(&floor, zone, 70), radius, &policy.clone().into());
        assert!(metres > 11.0 && seconds < 24.0, "{metres} m in {seconds} s");
        let (metres, seconds) = cross(&with_zone(&floor, zone, 10), radius, &policy.into());
        assert!(metres < 10.1 && seconds < 21.0, "{metres} m in {seconds} s");
    }
}

#[test]
fn a_far_door_is_taken_if_the_near_one_is_slow() {
    let is_door = |y: f64| (4.6..5.4).contains(&y) || (8.0..8.8).contains(&y);
    let is_wall = |x: f64, y: f64| (5.8..6.2).contains(&x) && !is_door(y);
    let map = painted((12.0, 10.0), 0.05, Frame::default(), is_wall);
    let through = |percent| {
        cross(&with_zone(&map, [5.5, 4.0, 6.5, 6.0], percent), 0.3, &unhurried().into()).0
    };
    assert!(through(90) > 11.5 && through(30) < 10.1);
}

#[test]
fn a_preferred_clearance_is_not_kept_at_the_price_of_a_slow_zone() {
    let map = painted((12.0, 10.0), 0.05, Frame::default(), |_, y| y < 4.7);
    let mut policy = Policy::from(unhurried());
    policy.preferred_clearance = 0.8;
    let (_, seconds) = cross(&with_zone(&map, [0.0, 5.3, 12.0, 10.0], 80), 0.25, &policy);
    assert!(seconds < 24.0, "{seconds} s");
}
