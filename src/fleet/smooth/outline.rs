//! A polygon whose corners are moved and rounded.

use super::curve::{Chord, Curve};
use super::floor::Floor;
use super::polygon::{Corner, STRAIGHT, top_speed, turn_at};
use super::retime::SETTLING_TIME;
use crate::geometry::{Motion, Point, Vector, heading};
use crate::model::{Drive, MotionModel};
use std::f64::consts::PI;

/// A corner sharper than this many radians is never rounded.
const SHARPEST: f64 = 0.9 * PI;
/// A straight part shorter than this many metres is left out.
const NO_LENGTH: f64 = 1e-8;

/// How one corner is rounded. The default is a stop where the search put it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rounding {
    /// How far the corner is moved.
    pub shift: Vector,
    /// How many metres before the corner its curve should begin.
    pub reach: f64,
}

/// A straight move or a wait, on the search's clock.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub motion: Motion,
    pub to: Point,
    /// The direction of travel at its start.
    pub heading: f64,
    /// The curve that it is a chord of.
    pub curve: Option<(Curve, Chord)>,
    /// The corner at which its leg begins.
    pub corner: usize,
}

/// The corners of one path, and how each is rounded.
pub struct Outline<'a> {
    pub model: &'a MotionModel,
    pub corners: Vec<Corner>,
    pub roundings: Vec<Rounding>,
    /// For each leg, the metres to keep between the robot's centre and the walls.
    rooms: Vec<f64>,
}

impl<'a> Outline<'a> {
    /// The path that stops at each of `corners`.
    pub fn new(corners: Vec<Corner>, model: &'a MotionModel, floor: &Floor) -> Self {
        let rooms =
            corners.windows(2).map(|it| floor.room_along(it[0].point, it[1].point)).collect();
        Self { model, roundings: vec![Rounding::default(); corners.len()], corners, rooms }
    }

    pub fn last(&self) -> usize {
        self.corners.len() - 1
    }

    /// Whether the robot could drive through the corner, given a curve.
    pub fn is_passable(&self, index: usize) -> bool {
        (1..self.last()).contains(&index)
            && self.corners[index - 1].reverses == self.corners[index].reverses
            && self.angle(index).abs() < SHARPEST
    }

    pub fn point(&self, index: usize) -> Point {
        self.corners[index].point + self.roundings[index].shift
    }

    pub fn angle(&self, index: usize) -> f64 {
        turn_at(self.point(index - 1), self.point(index), self.point(index + 1))
    }

    /// From the corner to the next.
    pub fn leg(&self, index: usize) -> Vector {
        self.point(index + 1) - self.point(index)
    }

    /// The curve by `angle` at the robot's top speed at the corner, with or without room for it.
    pub fn full_curve(&self, index: usize, angle: f64) -> Curve {
        Curve::for_speed(angle, self.model, top_speed(self.model, &self.corners[index]))
    }

    /// The metres before the corner at which its curve begins. Two curves that want more than the
    /// leg between them share it in proportion.
    fn reach(&self, index: usize) -> f64 {
        let wanted = |index: usize| self.roundings[index].reach;
        if wanted(index) == 0.0 || !self.is_passable(index) || self.angle(index).abs() < STRAIGHT {
            return 0.0;
        }
        let share = |leg: usize| self.leg(leg).norm() / (wanted(leg) + wanted(leg + 1));
        wanted(index) * share(index - 1).min(share(index)).min(1.0)
    }

    /// About the seconds that the legs beside the corner, and the corners at their ends, take.
    pub fn time_around(&self, index: usize) -> f64 {
        let speed = top_speed(self.model, &self.corners[index]);
        let losses = (index - 1..=index + 1).map(|corner| self.loss(corner));
        (self.leg(index - 1).norm() + self.leg(index).norm()) / speed + losses.sum::<f64>()
    }

    /// About the seconds that the corner adds to driving its legs at top speed.
    pub fn loss(&self, index: usize) -> f64 {
        if index == 0 || index == self.last() {
            return 0.0;
        }
        let (model, top) = (self.model, top_speed(self.model, &self.corners[index]));
        let (angle, reach) = (self.angle(index), self.reach(index));
        if angle.abs() < STRAIGHT {
            return 0.0;
        } else if reach == 0.0 {
            let turning =
                if model.drive == Drive::Omni { 0.0 } else { model.turn(angle).duration() };
            return turning + SETTLING_TIME + model.slowing_loss(top, 0.0);
        }
        let full = self.full_curve(index, angle);
        let curve = full.scaled(reach / full.reach());
        let speed = curve.speed(model).min(top);
        curve.length() / speed - 2.0 * reach / top + model.slowing_loss(top, speed)
    }

    /// Whether the straight part after the corner is allowed.
    pub fn is_leg_free(&self, index: usize, floor: &Floor) -> bool {
        let is_unmoved = |index: usize| self.roundings[index].shift == Vector::zeros();
        is_unmoved(index) && is_unmoved(index + 1)
            || self
                .straight(index)
                .is_none_or(|part| floor.allows(&[part.motion], self.rooms[index]))
    }

    /// Whether the curve of the corner is allowed, or its stop if it has none.
    pub fn is_corner_free(&self, index: usize, floor: &Floor) -> bool {
        if self.roundings[index] == Rounding::default() {
            return true;
        }
        let mut parts = Vec::new();
        self.add_corner(index, &mut parts);
        let motions: Vec<Motion> = parts.iter().map(|part| part.motion).collect();
        floor.allows(&motions, self.rooms[index - 1].min(self.rooms[index]))
    }

    /// The whole path, up to the arrival at the goal.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        for index in 0..self.last() {
            self.add_corner(index, &mut parts);
            parts.extend(self.straight(index));
        }
        parts
    }

    /// The place and the time `distance` metres along the leg after the corner.
    fn along(&self, index: usize, distance: f64) -> (Point, f64) {
        let (leg, start) = (self.leg(index), self.corners[index].departure);
        let fraction = distance / leg.norm();
        if fraction >= 1.0 {
            return (self.point(index + 1), self.corners[index + 1].arrival);
        }
        (
            self.point(index) + leg * fraction,
            start + (self.corners[index + 1].arrival - start) * fraction,
        )
    }

    fn straight(&self, index: usize) -> Option<Part> {
        let (first, last) = (self.reach(index), self.leg(index).norm() - self.reach(index + 1));
        let ((from, start), (to, end)) = (self.along(index, first), self.along(index, last));
        let (motion, heading) = (Motion::between(from, to, start, end), heading(self.leg(index)));
        (last - first > NO_LENGTH).then_some(Part {
            motion,
            to,
            heading,
            curve: None,
            corner: index,
        })
    }

    /// Adds the chords of the corner's curve. The search's wait at the corner is put in their middle.
    fn add_corner(&self, index: usize, parts: &mut Vec<Part>) {
        let Corner { arrival, departure, .. } = self.corners[index];
        let wait = |place| {
            let motion = Motion::standing(place, arrival, departure);
            let part = Part { motion, to: place, heading: 0.0, curve: None, corner: index };
            (departure > arrival).then_some(part)
        };
        let reach = self.reach(index);
        if reach == 0.0 {
            return parts.extend(wait(self.point(index)));
        }
        let (curve, chords) = self.full_curve(index, self.angle(index)).cut(reach);
        let (mut from, entered) = self.along(index - 1, self.leg(index - 1).norm() - reach);
        let (mut facing, left) = (heading(self.leg(index - 1)), self.along(index, reach).1);
        let (first, second) = chords.split_at(chords.len() / 2);
        let half_length: f64 = first.iter().map(|chord| chord.length).sum();
        for (half, mut time, end) in [(first, entered, arrival), (second, departure, left)] {
            let pace = (end - time) / half_length;
            for chord in half {
                let (to, next) = (from + chord.step(facing), time + pace * chord.length);
                let (motion, curve) =
                    (Motion::between(from, to, time, next), Some((curve, *chord)));
                parts.push(Part { motion, to, heading: facing, curve, corner: index });
                (from, time, facing) = (to, next, facing + chord.turn_at(chord.length));
            }
            parts.extend(wait(from).filter(|_| end == arrival));
        }
    }
}
