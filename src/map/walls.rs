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

    /// The side of a square in metres.
    pub(crate) fn square_size(&self) -> f64 {
        1.0 / self.squares_per_metre
    }

    /// Whether `place` lies in a free square.
    pub(crate) fn is_free_at(&self, place: Point) -> bool {
        let place = place * self.squares_per_metre;
        let (column, row) = (place.x as usize, place.y as usize);
        place.x.min(place.y) >= 0.0
            && column < self.by_row.width()
            && row < self.by_row.height()
            && !self.by_row.get(column, row)
    }

    /// The corners of squares, from `low` to `high` metres, that a disc can touch: those with one
    /// or two blocked squares around them. They are given in squares, not metres.
    pub(crate) fn corners_in(&self, low: Point, high: Point) -> Vec<Point> {
        let [low, high] = [low, high].map(|end| (end * self.squares_per_metre).map(|x| x as usize));
        let mut corners = Vec::new();
        for y in low.y..=high.y.min(self.by_row.height()) {
            for index in low.x / 64..=high.x.min(self.by_row.width()) / 64 {
                let [(a, b), (c, d)] = [y.wrapping_sub(1), y].map(|row| {
                    let right = self.by_row.word_or_ones(row, index);
                    (right, right << 1 | self.by_row.word_or_ones(row, index.wrapping_sub(1)) >> 63)
                });
                let three_or_more = (a & b & (c | d)) | (c & d & (a | b));
                let mut bits = (a | b | c | d) & !three_or_more;
                while bits != 0 {
                    let x = 64 * index + bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    if (low.x..=high.x).contains(&x) {
                        corners.push(Point::new(x as f64, y as f64));
                    }
                }
            }
        }
        corners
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
        let mut rows = sweep.rows(height);
        let columns = sweep.all_columns(width);
        if columns.is_empty() {
            return true;
        } else if columns.len() <= 64 {
            // Many rows of a short move are empty from end to end, which is quicker to see.
            let mut rows = bitmap.rows_with_any(rows.clone(), columns);
            if radius > 1.0 {
                return rows.all(|row| is_free(&sweep, bitmap, row));
            } else if rows.next().is_none() {
                return true;
            }
        }
        let rough_columns = sweep.rough_columns(width);
        rows.all(|row| {
            let (first, last) = rough_columns(row);
            !bitmap.any_in_row(row, first, last) || is_free(&sweep, bitmap, row)
        })
    }

    /// The metres from `place` to the nearest blocked square or the map's edge, but at most `most`.
    pub(crate) fn distance(&self, place: Point, most: f64) -> f64 {
        if !self.is_free_at(place) {
            return 0.0;
        }
        let (at, blocked) = (place * self.squares_per_metre, &self.by_row);
        let to_edge = (blocked.width() as f64 - at.x).min(blocked.height() as f64 - at.y);
        let mut nearest = (most * self.squares_per_metre).min(to_edge).min(at.x).min(at.y);
        let gap = |at: f64, square: usize| ((at - square as f64 - 0.5).abs() - 0.5).max(0.0);
        let rows = (at.y - nearest) as usize..blocked.height().min((at.y + nearest) as usize + 1);
        for row in rows {
            let rise = gap(at.y, row);
            let reach = (nearest * nearest - rise * rise).max(0.0).sqrt();
            let (first, last) = ((at.x - reach) as usize, (at.x + reach) as usize);
            let last = last.min(blocked.width() - 1);
            if blocked.any_in_row(row, first, last) {
                let columns = (first..=last).filter(|&column| blocked.get(column, row));
                let run = columns.map(|column| gap(at.x, column)).fold(f64::INFINITY, f64::min);
                nearest = nearest.min(run.hypot(rise));
            }
        }
        (nearest * self.square_size()).min(most)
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

/// Whether `sweep` meets nothing of `blocked` in `row`.
#[inline(always)]
fn is_free(sweep: &Sweep, blocked: &Bitmap, row: usize) -> bool {
    let run = sweep.columns(row, blocked.width());
    run.is_empty() || !blocked.any_in_row(row, run.start, run.end - 1)
}
