//! How a robot can move, and how long that takes.

use super::{Drive, Profile, Robot};

/// The share of an acceleration limit that braking counts on. The rest absorbs errors.
pub(crate) const BRAKING_SHARE: f64 = 0.8;

/// A robot's limits in SI units. One that was not given is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MotionModel {
    pub drive: Drive,
    pub speed: f64,
    /// `None` if it never drives backwards.
    pub reverse_speed: Option<f64>,
    pub acceleration: f64,
    pub turn_rate: f64,
    pub turn_acceleration: f64,
    /// The metres by which it may leave a curve when its commands cease.
    pub unsteered_room: f64,
}

impl MotionModel {
    pub fn new(robot: &Robot, profile: &Profile) -> Self {
        let reverse_speed = profile.max_reverse_speed.filter(|_| profile.drive != Drive::Omni);
        Self {
            drive: profile.drive,
            speed: robot.max_speed,
            reverse_speed: reverse_speed.map(|speed| speed.min(robot.max_speed)),
            acceleration: profile.max_acceleration.unwrap_or(f64::INFINITY),
            turn_rate: robot.max_turn_rate.unwrap_or(f64::INFINITY),
            turn_acceleration: profile.max_turn_acceleration.unwrap_or(f64::INFINITY),
            unsteered_room: f64::INFINITY,
        }
    }

    /// Whether this is the search's own model: forwards only, and at full speed at once.
    pub fn is_plain(&self) -> bool {
        self.drive == Drive::Differential && self.reverse_speed.is_none() && !self.has_inertia()
    }

    /// Whether it takes time to speed up.
    pub fn has_inertia(&self) -> bool {
        self.acceleration.is_finite() || self.turn_acceleration.is_finite()
    }

    /// How quickly it speeds up, and how quickly it is planned to brake.
    pub fn accelerations(&self) -> [f64; 2] {
        with_braking(self.acceleration)
    }

    /// The quickest turn in place by `angle` radians, from rest to rest.
    pub fn turn(&self, angle: f64) -> Trapezoid {
        Trapezoid::new(
            angle.abs(),
            [0.0, 0.0],
            self.turn_rate,
            with_braking(self.turn_acceleration),
        )
    }

    /// The seconds that it loses by slowing from `speed` to `least` and speeding up again.
    pub fn slowing_loss(&self, speed: f64, least: f64) -> f64 {
        let drop = (speed - least).max(0.0);
        drop * drop / (2.0 * speed * self.acceleration) * (1.0 + 1.0 / BRAKING_SHARE)
    }
}

/// The highest speed on a curve from which a base halts within `room` metres of that curve when its
/// commands cease. Its speed and its turn rate then fall on their own, so it leaves the curve.
pub(crate) fn unsteered_speed(curvature: f64, [braking, turn_braking]: [f64; 2], room: f64) -> f64 {
    // Going straight on, it ends curvature · distance² / 2 off, or a little more beside chords. The
    // turn that it still makes while its turn rate falls saves up to about half of that.
    let share = (1.15 - 1.35 * curvature * braking / turn_braking).max(0.55);
    let distance = (2.0 * room / (share * curvature)).sqrt();
    (2.0 * braking * distance).sqrt()
}

/// The acceleration of which an omni base uses a share across a curve. One that obeys a little late
/// drifts outwards in proportion to it, so the `room` beside the curve bounds it too.
pub(crate) fn omni_curve_limit(acceleration: f64, room: f64) -> f64 {
    acceleration.min(20.0 * room)
}

/// The `room` for [`unsteered_speed`] under a safety margin. With no margin nothing is guaranteed.
pub(crate) fn unsteered_room(margin: f64) -> f64 {
    if margin > 0.0 { margin.max(0.02) } else { f64::INFINITY }
}

fn with_braking(limit: f64) -> [f64; 2] {
    [limit, BRAKING_SHARE * limit]
}

/// A move along one axis that speeds up, holds its speed and brakes. Any part may take no time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trapezoid {
    /// At the start, at the top and at the end.
    speeds: [f64; 3],
    /// The seconds that each of the three parts takes.
    pub parts: [f64; 3],
    pub distance: f64,
}

impl Trapezoid {
    /// The quickest move over `distance` between two speeds, which must be within reach of each other.
    pub fn new(
        distance: f64,
        [first, last]: [f64; 2],
        most: f64,
        [acceleration, braking]: [f64; 2],
    ) -> Self {
        let top = if acceleration.is_finite() {
            let squares = first * first / acceleration + last * last / braking;
            ((2.0 * distance + squares) / (1.0 / acceleration + 1.0 / braking)).sqrt().min(most)
        } else {
            most
        };
        let top = top.max(first).max(last);
        if distance == 0.0 || top.is_infinite() {
            return Self { speeds: [0.0; 3], parts: [0.0; 3], distance };
        }
        let (up, down) = ((top - first) / acceleration, (top - last) / braking);
        let ramps = up * first.midpoint(top) + down * last.midpoint(top);
        let parts = [up, (distance - ramps).max(0.0) / top, down];
        Self { speeds: [first, top, last], parts, distance }
    }

    /// The move over `distance` whose speed changes evenly from `first` to `last`.
    pub fn even(distance: f64, [first, last]: [f64; 2]) -> Self {
        let parts = [distance / first.midpoint(last), 0.0, 0.0];
        Self { speeds: [first, last, last], parts, distance }
    }

    pub fn duration(&self) -> f64 {
        self.parts.iter().sum()
    }

    /// The speeds at the start and the end of each part.
    pub fn speeds_of_parts(&self) -> [[f64; 2]; 3] {
        let [first, top, last] = self.speeds;
        [[first, top], [top, top], [top, last]]
    }

    /// The distance covered after `seconds`.
    pub fn distance_at(&self, mut seconds: f64) -> f64 {
        let mut covered = 0.0;
        for (duration, [from, to]) in self.parts.into_iter().zip(self.speeds_of_parts()) {
            if seconds < duration {
                return covered + seconds * (from + (to - from) * seconds / (2.0 * duration));
            }
            covered += duration * from.midpoint(to);
            seconds -= duration;
        }
        self.distance
    }
}
