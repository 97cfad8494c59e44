//! What the tracker wants, and the command that the limits make of it.

use super::Limits;
use crate::execution::{OmniVelocity, Velocity};
use crate::geometry::Vector;
use crate::model::Drive;

/// The share of an omni drive's acceleration that goes to keeping its course before any goes to
/// changing its speed.
const COURSE_SHARE: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Steering {
    /// Metres per second; not negative.
    pub speed: f64,
    /// The direction of travel as the robot sees it. It also holds while the robot brakes.
    pub course: Vector,
    /// Radians per second, counter-clockwise.
    pub angular: f64,
}

impl Steering {
    pub fn forwards(speed: f64, angular: f64) -> Self {
        Self { speed, course: Vector::x(), angular }
    }

    /// A turn in place, or with 0 no motion at all.
    pub fn turn(angular: f64) -> Self {
        Self::forwards(0.0, angular)
    }

    /// The nearest command that can be reached from the `last` in `dt` seconds.
    pub fn command(
        self,
        last: OmniVelocity,
        dt: f64,
        limits: &Limits,
        drive: Drive,
    ) -> OmniVelocity {
        let wanted = Velocity { linear: self.speed * self.course.x, angular: self.angular };
        let ramped = limits.reachable(last.differential(), wanted, dt);
        if drive == Drive::Differential && last.linear.y == 0.0 {
            return ramped.into();
        }
        let (present, most) = (last.carried_on(ramped.angular, dt), limits.max_acceleration * dt);
        let left = Vector::new(-self.course.y, self.course.x);
        let (speed, drift) = (present.dot(&self.course), present.dot(&left));
        let (wanted, rest) = (self.speed.min(limits.max_speed), |used: f64| {
            (most * most - used * used).max(0.0).sqrt()
        });
        let along = rest(drift.abs().min(COURSE_SHARE * most));
        let next = wanted.clamp(speed - along, speed + along);
        let across = rest(next - speed);
        let linear = self.course * next + left * (drift - drift.clamp(-across, across));
        // Removing a drift must not carry the robot over the speed that it wants, by rounding.
        OmniVelocity {
            linear: linear.cap_magnitude(wanted.max(last.speed())),
            angular: ramped.angular,
        }
    }
}
