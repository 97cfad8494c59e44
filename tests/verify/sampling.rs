//! Seeded random plans, judged by the verifier and by dense sampling.

use crate::{plan, robot};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::RobotPlan;
use aa_sipp_fleet::verify::{Violation, least_clearance, verify};
use fastrand::Rng;

/// Seconds between samples. At 1 m/s each, sampling overestimates a gap by at most this much.
const STEP: f64 = 0.01;

/// Up to five legs and waits inside a square of this side, placed by `frame`.
fn wanderer(rng: &mut Rng, name: &str, frame: &Frame, side: f64) -> RobotPlan {
    let place = |rng: &mut Rng| frame.to_world(Point::new(rng.f64(), rng.f64()) * side);
    let (mut t, mut here) = (rng.f64() * 2.0, place(rng));
    let mut rows = vec![[t, here.x, here.y, 0.0]];
    for _ in 0..rng.usize(0..=5) {
        let next = if rng.u8(..4) == 0 { here } else { here.lerp(&place(rng), 0.4) };
        t += (next - here).norm() + if rng.bool() { rng.f64() } else { 0.0 };
        here = next;
        rows.push([t, here.x, here.y, 0.0]);
    }
    let mut entry = robot(name, &rows);
    entry.robot.radius = 0.05 + rng.f64().powi(3);
    entry
}

fn samples(entry: &RobotPlan, until: f64) -> Vec<Point> {
    let steps = (until / STEP) as u32 + 1;
    (0..=steps).map(|step| entry.trajectory.at(f64::from(step) * STEP).position).collect()
}

#[test]
fn robot_collisions_match_dense_sampling() {
    let floor = Frame::new(-100.0, -100.0, 0.0);
    let map = OccupancyMap::from_fn(200, 200, 1.0, floor, |_, _| false).unwrap();
    let (mut collisions, mut misses) = (0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (frame, count) = (Frame::new(-10.0, -10.0, 0.0), rng.usize(2..20));
        let robots = (0..count).map(|index| wanderer(&mut rng, &index.to_string(), &frame, 20.0));
        let plan = plan(robots.collect::<Vec<_>>());
        let paths: Vec<_> = plan.robots.iter().map(|r| samples(r, plan.makespan())).collect();
        let found = verify(&map, &plan).err().map_or(Vec::new(), |all| all.as_slice().to_vec());

        let mut least = f64::INFINITY;
        for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let distances = paths[a].iter().zip(&paths[b]).map(|(p, q)| (p - q).norm());
            let radii = plan.robots[a].robot.radius + plan.robots[b].robot.radius;
            let gap = distances.fold(f64::INFINITY, f64::min) - radii;
            let reported = found.iter().any(|violation| {
                matches!(violation, Violation::Collision { robot, other, .. }
                    if *robot == a.to_string() && *other == b.to_string())
            });
            assert!(if reported { gap < STEP } else { gap > -2e-6 }, "seed {seed}: {a}, {b}");
            *(if reported { &mut collisions } else { &mut misses }) += 1;
            least = least.min(gap);
        }
        let exact = least_clearance(&map, &plan).robots.unwrap().gap;
        assert!((-1e-9..=STEP).contains(&(least - exact)), "seed {seed}: {least} and {exact}");
    }
    assert!(collisions > 200 && misses > 200, "{collisions} collisions, {misses} misses");
}

fn distance_to_walls(map: &OccupancyMap, world: Point) -> f64 {
    let (p, extent) = (map.frame().to_local(world), map.extent());
    let to_pixel = |(column, row): (usize, usize)| {
        let centre = Point::new(column as f64 + 0.5, row as f64 + 0.5) * map.resolution();
        (p - centre).map(|offset| (offset.abs() - map.resolution() / 2.0).max(0.0)).norm()
    };
    let to_edge = p.x.min(p.y).min(extent.x - p.x).min(extent.y - p.y).max(0.0);
    map.blocked().ones().map(to_pixel).fold(to_edge, f64::min)
}

#[test]
fn wall_clearance_matches_dense_sampling_on_turned_maps() {
    let (mut hits, mut misses) = (0, 0);
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let frame = Frame::new(rng.f64() * 40.0 - 20.0, rng.f64() * 40.0 - 20.0, rng.f64() * 6.3);
        let pixels = rng.usize(8..150);
        let walls: Vec<_> = (0..12).map(|_| (rng.usize(..pixels), rng.usize(..pixels))).collect();
        let is_wall = |column, row| walls.contains(&(column, row));
        let resolution = 10.0 / pixels as f64;
        let map = OccupancyMap::from_fn(pixels, pixels, resolution, frame, is_wall).unwrap();
        let plan = plan([wanderer(&mut rng, "a", &frame, 10.0)]);

        let path = samples(&plan.robots[0], plan.makespan());
        let distances = path.into_iter().map(|point| distance_to_walls(&map, point));
        let gap = distances.fold(f64::INFINITY, f64::min) - plan.robots[0].robot.radius;
        let exact = least_clearance(&map, &plan).least();
        assert!((-1e-9..=STEP).contains(&(gap - exact)), "seed {seed}: {gap} and {exact}");
        assert_eq!(verify(&map, &plan).is_err(), exact < -1e-6, "seed {seed}");
        *(if exact < 0.0 { &mut hits } else { &mut misses }) += 1;
    }
    assert!(hits > 100 && misses > 100, "{hits} hits, {misses} misses");
}
