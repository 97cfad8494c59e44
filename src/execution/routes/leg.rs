//! One straight, even move of a route.

use crate::geometry::{Motion, Point, Vector, distance_to_segment, heading, turn_between};
use std::f64::consts::PI;

/// A waypoint within this many metres of the line through its neighbours is no corner.
const COLLINEAR: f64 = 1e-10;

/// A straight move. Its times fix the passing order; only `release` is ever waited for.
///
/// A change of speed is many legs on one *line*. Grants and claims are made of lines.
#[derive(Clone, Copy, Debug)]
pub(in crate::execution) struct Leg {
    pub from: Point,
    pub direction: Vector,
    /// The distance along the route at which the leg begins.
    pub offset: f64,
    /// The distance at which its line begins.
    pub line_offset: f64,
    pub length: f64,
    pub depart: f64,
    pub speed: f64,
    /// The robot's heading at the start and at the end.
    pub yaws: [f64; 2],
    pub is_reversed: bool,
    /// Seconds needed between the previous leg and this one, to turn.
    pub turn: f64,
    /// The leg is not granted before this time.
    pub release: f64,
}

impl Leg {
    /// A leg that begins a route at time 0, and is driven forwards.
    pub fn straight(from: Point, direction: Vector, length: f64, speed: f64) -> Self {
        Self {
            from,
            direction,
            offset: 0.0,
            line_offset: 0.0,
            length,
            depart: 0.0,
            speed,
            yaws: [heading(direction); 2],
            is_reversed: false,
            turn: 0.0,
            release: f64::NEG_INFINITY,
        }
    }

    pub fn end(&self) -> f64 {
        self.offset + self.length
    }

    pub fn to(&self) -> Point {
        self.from + self.direction * self.length
    }

    pub fn arrive(&self) -> f64 {
        self.depart + self.length / self.speed
    }

    pub fn motion(&self) -> Motion {
        let velocity = self.direction * self.speed;
        Motion { from: self.from, velocity, start: self.depart, end: self.arrive() }
    }

    /// The heading at `distance` along the route.
    pub fn yaw_at(&self, distance: f64) -> f64 {
        let share = ((distance - self.offset) / self.length).clamp(0.0, 1.0);
        self.yaws[0] + turn_between(self.yaws[0], self.yaws[1]) * share
    }

    /// The heading of a differential drive that is exactly on the leg.
    pub fn facing(&self) -> f64 {
        let ahead = heading(self.direction);
        if self.is_reversed { turn_between(0.0, ahead + PI) } else { ahead }
    }

    /// The part between two distances along the route.
    pub fn part(&self, start: f64, end: f64) -> Self {
        if start <= self.offset && self.end() <= end {
            return *self;
        }
        let skipped = (start - self.offset).max(0.0);
        Self {
            from: self.from + self.direction * skipped,
            offset: self.offset + skipped,
            length: (end - self.offset).min(self.length) - skipped,
            depart: self.depart + skipped / self.speed,
            yaws: [start, end].map(|distance| self.yaw_at(distance)),
            ..*self
        }
    }

    /// Whether this leg goes straight on along a line that has led here from `origin`.
    pub(super) fn continues(&self, origin: Point) -> bool {
        distance_to_segment(self.from, origin, self.to()) < COLLINEAR
            && (self.from - origin).dot(&self.direction) > 0.0
    }
}

/// `legs`, with those of each line joined into one. Only the places and headings stay exact.
pub(super) fn joined(legs: impl Iterator<Item = Leg>) -> impl Iterator<Item = Leg> {
    let mut legs = legs.peekable();
    std::iter::from_fn(move || {
        let first = legs.next()?;
        let rest = std::iter::from_fn(|| legs.next_if(|leg| leg.line_offset == first.line_offset));
        Some(rest.last().map_or(first, |last| {
            let way = last.to() - first.from;
            let (direction, length) = (way.normalize(), last.end() - first.offset);
            Leg { direction, length, yaws: [first.yaws[0], last.yaws[1]], ..first }
        }))
    })
}
