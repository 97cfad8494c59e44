//! Whether a disc that overlaps a wall can drive out of it along a line.

use super::{Sweep, Walls};
use crate::geometry::Point;

/// The least distance gained from an overlapped square, for each metre driven. It is above 0 so
/// that a robot whose heading is slightly off still gains.
const LEAST_GAIN: f64 = 0.1;
/// Metres. The way out has no safety margin, so a square that it passes closer than this counts as
/// overlapped: a robot that is slightly off its line would touch it.
const LEEWAY: f64 = 0.002;

impl Walls {
    /// Whether a disc of `radius` that moves from `start` to `end` fits at `end`, and moves away
    /// from every blocked square that it covers or grazes on the way.
    ///
    /// The distance to a square is convex along a line. So if it grows at the start, it never falls.
    pub(crate) fn is_way_out(&self, start: Point, end: Point, radius: f64) -> bool {
        if !self.is_clear(end, end, radius) {
            return false;
        }
        let (blocked, scale) = (self.blocked(), self.squares_per_metre);
        let (start, end) = (start * scale, end * scale);
        let radius = (radius + LEEWAY) * scale;
        let sweep = Sweep::new(start, end, radius);
        let direction = (end - start).normalize();
        let moves_away = |x: f64, y: f64| {
            let away = start - Point::new(start.x.clamp(x, x + 1.0), start.y.clamp(y, y + 1.0));
            away.dot(&direction) > LEAST_GAIN * away.norm()
        };
        // The map's edges too must be left within one radius of driving.
        let (width, height) = (blocked.width() as f64, blocked.height() as f64);
        let edges = [
            (start.x, direction.x),
            (width - start.x, -direction.x),
            (start.y, direction.y),
            (height - start.y, -direction.y),
        ];
        let leaves = |(distance, gain): (f64, f64)| {
            distance >= radius || gain > LEAST_GAIN.max((radius - distance) / radius)
        };
        edges.into_iter().all(leaves)
            && sweep.rows(blocked.height()).all(|row| {
                let mut columns = sweep.columns(row, blocked.width());
                columns.all(|column| {
                    !blocked.get(column, row) || moves_away(column as f64, row as f64)
                })
            })
    }
}
