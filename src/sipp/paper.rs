//! The paper's estimate of collision times: constraint points and a gap of four radii.

use super::reservations::Segment;
use crate::geometry::{Interval, Motion, PLANNER_TOLERANCE, closest_fraction};
use crate::geometry::{Point, distance_to_segment};
use crate::map::Sweep;

/// The departure times of `planned` that the constraints of `obstacle` forbid, as one interval.
///
/// Each cell that both discs sweep gives a constraint: the obstacle's point nearest to the cell's
/// centre, with its time. If the move passes within the two radii of that point, it must do so at
/// least `gap` seconds before or after.
pub fn constrained_departures(
    planned: &Motion,
    radius: f64,
    obstacle: &Segment,
    cell_size: f64,
    gap: f64,
) -> Option<Interval> {
    let theirs = &obstacle.motion;
    let sweep = |motion: &Motion, radius: f64| {
        let radius = (radius - PLANNER_TOLERANCE) / cell_size;
        Sweep::new(motion.from / cell_size, motion.to() / cell_size, radius)
    };
    let sweeps = [sweep(planned, radius), sweep(theirs, obstacle.disc.radius)];
    let shared = |[a, b]: [std::ops::Range<usize>; 2]| a.start.max(b.start)..a.end.min(b.end);
    let mut forbidden: Option<Interval> = None;
    for row in shared(sweeps.map(|sweep| sweep.rows(usize::MAX))) {
        for column in shared(sweeps.map(|sweep| sweep.columns(row, usize::MAX))) {
            let centre = Point::new(column as f64 + 0.5, row as f64 + 0.5) * cell_size;
            let (point, times) = if theirs.is_standing() {
                (theirs.from, Interval::new(theirs.start, theirs.end))
            } else {
                let fraction = closest_fraction(centre, theirs.from, theirs.to());
                let time = theirs.start + fraction * (theirs.end - theirs.start);
                (theirs.at(time), Interval::new(time, time))
            };
            let distance = distance_to_segment(point, planned.from, planned.to());
            if distance < radius + obstacle.disc.radius - PLANNER_TOLERANCE {
                let fraction = closest_fraction(point, planned.from, planned.to());
                let offset = fraction * (planned.end - planned.start);
                let found = Interval::new(times.start - offset, times.end - offset).widened(gap);
                forbidden = Some(forbidden.map_or(found, |earlier| earlier.hull(found)));
            }
        }
    }
    forbidden
}
