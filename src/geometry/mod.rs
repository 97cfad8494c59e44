//! Discs, segments, time intervals and closed-form collision times.

mod angle;
mod interval;
mod motion;
mod segment;
mod unsafe_departures;

pub use angle::{heading, turn_between};
pub use interval::Interval;
pub use motion::Motion;
pub use segment::{closest_fraction, distance_to_segment};
pub use unsafe_departures::unsafe_departures;

/// The lesser of two numbers that are not NaN. `f64::min` takes five instructions, and this one.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The greater of two numbers that are not NaN.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A position in metres.
pub type Point = nalgebra::Point2<f64>;
/// A displacement in metres, or a velocity in metres per second.
pub type Vector = nalgebra::Vector2<f64>;

/// The overlap, in metres, that the verifier still counts as touching.
pub const TOLERANCE: f64 = 1e-6;
/// The overlap, in metres, that the planner counts as touching: stricter than the verifier.
pub const PLANNER_TOLERANCE: f64 = TOLERANCE / 10.0;
