//! The nearest place at which a disc fits, by branch and bound on a quadtree.

use crate::geometry::{PLANNER_TOLERANCE, Point, TOLERANCE, Vector};
use crate::sipp::Deadline;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::FRAC_1_SQRT_2;

/// The side of the smallest square, in metres. Sides are powers of two, so that the centre line of
/// a corridor that is exactly one 1 m cell wide is among the places tried.
const FINEST: f64 = 1.0 / 8192.0;

/// The place nearest to `wanted`, and at most `reach` metres from it, where `fits(place, 0.0)`.
/// `None` if there is none, or if `deadline` passes.
///
/// `fits(place, slack)` tells whether the disc fits when its radius is `slack` metres less. Where
/// it does not, no place within `slack` can be the answer.
pub fn nearest_place(
    wanted: Point,
    reach: f64,
    deadline: &Deadline,
    fits: impl Fn(Point, f64) -> bool,
) -> Option<Point> {
    let closest =
        |corner: Point, side: f64| wanted.sup(&corner).inf(&(corner + Vector::repeat(side)));
    // The bits of a distance sort as the distance does. Among equals the smallest square is first.
    let entry = |corner: Point, side: f64| {
        let distance = (closest(corner, side) - wanted).norm();
        (distance <= reach + 2.0 * FINEST)
            .then(|| Reverse([distance, side, corner.x, corner.y].map(f64::to_bits)))
    };
    let quarters = |corner: Point, side: f64| {
        let offsets = [(0.0, 0.0), (side, 0.0), (0.0, side), (side, side)];
        offsets.into_iter().filter_map(move |(x, y)| entry(corner + Vector::new(x, y), side))
    };
    let side = (2.0 * reach + 8.0 * FINEST).log2().ceil().exp2();
    let corner = wanted.map(|value| (value / side - 0.5).floor() * side);
    let mut open: BinaryHeap<_> = quarters(corner, side).collect();
    for round in 0_u64.. {
        let [_, side, x, y] = open.pop()?.0.map(f64::from_bits);
        let corner = Point::new(x, y);
        if round % 256 == 0 && deadline.has_passed() {
            break;
        } else if !fits(corner + Vector::repeat(side / 2.0), side * FRAC_1_SQRT_2) {
            continue;
        } else if fits(closest(corner, side), 0.0) {
            let place = pulled_in(closest(corner, side), wanted, &fits);
            return Some(place).filter(|place| (place - wanted).norm() <= reach + TOLERANCE);
        } else if side > FINEST {
            open.extend(quarters(corner, side / 2.0));
        }
    }
    None
}

/// `place`, moved towards `wanted` by what the size of the squares has left.
fn pulled_in(mut place: Point, wanted: Point, fits: impl Fn(Point, f64) -> bool) -> Point {
    let mut step = (wanted - place).cap_magnitude(2.0 * FINEST);
    while step.norm() > PLANNER_TOLERANCE {
        if fits(place + step, -2.0 * PLANNER_TOLERANCE) {
            place += step;
        }
        step /= 2.0;
    }
    place
}
