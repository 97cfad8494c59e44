//! Headings and the turns between them.

use super::Vector;
use std::f64::consts::{PI, TAU};

/// The direction of `vector` in radians, counter-clockwise from the x axis.
pub fn heading(vector: Vector) -> f64 {
    vector.y.atan2(vector.x)
}

/// The shortest signed rotation from heading `from` to heading `to`, in `[-π, π]`.
pub fn turn_between(from: f64, to: f64) -> f64 {
    let turn = to - from;
    if turn.abs() <= PI { turn } else { (turn + PI).rem_euclid(TAU) - PI }
}
