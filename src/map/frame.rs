//! Where a map lies in the world.

use crate::geometry::{Point, Vector};

/// The pose of a map: the outer corner of pixel (0, 0) and the direction of its rows.
///
/// Local coordinates are metres along the map's columns and rows from that corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    origin: Point,
    yaw: f64,
    sin: f64,
    cos: f64,
}

impl Frame {
    /// A frame at (`x`, `y`) metres, turned by `yaw` radians.
    pub fn new(x: f64, y: f64, yaw: f64) -> Self {
        let (sin, cos) = yaw.sin_cos();
        Self { origin: Point::new(x, y), yaw, sin, cos }
    }

    /// The world position of the outer corner of pixel (0, 0).
    pub fn origin(&self) -> Point {
        self.origin
    }

    /// The world heading of the map's rows, in radians.
    pub fn yaw(&self) -> f64 {
        self.yaw
    }

    /// A world position in local coordinates.
    pub fn to_local(&self, world: Point) -> Point {
        let d = world - self.origin;
        Point::new(self.cos * d.x + self.sin * d.y, self.cos * d.y - self.sin * d.x)
    }

    /// A local position in world coordinates.
    pub fn to_world(&self, local: Point) -> Point {
        let (x, y) = (local.x, local.y);
        self.origin + Vector::new(self.cos * x - self.sin * y, self.sin * x + self.cos * y)
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self::new(0.0, 0.0, 0.0)
    }
}
