//! Timed paths.

use crate::geometry::{Point, turn_between};

/// Where a robot is at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    /// Seconds from the plan's start.
    pub t: f64,
    /// Metres.
    pub position: Point,
    /// Radians.
    pub yaw: f64,
}

impl Waypoint {
    /// The pose (`x`, `y`, `yaw`) at time `t`.
    pub fn new(t: f64, x: f64, y: f64, yaw: f64) -> Self {
        Self { t, position: Point::new(x, y), yaw }
    }
}

/// Why a list of waypoints is no trajectory.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrajectoryError {
    /// There are no waypoints.
    #[error("at least one waypoint is needed")]
    Empty,
    /// The waypoint with this index holds NaN, an infinity or a number beyond 1e9.
    #[error("waypoint {0} holds a number that is not finite or is beyond 1e9")]
    NotFinite(usize),
    /// The waypoint with this index is earlier than the one before it.
    #[error("waypoint {0} is earlier than the one before it")]
    Backwards(usize),
}

/// One or more waypoints in time order, joined by linear motion.
///
/// A wait or a turn is two waypoints in one place. The robot stands at the first waypoint before
/// its time and at the last one for ever after. Yaw changes the short way round.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory(Vec<Waypoint>);

impl Trajectory {
    /// Checks that `waypoints` are finite and in time order. Speeds are the verifier's business.
    pub fn new(waypoints: Vec<Waypoint>) -> Result<Self, TrajectoryError> {
        if waypoints.is_empty() {
            return Err(TrajectoryError::Empty);
        }
        for (index, w) in waypoints.iter().enumerate() {
            if ![w.t, w.position.x, w.position.y, w.yaw].iter().all(|value| value.abs() <= 1e9) {
                return Err(TrajectoryError::NotFinite(index));
            }
            if index > 0 && w.t < waypoints[index - 1].t {
                return Err(TrajectoryError::Backwards(index));
            }
        }
        Ok(Self(waypoints))
    }

    /// Stands at one pose for ever.
    pub fn standing(position: Point, yaw: f64) -> Self {
        Self(vec![Waypoint { t: 0.0, position, yaw }])
    }

    /// The waypoints; never empty.
    pub fn waypoints(&self) -> &[Waypoint] {
        &self.0
    }

    /// The first waypoint.
    pub fn first(&self) -> Waypoint {
        self.0[0]
    }

    /// The last waypoint. Its time is the trajectory's cost.
    pub fn last(&self) -> Waypoint {
        self.0[self.0.len() - 1]
    }

    /// The distance driven, in metres.
    pub fn length(&self) -> f64 {
        let legs = self.0.windows(2).map(|pair| (pair[1].position - pair[0].position).norm());
        legs.fold(0.0, |sum, leg| sum + leg)
    }

    /// The pose at time `t`.
    pub fn at(&self, t: f64) -> Waypoint {
        let next = self.0.partition_point(|waypoint| waypoint.t <= t);
        if next == 0 || next == self.0.len() {
            return Waypoint { t, ..self.0[next.saturating_sub(1)] };
        }
        let (from, to) = (self.0[next - 1], self.0[next]);
        let fraction = (t - from.t) / (to.t - from.t);
        Waypoint {
            t,
            position: from.position + (to.position - from.position) * fraction,
            yaw: from.yaw + turn_between(from.yaw, to.yaw) * fraction,
        }
    }
}
