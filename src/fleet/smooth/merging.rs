//! Joining corners that lie too close together for a curve each.
//!
//! A taut path goes round the end of a wall in several short legs. One corner in their place, where
//! the legs before and after them meet, can take one wide curve.

use super::curve::Curve;
use super::floor::Floor;
use super::polygon::{Corner, STRAIGHT, top_speed, turn_at};
use crate::geometry::Motion;
use crate::model::MotionModel;

/// The most radians that a joined corner turns by. A sharper one would lie far out.
const SHARPEST: f64 = 2.0;

/// Joins neighbours that turn the same way, wherever the floor allows it.
pub fn merge_corners(corners: &mut Vec<Corner>, model: &MotionModel, floor: &Floor) {
    let mut index = 1;
    while let Some(&[before, first, second, after]) = corners.get(index - 1..index + 3) {
        match joined([before, first, second, after], model, floor) {
            Some(corner) => drop(corners.splice(index..index + 2, [corner])),
            None => index += 1,
        }
    }
}

/// The corner that takes the place of the middle two of four.
fn joined(four: [Corner; 4], model: &MotionModel, floor: &Floor) -> Option<Corner> {
    let [before, first, second, after] = four;
    let angles = [0, 1].map(|i| turn_at(four[i].point, four[i + 1].point, four[i + 2].point));
    let is_one_turn = angles[0] * angles[1] > STRAIGHT && (angles[0] + angles[1]).abs() <= SHARPEST;
    if !is_one_turn || before.reverses != first.reverses || first.reverses != second.reverses {
        return None;
    }
    let reaches =
        angles.map(|angle| Curve::for_speed(angle, model, top_speed(model, &first)).reach());
    if reaches[0] + reaches[1] <= (second.point - first.point).norm() {
        return None;
    }
    let (into, out) = (first.point - before.point, after.point - second.point);
    let point = first.point + into * ((second.point - first.point).perp(&out) / into.perp(&out));
    let half = (second.arrival - first.departure) / 2.0;
    let (arrival, departure) = (first.arrival + half, second.departure - half);
    let motions = [
        Motion::between(before.point, point, before.departure, arrival),
        Motion::standing(point, arrival, departure),
        Motion::between(point, after.point, departure, after.arrival),
    ];
    let rooms = [0, 1, 2].map(|leg| floor.room_along(four[leg].point, four[leg + 1].point));
    let corner = Corner { point, arrival, departure, ..first };
    floor.allows(&motions, rooms.into_iter().fold(f64::INFINITY, f64::min)).then_some(corner)
}
