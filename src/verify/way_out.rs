//! A robot that starts in a wall and is allowed to drive out.

use super::mover::Mover;
use super::walls::least_gap;
use crate::geometry::TOLERANCE;
use crate::map::OccupancyMap;
use crate::model::Waypoint;

/// The way out is judged in pieces, of which this many make one radius.
const PIECES_PER_RADIUS: f64 = 256.0;

/// How a robot's trajectory begins.
pub(super) enum Beginning {
    /// Nothing is excused: it starts clear, starts too deep, or never gets out.
    Ordinary,
    /// It gets out. These waypoints are the rest of its way, from where it first is clear.
    DrivesOut(Vec<Waypoint>),
    /// At this time it loses clearance, or has driven a diameter and still overlaps.
    Scrapes(f64),
}

/// Follows a mover whose start may overlap the walls by `allowed` metres, until it is clear.
pub(super) fn beginning(map: &OccupancyMap, mover: &Mover, allowed: f64) -> Beginning {
    let overlap = |from: Waypoint, to: Waypoint| {
        let piece = Mover { waypoints: &[from, to], ..*mover };
        least_gap(map, &piece, 0.0).map_or(0.0, |(_, gap)| -gap)
    };
    let mut from = mover.waypoints[0];
    let mut least = if allowed > 0.0 { overlap(from, from) } else { 0.0 };
    // With its centre in a wall, a robot could go deeper and the overlap would not show it.
    if least <= TOLERANCE || least > (allowed + TOLERANCE).min(mover.radius - TOLERANCE) {
        return Beginning::Ordinary;
    }
    let mut driven = 0.0;
    for (index, leg) in mover.waypoints.windows(2).enumerate() {
        let (along, duration) = (leg[1].position - leg[0].position, leg[1].t - leg[0].t);
        let pieces = (along.norm() / mover.radius * PIECES_PER_RADIUS).ceil();
        for piece in 1..=pieces as u64 {
            let share = piece as f64 / pieces;
            let (t, position) = (leg[0].t + duration * share, leg[0].position + along * share);
            let to = Waypoint { t, position, ..from };
            driven += along.norm() / pieces;
            if overlap(from, to) > least + TOLERANCE || driven > 2.0 * mover.radius {
                return Beginning::Scrapes(t);
            }
            (from, least) = (to, least.min(overlap(to, to)));
            if least <= TOLERANCE {
                return Beginning::DrivesOut([&[to], &mover.waypoints[index + 1..]].concat());
            }
        }
    }
    Beginning::Ordinary
}
