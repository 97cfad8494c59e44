//! A moving disc against the map's pixels and edges.

use super::mover::{Mover, shortest_offset};
use crate::geometry::{Point, Vector};
use crate::map::{Bitmap, OccupancyMap};

/// The time and size of the mover's least gap to a wall, if that is below `below` metres.
pub(super) fn least_gap(map: &OccupancyMap, mover: &Mover, below: f64) -> Option<(f64, f64)> {
    if !mover.is_steered() {
        return None;
    }
    let in_pixels = |point| map.frame().to_local(point) / map.resolution();
    let mut reach = (mover.radius + below) / map.resolution();
    let mut when = None;
    let legs = mover.waypoints.windows(2).map(|leg| (leg[0], leg[1]));
    let standing = (mover.waypoints.len() == 1).then(|| (mover.waypoints[0], mover.waypoints[0]));
    for (from, to) in legs.chain(standing) {
        let (a, b) = (in_pixels(from.position), in_pixels(to.position));
        if let Some((fraction, distance)) = nearest_wall(map.blocked(), a, b, reach) {
            (when, reach) = (Some(from.t + (to.t - from.t) * fraction), distance);
        }
    }
    when.map(|t| (t, reach * map.resolution() - mover.radius))
}

/// The fraction of the way from `a` to `b` at which a wall is nearest, and its distance, if that
/// is below `reach`. All is in pixels; off the map the distance is 0.
fn nearest_wall(blocked: &Bitmap, a: Point, b: Point, mut reach: f64) -> Option<(f64, f64)> {
    let (width, height) = (blocked.width() as f64, blocked.height() as f64);
    let mut nearest = None;
    // The map is convex, so a segment is nearest to its edge at one of its ends.
    for (fraction, end) in [(0.0, a), (1.0, b)] {
        let distance = end.x.min(end.y).min(width - end.x).min(height - end.y).max(0.0);
        if distance < reach {
            (nearest, reach) = (Some(fraction), distance);
        }
    }

    let pixels = |low: f64, high: f64, count: usize| low as usize..count.min(high.ceil() as usize);
    for row in pixels(a.y.min(b.y) - reach, a.y.max(b.y) + reach, blocked.height()) {
        if reach <= 0.0 {
            break;
        }
        let y = row as f64;
        let Some((enter, leave)) = part_between(a.y, b.y, y - reach, y + 1.0 + reach) else {
            continue;
        };
        let (x0, x1) = (a.x + (b.x - a.x) * enter, a.x + (b.x - a.x) * leave);
        let columns = pixels(x0.min(x1) - reach, x0.max(x1) + reach, blocked.width());
        if columns.is_empty() || !blocked.any_in_row(row, columns.start, columns.end - 1) {
            continue;
        }
        for column in columns.filter(|&column| blocked.get(column, row)) {
            let corner = Point::new(column as f64, y);
            let (fraction, distance) = nearest_to_unit_square(a - corner, b - corner);
            if distance < reach {
                (nearest, reach) = (Some(fraction), distance);
            }
        }
    }
    nearest.map(|fraction| (fraction, reach))
}

/// The fractions of the way from `from` to `to` between which the value is within `low..=high`.
fn part_between(from: f64, to: f64, low: f64, high: f64) -> Option<(f64, f64)> {
    if from == to {
        return (low..=high).contains(&from).then_some((0.0, 1.0));
    }
    let (at_low, at_high) = ((low - from) / (to - from), (high - from) / (to - from));
    let (enter, leave) = (at_low.min(at_high).max(0.0), at_low.max(at_high).min(1.0));
    (enter <= leave).then_some((enter, leave))
}

/// Where the segment from `a` to `b` is nearest to the square from (0, 0) to (1, 1), and how near.
fn nearest_to_unit_square(a: Vector, b: Vector) -> (f64, f64) {
    if let (Some(x), Some(y)) = (part_between(a.x, b.x, 0.0, 1.0), part_between(a.y, b.y, 0.0, 1.0))
        && x.0.max(y.0) <= x.1.min(y.1)
    {
        return (x.0.max(y.0), 0.0);
    }
    // Two convex shapes that do not meet are nearest at a vertex of one of them.
    let outside = |end: Vector| end.map(|value| value - value.clamp(0.0, 1.0)).norm();
    let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(x, y)| Vector::new(x, y));
    (corners.iter().map(|corner| shortest_offset(a - corner, b - corner)))
        .chain([(1.0, outside(b))])
        .fold((0.0, outside(a)), |best, next| if next.1 < best.1 { next } else { best })
}
