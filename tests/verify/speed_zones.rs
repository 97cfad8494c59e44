//! Speed zones, as the verifier holds them and as the planner asks for them.

use crate::{plan, robot};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::{Frame, OccupancyGrid, OccupancyMap, SpeedScale, SpeedZones};
use aa_sipp_fleet::model::{Profiles, Site};
use aa_sipp_fleet::verify::{Violation, verify_on};

fn site(map_frame: Frame, mask: &OccupancyGrid) -> Site {
    let floor = OccupancyMap::from_fn(100, 100, 1.0, map_frame, |_, _| false).unwrap();
    Site::new(floor.into()).with_speed_zones(&SpeedZones::new(mask, SpeedScale::default()).unwrap())
}

fn judge(site: &Site, rows: &[[f64; 4]]) -> Option<Violation> {
    let verdict = verify_on(site, &plan([robot("a", rows)]), &Profiles::default());
    verdict.err().map(|violations| violations.as_slice()[0].clone())
}

#[test]
fn values_mean_what_they_do_in_nav2() {
    let mut scale = SpeedScale::default();
    let limits = |scale: SpeedScale| [-1, 0, 1, 30, 100].map(|value| scale.limit(value));
    assert_eq!(limits(scale), [None, None, Some(99.0), Some(70.0), None]);
    (scale.base, scale.multiplier) = (0.0, 2.0);
    assert_eq!(limits(scale), [None, None, Some(2.0), Some(60.0), None]);
    scale.is_absolute = true;
    assert_eq!(limits(scale), [None, None, Some(2.0), Some(60.0), Some(200.0)]);
}

#[test]
fn the_limit_holds_for_the_centre_from_edge_to_edge() {
    // A quarter of the top speed from (10, 10) to (12, 12).
    let frame = Frame::new(10.0, 10.0, 0.0);
    let mask = OccupancyGrid { width: 4, height: 4, resolution: 0.5, frame, data: vec![75; 16] };
    let site = site(Frame::default(), &mask);
    let through = |slow_from: f64, seconds: f64| {
        let (t, y) = (slow_from - 8.0, 11.0);
        let slow = [[t, slow_from, y, 0.0], [t + seconds, 12.0, y, 0.0]];
        judge(&site, &[[0.0, 8.0, y, 0.0], slow[0], slow[1], [t + seconds + 2.0, 14.0, y, 0.0]])
    };
    assert_eq!(through(10.0, 8.0), None);
    assert!(matches!(through(10.0, 7.99), Some(Violation::SpeedZone { limit: 0.25, .. })));
    assert!(matches!(through(10.001, 8.0), Some(Violation::SpeedZone { speed: 1.0, .. })));

    let along = |y| judge(&site, &[[0.0, 8.0, y, 0.0], [6.0, 14.0, y, 0.0]]);
    assert!(along(10.0).is_none() && along(12.0).is_none());
    assert!(along(10.001).is_some() && along(10.5).is_some() && along(11.999).is_some());
    let zones = site.speed_zones().unwrap();
    for y in [10.0, 12.0] {
        assert_eq!(zones.lowest_limit(Point::new(8.0, y), Point::new(14.0, y), 1.0), 0.25);
    }
}

#[test]
fn queries_agree_with_the_verifier_and_with_sampling_in_any_frames() {
    let mut random = fastrand::Rng::with_seed(13);
    let mut limited = 0;
    for _ in 0..60 {
        let (width, height) = (random.usize(1..70), random.usize(1..70));
        let mut data = vec![0; width * height];
        for _ in 0..4 {
            let (x, y, value) =
                (random.usize(..width), random.usize(..height), random.i8(-1..=100));
            let (right, top) = (random.usize(x..width), random.usize(y..height));
            (y..=top).for_each(|row| data[row * width + x..=row * width + right].fill(value));
        }
        let frame = Frame::new(random.f64(), random.f64(), random.f64() * 6.0);
        let mask = OccupancyGrid { width, height, resolution: 0.07, frame, data };
        let map_frame = Frame::new(-40.0, -50.0, random.f64() * 0.3);
        let site = site(map_frame, &mask);
        let Some(zones) = site.speed_zones() else { continue };
        let speed_at = |pixel: Point| {
            let is_inside =
                (0.0..width as f64).contains(&pixel.x) && (0.0..height as f64).contains(&pixel.y);
            let value = is_inside.then(|| mask.data[pixel.y as usize * width + pixel.x as usize]);
            SpeedScale::default().limit(value.unwrap_or(0)).unwrap_or(100.0) / 100.0
        };
        for _ in 0..10 {
            let [a, b] =
                [(); 2].map(|()| Point::from([(); 2].map(|()| random.f64() * 80.0 - 10.0)));
            let [from, to] = [a, b].map(|pixel| frame.to_world(pixel * mask.resolution));
            let [start, end] = [from, to].map(|point| map_frame.to_local(point));
            let (length, lowest) = ((to - from).norm(), zones.lowest_limit(start, end, 1.0));
            let at = |speed: f64| {
                judge(&site, &[[0.0, from.x, from.y, 0.0], [length / speed, to.x, to.y, 0.0]])
            };
            assert_eq!(at(lowest), None);
            assert!(at(lowest + 0.01).is_some());
            limited += usize::from(lowest < 1.0);

            let points = (0..4000).map(|step| a + (b - a) * (f64::from(step) + 0.5) / 4000.0);
            let sampled: f64 = points.map(|pixel| length / 4000.0 / speed_at(pixel)).sum();
            let seconds = zones.seconds(start, end, 1.0);
            assert!((seconds / sampled - 1.0).abs() < 0.02, "{seconds} {sampled}");
            let stretches = zones.stretches(start, end, 1.0).into_iter();
            let lost: f64 = stretches.map(|(a, b, limit)| (b - a) * (1.0 / limit - 1.0)).sum();
            assert!((length + lost - seconds).abs() < 1e-9);
        }
    }
    assert!(limited > 100, "{limited}");
}
