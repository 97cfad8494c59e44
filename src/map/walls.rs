//! Whether a disc can move along a line without touching anything blocked.

use super::{Bitmap, OccupancyMap, Sweep};
use crate::geometry::{PLANNER_TOLERANCE, Point};

/// Blocked squares, kept by row and by column so that any line is tested a word at a time.
///
/// Positions are in the map's local frame. Everything outside is blocked.
#[derive(Debug)]
pub struct Walls {
    by_row: Bitmap,
    by_column: Bitmap,
    pub(super) squares_per_metre: f64,
}

impl Walls {
    /// The blocked pixels of `map`.
    pub fn of(map: &OccupancyMap) -> Self {
        Self::new(map.blocked().clone(), map.resolution())
    }

    /// The set bits of `blocked`, as squares with a side of `size` metres.
    pub fn new(blocked: Bitmap, size: f64) -> Self {
        Self { by_column: blocked.transposed(), by_row: blocked, squares_per_metre: 1.0 / size }
    }

    /// The blocked squares.
    pub fn blocked(&self) -> &Bitmap {
        &self.by_row
    }

    /// Whether an open disc of `radius` can move from `a` to `b`.
    pub fn is_clear(&self, a: Point, b: Point, radius: f64) -> bool {
        let scale = self.squares_per_metre;
        let (a, b, radius) = (a * scale, b * scale, (radius - PLANNER_TOLERANCE) * scale);
        let (bitmap, a, b) = if (a.x - b.x).abs() >= (a.y - b.y).abs() {
            (&self.by_row, a, b)
        } else {
            (&self.by_column, a.yx(), b.yx())
        };
        let (width, height) = (bitmap.width(), bitmap.height());
        let inside = |p: Point| {
            p.x >= radius
                && p.y >= radius
                && p.x + radius <= width as f64
                && p.y + radius <= height as f64
        };
        if !(inside(a) && inside(b)) {
            return false;
        }
        let sweep = Sweep::new(a, b, radius);
        let is_free = |row| {
            let run = sweep.columns(row, width);
            run.is_empty() || !bitmap.any_in_row(row, run.start, run.end - 1)
        };
        sweep.rows(height).all(is_free)
    }

    /// The largest radius from `least` to `most` that fits at `place`, if `least` does.
    pub fn room_at(&self, place: Point, least: f64, most: f64) -> Option<f64> {
        let fits = |radius| self.is_clear(place, place, radius);
        if fits(most) {
            return Some(most);
        }
        if !fits(least) {
            return None;
        }
        let (mut low, mut high) = (least, most);
        while high - low > PLANNER_TOLERANCE {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut low } else { &mut high }) = middle;
        }
        Some((low - 2.0 * PLANNER_TOLERANCE).max(least))
    }
}
