//! The squares of a grid that a moving disc sweeps.

use crate::geometry::{Point, greater, lesser};
use std::ops::Range;

/// The area that an open disc covers on a straight move, over a grid of unit squares.
///
/// The area is convex, so in each row it meets one run of squares.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    low: Point,
    high: Point,
    radius: f64,
    /// From the centre line to the right edge.
    aside: (f64, f64),
    /// Columns per row along the centre line.
    slope: f64,
}

impl Sweep {
    /// The sweep of a disc of `radius` from `a` to `b`, all in units of one square.
    #[inline]
    pub fn new(a: Point, b: Point, radius: f64) -> Self {
        let (low, high) = if (a.y, a.x) <= (b.y, b.x) { (a, b) } else { (b, a) };
        let (dx, dy) = (high.x - low.x, high.y - low.y);
        let length = (dx * dx + dy * dy).sqrt();
        let scale = if length > 0.0 { radius / length } else { 0.0 };
        let slope = if dy > 0.0 { dx / dy } else { 0.0 };
        Self { low, high, radius, aside: (dy * scale, -dx * scale), slope }
    }

    /// The rows that it meets on a grid of `height` rows.
    #[inline]
    pub fn rows(&self, height: usize) -> Range<usize> {
        squares(self.low.y - self.radius, self.high.y + self.radius, height)
    }

    /// The columns that it meets in any row, on a grid of `width` columns.
    #[inline]
    pub(super) fn all_columns(&self, width: usize) -> Range<usize> {
        let (a, b) = (self.low.x, self.high.x);
        squares(lesser(a, b) - self.radius, greater(a, b) + self.radius, width)
    }

    /// A quick stand-in for [`columns`](Self::columns) that may give more squares: it ignores that the
    /// ends are round.
    #[inline]
    pub(super) fn rough_columns(&self, width: usize) -> impl Fn(usize) -> (usize, usize) {
        let (all, rise) = (self.all_columns(width), self.high.y - self.low.y);
        let (first, last) = (all.start as f64, all.end as f64 - 0.5);
        let (slope, half) = if rise >= 1.0 {
            let across = self.radius * (1.0 + self.slope * self.slope).sqrt();
            (self.slope, across + 0.5 * self.slope.abs() + 1e-9)
        } else {
            (0.0, f64::INFINITY)
        };
        let in_first_row = self.low.x + (0.5 - self.low.y) * slope;
        move |row| {
            let middle = in_first_row + f64::from(row as u32) * slope;
            let column = |x: f64| lesser(greater(x, first), last) as i32 as usize;
            (column(middle - half), column(middle + half))
        }
    }

    /// The squares that it meets in `row`, one of [`rows`](Self::rows), of `width` squares.
    #[inline]
    pub fn columns(&self, row: usize, width: usize) -> Range<usize> {
        let bottom = f64::from(row as u32);
        let (leftmost, rightmost) =
            if self.low.x <= self.high.x { (self.low, self.high) } else { (self.high, self.low) };
        // Each edge is convex, so it reaches farthest where the row is nearest to its extreme.
        let nearest = |y: f64| lesser(greater(y, bottom), bottom + 1.0);
        squares(self.edge(nearest(leftmost.y), -1.0), self.edge(nearest(rightmost.y), 1.0), width)
    }

    /// Where the left (`side` -1) or right (`side` 1) edge is at height `y`.
    #[inline]
    fn edge(&self, y: f64, side: f64) -> f64 {
        let on_centre_line = y - side * self.aside.1;
        if on_centre_line > self.low.y && on_centre_line < self.high.y {
            return self.low.x + side * self.aside.0 + (on_centre_line - self.low.y) * self.slope;
        }
        let end = if on_centre_line <= self.low.y { self.low } else { self.high };
        let rise = y - end.y;
        end.x + side * (self.radius * self.radius - rise * rise).max(0.0).sqrt()
    }
}

/// The unit squares, of `count`, that overlap the open range from `low` to `high`.
#[inline]
fn squares(low: f64, high: f64, count: usize) -> Range<usize> {
    let whole = high as u32;
    let end = whole as usize + usize::from(f64::from(whole) < high);
    low as u32 as usize..end.min(count)
}
