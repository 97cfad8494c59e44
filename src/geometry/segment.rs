//! Points against line segments.

use super::Point;

/// How far along the segment from `a` to `b`, from 0 to 1, it comes closest to `point`.
pub fn closest_fraction(point: Point, a: Point, b: Point) -> f64 {
    let along = b - a;
    let length_squared = along.norm_squared();
    if length_squared == 0.0 {
        return 0.0;
    }
    ((point - a).dot(&along) / length_squared).clamp(0.0, 1.0)
}

/// The distance from `point` to the segment from `a` to `b`.
pub fn distance_to_segment(point: Point, a: Point, b: Point) -> f64 {
    (a + (b - a) * closest_fraction(point, a, b) - point).norm()
}
