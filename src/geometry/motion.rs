//! Straight motion at constant velocity.

use super::{Interval, Point, Vector, greater, lesser};

/// A point that moves in a straight line at constant velocity, or stands still.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// The position at time `start`.
    pub from: Point,
    /// Metres per second.
    pub velocity: Vector,
    /// When the motion begins, in seconds.
    pub start: f64,
    /// When it ends, in seconds. Only a point that stands still may do so for ever.
    pub end: f64,
}

impl Motion {
    /// Leaves `from` at `start` and reaches `to` at `end`.
    #[inline]
    pub fn between(from: Point, to: Point, start: f64, end: f64) -> Self {
        let velocity = if end > start { (to - from) / (end - start) } else { Vector::zeros() };
        Self { from, velocity, start, end }
    }

    /// Stands at `place` from `start` to `end`.
    #[inline]
    pub fn standing(place: Point, start: f64, end: f64) -> Self {
        Self { from: place, velocity: Vector::zeros(), start, end }
    }

    /// Whether the point stands still.
    #[inline]
    pub fn is_standing(&self) -> bool {
        self.velocity.x == 0.0 && self.velocity.y == 0.0
    }

    /// The position at the finite time `time`.
    #[inline]
    pub fn at(&self, time: f64) -> Point {
        self.from + self.velocity * (time - self.start)
    }

    /// Where the motion ends.
    #[inline]
    pub fn to(&self) -> Point {
        if self.is_standing() { self.from } else { self.at(self.end) }
    }

    /// The same motion begun at `start`.
    #[inline]
    pub fn starting_at(&self, start: f64) -> Self {
        Self { start, end: start + (self.end - self.start), ..*self }
    }

    /// When the point is closer than `distance` to `place`.
    #[inline]
    pub fn times_near(&self, place: Point, distance: f64) -> Option<Interval> {
        let offset = self.from - place;
        let speed_squared = self.velocity.norm_squared();
        if speed_squared == 0.0 {
            let near = offset.norm_squared() < distance * distance;
            return near.then_some(Interval::new(self.start, self.end));
        }
        // The cross product keeps its precision on long lines; the textbook discriminant does not.
        let aside = offset.perp(&self.velocity);
        let discriminant = distance * distance * speed_squared - aside * aside;
        if discriminant <= 0.0 {
            return None;
        }
        let closest = self.start - offset.dot(&self.velocity) / speed_squared;
        let half = discriminant.sqrt() / speed_squared;
        let (start, end) = (closest - half, closest + half);
        (start < self.end && end > self.start)
            .then(|| Interval::new(greater(start, self.start), lesser(end, self.end)))
    }

    /// Whether the two points are closer than `distance` at some instant of both motions.
    #[inline]
    pub fn comes_within(&self, other: &Motion, distance: f64) -> bool {
        let (start, end) = (greater(self.start, other.start), lesser(self.end, other.end));
        if start > end {
            return false;
        }
        let offset = self.at(start) - other.at(start);
        let closing = self.velocity - other.velocity;
        let approach = -offset.dot(&closing);
        let closest = if approach > 0.0 {
            offset + closing * (approach / closing.norm_squared()).min(end - start)
        } else {
            offset
        };
        closest.norm_squared() < distance * distance
    }
}
