//! Stretches of time.

use super::{greater, lesser};

/// A stretch of time in seconds. `end` may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The first instant.
    pub start: f64,
    /// The last instant.
    pub end: f64,
}

impl Interval {
    /// The interval from `start` to `end`.
    pub const fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// Whether `time` lies in the interval, its ends included.
    pub fn contains(&self, time: f64) -> bool {
        self.start <= time && time <= self.end
    }

    /// This interval with `margin` seconds added at each end.
    pub fn widened(&self, margin: f64) -> Self {
        Self::new(self.start - margin, self.end + margin)
    }

    /// The smallest interval that holds both.
    pub fn hull(&self, other: Self) -> Self {
        Self::new(lesser(self.start, other.start), greater(self.end, other.end))
    }
}
