//! Commands for a base, and how quickly it can change them.

use crate::geometry::Vector;
use nalgebra::Rotation2;

/// A differential drive's command or motion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Velocity {
    /// Metres per second, forwards.
    pub linear: f64,
    /// Radians per second, counter-clockwise.
    pub angular: f64,
}

impl Velocity {
    /// Whether this is no motion at all.
    pub fn is_zero(&self) -> bool {
        self.linear == 0.0 && self.angular == 0.0
    }
}

/// The command or motion of any drive, also of one that can move sideways.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OmniVelocity {
    /// Metres per second: x is forwards, and y is to the left.
    pub linear: Vector,
    /// Radians per second, counter-clockwise.
    pub angular: f64,
}

impl From<Velocity> for OmniVelocity {
    fn from(Velocity { linear, angular }: Velocity) -> Self {
        Self { linear: Vector::new(linear, 0.0), angular }
    }
}

impl OmniVelocity {
    /// Whether this is no motion at all.
    pub fn is_zero(&self) -> bool {
        self.linear == Vector::zeros() && self.angular == 0.0
    }

    /// Metres per second, in whatever direction.
    pub fn speed(&self) -> f64 {
        self.linear.x.hypot(self.linear.y)
    }

    /// All but the sideways part.
    pub(crate) fn differential(self) -> Velocity {
        Velocity { linear: self.linear.x, angular: self.angular }
    }

    /// The same motion over the floor, as the robot sees it `dt` seconds on, when its turn rate is
    /// `angular`.
    pub(super) fn carried_on(self, angular: f64, dt: f64) -> Vector {
        Rotation2::new(-(self.angular + angular) * dt / 2.0) * self.linear
    }
}

/// What a drive can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// Metres per second. The speed that the robot was planned with holds as well.
    pub max_speed: f64,
    /// Radians per second. The rate that the robot was planned with holds as well.
    pub max_turn_rate: f64,
    /// Metres per second squared, for braking too.
    pub max_acceleration: f64,
    /// Radians per second squared.
    pub max_turn_acceleration: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_speed: 2.0,
            max_turn_rate: 1.5,
            max_acceleration: 1.0,
            max_turn_acceleration: 3.0,
        }
    }
}

impl Limits {
    /// The velocity nearest to `wanted` that can be reached from `current` in `dt` seconds.
    pub fn reachable(&self, current: Velocity, wanted: Velocity, dt: f64) -> Velocity {
        let ramp = |current: f64, wanted: f64, limit: f64, step: f64| {
            wanted.clamp(-limit, limit).clamp(current - step, current + step)
        };
        let (linear, angular) = (self.max_acceleration * dt, self.max_turn_acceleration * dt);
        Velocity {
            linear: ramp(current.linear, wanted.linear, self.max_speed, linear),
            angular: ramp(current.angular, wanted.angular, self.max_turn_rate, angular),
        }
    }

    /// The same for an omni drive, whose limits bound its motion over the floor in any direction.
    pub(super) fn reachable_omni(
        &self,
        current: OmniVelocity,
        wanted: OmniVelocity,
        dt: f64,
    ) -> OmniVelocity {
        let angular = self.reachable(current.differential(), wanted.differential(), dt).angular;
        let (present, goal) =
            (current.carried_on(angular, dt), wanted.linear.cap_magnitude(self.max_speed));
        let (change, most) = (goal - present, self.max_acceleration * dt);
        let linear =
            if change.norm() <= most { goal } else { present + change.cap_magnitude(most) };
        OmniVelocity { linear, angular }
    }
}
