//! The closed forms and the bit tricks against brute force.

use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::geometry::{Motion, Point, distance_to_segment, unsafe_departures};
use aa_sipp_fleet::map::{Bitmap, Sweep};
use fastrand::Rng;

/// Half of the points lie on cell centres, where moves are parallel and touch exactly.
fn point(random: &mut Rng, on_centres: bool) -> Point {
    let point = Point::new(between(random, 0.0, 9.0), between(random, 0.0, 9.0));
    if on_centres { point.map(|value| value.floor() + 0.5) } else { point }
}

/// The distance from a segment to the unit square at (`x`, `y`), by ternary search: it is convex.
fn distance_to_square(a: Point, b: Point, x: f64, y: f64) -> f64 {
    let at = |fraction: f64| {
        let p = a + (b - a) * fraction;
        (p - Point::new(p.x.clamp(x, x + 1.0), p.y.clamp(y, y + 1.0))).norm()
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..70 {
        let third = (high - low) / 3.0;
        if at(low + third) < at(high - third) { high -= third } else { low += third }
    }
    at(low)
}

#[test]
fn swept_cells_match_brute_force() {
    for mut random in cases(600) {
        let on_centres = random.bool();
        let (a, b) = (point(&mut random, on_centres), point(&mut random, on_centres));
        let radius = if on_centres { 0.5 - 1e-7 } else { between(&mut random, 0.05, 2.5) };
        let sweep = Sweep::new(a, b, radius);
        for (column, row) in (0..100).map(|index| (index % 10, index / 10)) {
            let is_swept =
                sweep.rows(10).contains(&row) && sweep.columns(row, 10).contains(&column);
            let distance = distance_to_square(a, b, column as f64, row as f64);
            assert_eq!(is_swept, distance < radius, "{a} {b} {radius}: cell {column}, {row}");
        }
    }
}

#[test]
fn unsafe_departures_match_dense_sampling() {
    let mut collisions = 0;
    for mut random in cases(500) {
        let on_centres = random.bool();
        let [a, b, c, d] = [(); 4].map(|()| point(&mut random, on_centres));
        let d = [d, c, c + (b - a)][random.usize(..3)];
        let ours = Motion::between(a, b, 0.0, between(&mut random, 1.0, 6.0));
        let theirs = Motion::between(c, d, 3.0, between(&mut random, 4.0, 9.0));
        let distance = between(&mut random, 0.3, 2.0);
        let found = unsafe_departures(&ours, &theirs, distance);
        for departure in (0..140).map(|tenths| f64::from(tenths) / 10.0 - 4.003) {
            let timed = ours.starting_at(departure);
            let (first, last) = (timed.start.max(theirs.start), timed.end.min(theirs.end));
            let samples = (0..=400).map(|step| first + (last - first) * f64::from(step) / 400.0);
            let gaps =
                samples.filter(|_| first <= last).map(|t| (timed.at(t) - theirs.at(t)).norm());
            let closest = gaps.fold(f64::INFINITY, f64::min);
            let is_unsafe = found.is_some_and(|times| times.contains(departure));
            collisions += usize::from(is_unsafe);
            assert!(if is_unsafe { closest < distance + 0.01 } else { closest >= distance - 1e-9 });
            assert_eq!(timed.comes_within(&theirs, distance), is_unsafe);
        }
    }
    assert!(collisions > 2000, "only {collisions} collisions were tried");
}

#[test]
fn times_near_a_place_begin_and_end_at_the_distance() {
    for mut random in cases(300) {
        let [a, b, place] = [(); 3].map(|()| point(&mut random, false));
        let motion = Motion::between(a, b, 1.0, 5.0);
        let near = motion.times_near(place, 2.0);
        assert_eq!(near.is_some(), distance_to_segment(place, a, b) < 2.0);
        for time in near.iter().flat_map(|near| [near.start, near.end]) {
            let gap = (motion.at(time) - place).norm();
            assert!(if time == 1.0 || time == 5.0 { gap < 2.0 } else { (gap - 2.0).abs() < 1e-9 });
        }
    }
}

#[test]
fn a_bitmap_is_transposed_at_any_size() {
    for mut random in cases(30) {
        let (width, height, salt) =
            (random.usize(1..200), random.usize(1..200), random.usize(2..9));
        let is_set = |x: usize, y: usize| (x * x + y * 7 + x * y).is_multiple_of(salt);
        let expected = Bitmap::from_fn(height, width, |x, y| is_set(y, x));
        assert_eq!(Bitmap::from_fn(width, height, is_set).transposed(), expected);
    }
}

#[test]
fn a_cell_is_free_only_if_all_of_it_is() {
    for mut random in cases(40) {
        let (map, _) = scattered(&mut random, 20, 0.08);
        let size = random.choice([0.4, 0.5, 1.0, 1.3, 2.0, 3.7]).unwrap();
        let grid = Planner::new(map.clone()).grid(size).unwrap();
        let overlaps = |cell: usize, pixel: usize| {
            cell as f64 * size < pixel as f64 + 0.999
                && (cell + 1) as f64 * size > pixel as f64 + 0.001
        };
        for (column, row) in
            (0..grid.height()).flat_map(|row| (0..grid.width()).map(move |x| (x, row)))
        {
            let is_inside = (column.max(row) + 1) as f64 * size < 20.001;
            let is_hit = map.blocked().ones().any(|(x, y)| overlaps(column, x) && overlaps(row, y));
            assert_eq!(grid.is_free(column, row), is_inside && !is_hit, "{size}: {column}, {row}");
        }
    }
}
