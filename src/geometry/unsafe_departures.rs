//! The departure times at which a move collides with a moving obstacle.

use super::{Interval, Motion};

/// The times at which beginning `planned` would bring it closer than `distance` to `obstacle`.
///
/// Only the duration of `planned` matters, not its start. The colliding pairs (time into the move,
/// time into the obstacle's motion) form an ellipse cut by a rectangle. That set is convex and the
/// departure time is linear on it, so the answer is one interval, whose ends lie on the four edges
/// or at the ellipse's two tangent points.
pub fn unsafe_departures(planned: &Motion, obstacle: &Motion, distance: f64) -> Option<Interval> {
    let planned = planned.starting_at(0.0);
    if obstacle.is_standing() {
        let near = planned.times_near(obstacle.from, distance)?;
        return Some(Interval::new(obstacle.start - near.end, obstacle.end - near.start));
    }

    let mut hull: Option<Interval> = None;
    let mut include = |start: f64, end: f64| {
        let found = Interval::new(start, end);
        hull = Some(hull.map_or(found, |hull| hull.hull(found)));
    };
    for into_move in [0.0, planned.end] {
        if let Some(near) = obstacle.times_near(planned.at(into_move), distance) {
            include(near.start - into_move, near.end - into_move);
        }
    }
    for time in [obstacle.start, obstacle.end] {
        if let Some(near) = planned.times_near(obstacle.at(time), distance) {
            include(time - near.end, time - near.start);
        }
    }

    // At a tangent point the discs graze: their offset is square to their relative velocity.
    let (ours, theirs) = (planned.velocity, obstacle.velocity);
    let crossing = ours.perp(&theirs);
    if crossing != 0.0 {
        let relative = ours - theirs;
        let graze = super::Vector::new(-relative.y, relative.x) * (distance / relative.norm());
        for offset in [graze, -graze] {
            let gap = obstacle.from - planned.from + offset;
            let into_move = gap.perp(&theirs) / crossing;
            let time = obstacle.start + gap.perp(&ours) / crossing;
            if (0.0..=planned.end).contains(&into_move)
                && (obstacle.start..=obstacle.end).contains(&time)
            {
                include(time - into_move, time - into_move);
            }
        }
    }
    hull
}
