//! The curve that rounds one corner: a clothoid, an arc and a second clothoid.
//!
//! At an even speed, the robot's heading on it changes just as in a turn in place: the turn rate
//! rises, holds and falls. So the curve of a corner has one shape, and only its size is chosen.

use crate::geometry::Vector;
use crate::model::{Drive, MotionModel, omni_curve_limit, unsteered_speed};

/// The share of the turn rate that a curve uses. The follower steers with the rest.
const TURN_RATE_SHARE: f64 = 0.9;
/// The share of the turn acceleration that a curve is shaped for.
const TURN_ACCELERATION_SHARE: f64 = 0.6;
/// A curve that had to be smaller may use this many times as much.
const CRAMPED: f64 = 1.15;
/// The share of it that a change of speed on a curve may fill up.
const WHILE_SPEED_CHANGES: f64 = 0.98;
/// The shares of the acceleration that an omni base uses across and along a curve. Their squares add
/// up to less than 1.
const SIDEWAYS_AND_ALONG: (f64, f64) = (0.7, 0.6);
/// The most radians that one chord turns by.
const CHORD_TURN: f64 = 0.12;
/// The most seconds that one chord takes where the sideways acceleration is limited.
const CHORD_TIME: f64 = 0.1;
/// The most chords in each half of a curve.
const MOST_CHORDS: f64 = 500.0;

/// One straight part of a curve, with the curvatures of the true curve at its ends.
#[derive(Clone, Copy, Debug)]
pub struct Chord {
    pub length: f64,
    /// Radians per metre, positive to the left.
    pub curvature: [f64; 2],
}

impl Chord {
    /// The radians that the true curve has turned by after `distance` metres of this chord.
    pub fn turn_at(&self, distance: f64) -> f64 {
        let [first, last] = self.curvature;
        distance * (first + (last - first) * distance / (2.0 * self.length))
    }

    /// From its start to its end, if the true curve begins it with `heading`.
    pub fn step(&self, heading: f64) -> Vector {
        let [first, last] = self.curvature;
        let (sin, cos) = (heading + self.length * (2.0 * first + last) / 6.0).sin_cos();
        Vector::new(cos, sin) * self.length
    }
}

/// A curve that turns by `angle`. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    /// Radians, positive to the left.
    angle: f64,
    /// The curvature of the arc, without its sign.
    curvature: f64,
    /// The length of each clothoid.
    easing: f64,
    /// The most radians in one chord.
    chord_turn: f64,
}

impl Curve {
    /// The tightest curve that `model` can take at `speed`.
    pub fn for_speed(angle: f64, model: &MotionModel, speed: f64) -> Self {
        let (rate, acceleration, sideways) = turning_limits(model);
        let rate = rate.min((angle.abs() * acceleration).sqrt()).min(sideways / speed);
        let chord_turn = CHORD_TURN.min(CHORD_TIME * sideways / speed);
        let (curvature, easing) = (rate / speed, speed * rate / acceleration);
        let curve = Self { angle, curvature, easing, chord_turn };
        if unsteered(curvature, model) >= speed {
            return curve;
        }
        // The speed from which it halts near the curve grows with the fourth root of the radius.
        let straight_on = [model.acceleration, f64::INFINITY];
        let ratio = speed / unsteered_speed(curvature, straight_on, model.unsteered_room);
        Self { chord_turn: chord_turn / ratio.min(2.0), ..curve.scaled(ratio.powi(4)) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { curvature: self.curvature / factor, easing: self.easing * factor, ..self }
    }

    pub fn length(&self) -> f64 {
        self.angle.abs() / self.curvature + self.easing
    }

    /// About how far before the corner it begins.
    pub fn reach(&self) -> f64 {
        self.shifted_radius() * (self.angle.abs() / 2.0).tan() + self.easing / 2.0
    }

    /// About how far inside the corner it passes.
    pub fn depth(&self) -> f64 {
        self.shifted_radius() / (self.angle / 2.0).cos() - 1.0 / self.curvature
    }

    /// The highest speed at which `model` can take it.
    pub fn speed(&self, model: &MotionModel) -> f64 {
        let (rate, acceleration, sideways) = turning_limits(model);
        let eased = if acceleration.is_finite() {
            CRAMPED * acceleration * self.easing
        } else {
            acceleration
        };
        (rate / self.curvature)
            .min((eased.min(sideways) / self.curvature).sqrt())
            .min(unsteered(self.curvature, model))
    }

    /// How quickly `model` may speed up and brake on `chord`, at up to `speed`. Speeding up adds to the
    /// turn acceleration where the curve tightens, and braking does where it opens.
    pub fn accelerations_on(chord: &Chord, model: &MotionModel, speed: f64) -> [f64; 2] {
        if model.drive == Drive::Omni {
            return model.accelerations().map(|limit| SIDEWAYS_AND_ALONG.1 * limit);
        }
        let [first, last] = chord.curvature.map(f64::abs);
        let tightening = (last - first) / chord.length * speed * speed;
        let limit = |used: f64| {
            (WHILE_SPEED_CHANGES * model.turn_acceleration - used.max(0.0)) / first.max(last)
        };
        let [up, down] = model.accelerations();
        [up.min(limit(tightening)), down.min(limit(-tightening))]
    }

    /// This curve at the size that begins exactly `reach` before the corner, and its chords. Their
    /// number is even.
    pub fn cut(self, reach: f64) -> (Self, Vec<Chord>) {
        let curvature = self.curvature.copysign(self.angle);
        let mut chords = Vec::new();
        let half_arc = self.length() / 2.0 - self.easing;
        for (length, first) in [(self.easing, 0.0), (half_arc, curvature)] {
            let count = (length * self.curvature / self.chord_turn - 1e-6).ceil().min(MOST_CHORDS);
            let count = if length > 1e-6 * self.length() { count.max(1.0) } else { 0.0 };
            let at = |index: usize| first + (curvature - first) * index as f64 / count;
            let chord =
                |index| Chord { length: length / count, curvature: [at(index), at(index + 1)] };
            chords.extend((0..count as usize).map(chord));
        }
        let (mut heading, mut middle) = (0.0, Vector::zeros());
        for chord in &chords {
            middle += chord.step(heading);
            heading += chord.turn_at(chord.length);
        }
        let factor = reach / (middle.x + middle.y * (self.angle / 2.0).tan());
        for chord in &mut chords {
            (chord.length, chord.curvature) =
                (chord.length * factor, chord.curvature.map(|value| value / factor));
        }
        for index in (0..chords.len()).rev() {
            let Chord { length, curvature: [first, last] } = chords[index];
            chords.push(Chord { length, curvature: [last, first] });
        }
        (self.scaled(factor), chords)
    }

    /// The distance from the arc's centre to the two legs.
    fn shifted_radius(&self) -> f64 {
        1.0 / self.curvature + self.easing * self.easing * self.curvature / 24.0
    }
}

/// The turn rate, turn acceleration and sideways acceleration that curves may use. A robot that
/// need not turn, or turns at once, is held by the last alone.
fn turning_limits(model: &MotionModel) -> (f64, f64, f64) {
    let turns_at_once = model.turn_rate.is_infinite() && model.turn_acceleration.is_infinite();
    if model.drive == Drive::Omni && model.acceleration.is_finite() {
        let limit = omni_curve_limit(model.acceleration, model.unsteered_room);
        (f64::INFINITY, f64::INFINITY, SIDEWAYS_AND_ALONG.0 * limit)
    } else if model.drive == Drive::Omni || turns_at_once {
        (f64::INFINITY, f64::INFINITY, SIDEWAYS_AND_ALONG.0 * model.acceleration)
    } else {
        let acceleration = TURN_ACCELERATION_SHARE * model.turn_acceleration;
        (TURN_RATE_SHARE * model.turn_rate, acceleration, f64::INFINITY)
    }
}

fn unsteered(curvature: f64, model: &MotionModel) -> f64 {
    let turning = if model.drive == Drive::Omni { f64::INFINITY } else { model.turn_acceleration };
    unsteered_speed(curvature, [model.acceleration, turning], model.unsteered_room)
}

/// Whether `model` is quicker on a curve than through a sharp corner.
pub fn needs_curves(model: &MotionModel) -> bool {
    let (rate, acceleration, sideways) = turning_limits(model);
    model.has_inertia() && rate.min(acceleration).min(sideways).is_finite()
}
