//! A straight part of the granted path, and the bends that join it to its neighbours.

use crate::geometry::{Point, Vector, heading};

/// A corner that is driven as an arc. The default is no arc.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bend {
    /// Radians per metre, to the left.
    pub curvature: f64,
    /// The arc begins this many metres before the corner...
    pub before: f64,
    /// ...and ends this many after it.
    pub after: f64,
    /// Metres per second.
    pub speed: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub from: Point,
    pub direction: Vector,
    /// The distance along the route at which the line begins.
    pub offset: f64,
    pub length: f64,
    /// The speed at which its end may be passed; 0 where the robot stops.
    pub exit_speed: f64,
    pub is_reversed: bool,
    /// The arcs round its start and its end.
    pub entry: Bend,
    pub exit: Bend,
}

impl Line {
    pub fn end(&self) -> f64 {
        self.offset + self.length
    }

    pub fn heading(&self) -> f64 {
        heading(self.direction)
    }

    /// The point `distance` metres along the route.
    pub fn at(&self, distance: f64) -> Point {
        self.from + self.direction * (distance - self.offset).clamp(0.0, self.length)
    }

    /// The distance along the route that `position` is level with.
    pub fn level_with(&self, position: Point) -> f64 {
        self.offset + (position - self.from).dot(&self.direction)
    }

    /// Whether the line ends in a stop, and `distance` along the route is within `tolerance` of it.
    pub fn is_at_stop(&self, distance: f64, tolerance: f64) -> bool {
        self.exit_speed == 0.0 && distance >= self.end() - tolerance
    }

    /// Whether `position` is past the bisector of the corner between this line and the `next`.
    pub fn hands_over(&self, next: &Self, position: Point) -> bool {
        (position - next.from).dot(&(self.direction + next.direction)) >= 0.0
    }

    /// The radians by which the rounded path heads to the left of the line at `distance`.
    pub fn slant(&self, distance: f64) -> f64 {
        let (entry, exit) = self.in_bends(distance);
        self.exit.curvature * exit - self.entry.curvature * entry
    }

    /// The radians per metre by which the rounded path bends to the left at `distance`.
    pub fn curvature_at(&self, distance: f64) -> f64 {
        match self.in_bends(distance) {
            (0.0, 0.0) => 0.0,
            (0.0, _) => self.exit.curvature,
            _ => self.entry.curvature,
        }
    }

    /// The metres by which `position` lies to the left of the rounded path.
    pub fn aside(&self, position: Point) -> f64 {
        let (entry, exit) = self.in_bends(self.level_with(position));
        let cut = (self.entry.curvature * entry * entry + self.exit.curvature * exit * exit) / 2.0;
        self.direction.perp(&(position - self.from)) - cut
    }

    /// How many metres of the entry's arc are left at `distance`, and how many of the exit's done.
    fn in_bends(&self, distance: f64) -> (f64, f64) {
        let along = (distance - self.offset).clamp(0.0, self.length);
        ((self.entry.after - along).max(0.0), (self.exit.before - (self.length - along)).max(0.0))
    }
}

/// The mean curvature of the rounded path over the `metres` from `distance` on the first of `lines`.
pub(super) fn curvature(lines: &[Line], distance: f64, metres: f64) -> f64 {
    let (end, mut turn) = (distance + metres, 0.0);
    for line in lines.iter().take_while(|line| line.offset < end) {
        turn += line.slant(end) - line.slant(distance);
        if line.exit_speed == 0.0 {
            break;
        }
    }
    turn / metres
}
