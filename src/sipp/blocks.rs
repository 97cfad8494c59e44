//! The coarse squares by which reservations are found.

use crate::geometry::{Interval, Motion, Point};
use crate::map::Sweep;
use std::ops::ControlFlow;

/// Blocks grow beyond the size asked for when a map would have more than about this many.
const MOST_BLOCKS: f64 = 250_000.0;

/// Equal squares that cover the map, numbered row by row.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    size: f64,
    per_metre: f64,
    width: usize,
    height: usize,
}

impl Blocks {
    /// Blocks of at least `size` metres over a map whose far corner is `extent`.
    pub fn new(extent: Point, size: f64) -> Self {
        let size = size.max((extent.x * extent.y / MOST_BLOCKS).sqrt());
        let size = size.max(extent.x.max(extent.y) / MOST_BLOCKS);
        let count = |length: f64| (length / size) as usize + 1;
        Self { size, per_metre: 1.0 / size, width: count(extent.x), height: count(extent.y) }
    }

    pub fn count(&self) -> usize {
        self.width * self.height
    }

    /// The block that holds `place`, or the nearest one.
    #[inline]
    pub fn at(&self, place: Point) -> usize {
        let (column, row) = self.cell(place);
        row * self.width + column
    }

    /// Calls `visit` with each block that `motion` comes within `reach` of, and with a time that
    /// covers its stay there.
    pub fn near(&self, motion: &Motion, reach: f64, mut visit: impl FnMut(usize, Interval)) {
        let scale = self.per_metre;
        let sweep = Sweep::new(motion.from * scale, motion.to() * scale, reach * scale);
        let narrow = |stay: Interval, axis: usize, index: usize| {
            let speed = motion.velocity[axis];
            if speed == 0.0 {
                return stay;
            }
            let low = index as f64 * self.size - reach - motion.from[axis];
            let [a, b] = [low, low + self.size + 2.0 * reach].map(|d| motion.start + d / speed);
            Interval::new(stay.start.max(a.min(b)), stay.end.min(a.max(b)))
        };
        for row in sweep.rows(self.height) {
            let in_row = narrow(Interval::new(motion.start, motion.end), 1, row);
            for column in sweep.columns(row, self.width) {
                visit(row * self.width + column, narrow(in_row, 0, column));
            }
        }
    }

    /// Calls `visit` with each block that the centre of `motion` is in, in order, and with the
    /// time that it spends there.
    #[inline]
    pub fn along<T>(
        &self,
        motion: &Motion,
        mut visit: impl FnMut(usize, Interval) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (first, last) = (self.cell(motion.from), self.cell(motion.to()));
        let border_crossings = |axis: usize, first: usize, last: usize, stride: usize| {
            let pace = 1.0 / motion.velocity[axis];
            let border = f64::from(first as u32 + u32::from(last > first)) * self.size;
            Crossings {
                left: first.abs_diff(last),
                next: motion.start + (border - motion.from[axis]) * pace,
                period: self.size * pace.abs(),
                stride: if last > first { stride as isize } else { -(stride as isize) },
            }
        };
        let mut x = border_crossings(0, first.0, last.0, 1);
        let mut y = border_crossings(1, first.1, last.1, self.width);
        let (mut block, mut entered) = (first.1 * self.width + first.0, motion.start);
        loop {
            let is_last = x.left + y.left == 0;
            let axis = if y.left == 0 || x.left > 0 && x.next < y.next { &mut x } else { &mut y };
            visit(block, Interval::new(entered, if is_last { motion.end } else { axis.next }))?;
            if is_last {
                return ControlFlow::Continue(());
            }
            (block, entered) = (block.wrapping_add_signed(axis.stride), axis.next);
            axis.next += axis.period;
            axis.left -= 1;
        }
    }

    #[inline]
    fn cell(&self, place: Point) -> (usize, usize) {
        let index =
            |value: f64, count: usize| ((value * self.per_metre) as u32 as usize).min(count - 1);
        (index(place.x, self.width), index(place.y, self.height))
    }
}

/// The block borders that a motion has yet to cross along one axis.
struct Crossings {
    left: usize,
    next: f64,
    period: f64,
    stride: isize,
}
