//! What can be wrong with a plan.

use crate::geometry::Point;
use crate::model::InvalidInput;
use std::fmt;

/// One way in which a plan is unsafe. Times are in seconds and lengths in metres.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A radius or a rate that cannot be judged.
    #[error(transparent)]
    Invalid(InvalidInput),
    /// Two robots overlap.
    #[error("robots {robot:?} and {other:?} collide at t = {t:.3} s, overlapping {overlap:.6} m")]
    Collision {
        /// The one that the plan lists first.
        robot: String,
        /// The other one.
        other: String,
        /// An instant of the overlap.
        t: f64,
        /// Its depth at that instant.
        overlap: f64,
    },
    /// A robot overlaps a moving obstacle.
    #[error(
        "robot {robot:?} collides with obstacle {obstacle:?} at t = {t:.3} s, overlapping \
         {overlap:.6} m"
    )]
    Obstacle {
        /// The robot.
        robot: String,
        /// The obstacle.
        obstacle: String,
        /// An instant of the overlap.
        t: f64,
        /// Its depth at that instant.
        overlap: f64,
    },
    /// A robot overlaps a blocked pixel or the map's edge.
    #[error(
        "robot {robot:?} hits a wall or the map's edge at t = {t:.3} s, at ({:.3}, {:.3}), \
         overlapping {overlap:.6} m", position.x, position.y
    )]
    Wall {
        /// The robot.
        robot: String,
        /// An instant of the overlap.
        t: f64,
        /// Where the robot's centre is then.
        position: Point,
        /// The depth at that instant.
        overlap: f64,
    },
    /// A robot changes place in no time.
    #[error("robot {robot:?} teleports {distance:.6} m at t = {t:.3} s")]
    Teleport {
        /// The robot.
        robot: String,
        /// When.
        t: f64,
        /// How far.
        distance: f64,
    },
    /// A robot drives faster than it can.
    #[error(
        "robot {robot:?} drives at {speed:.6} m/s from t = {t:.3} s, above its max_speed of {limit}"
    )]
    Speed {
        /// The robot.
        robot: String,
        /// When the move begins.
        t: f64,
        /// Metres per second.
        speed: f64,
        /// Its `max_speed`.
        limit: f64,
    },
    /// A robot turns faster than it can.
    #[error(
        "robot {robot:?} turns at {rate:.6} rad/s from t = {t:.3} s, above its max_turn_rate of \
         {limit}"
    )]
    TurnRate {
        /// The robot.
        robot: String,
        /// When the turn begins.
        t: f64,
        /// Radians per second; infinite for a turn that takes no time.
        rate: f64,
        /// Its `max_turn_rate`.
        limit: f64,
    },
    /// A robot that needs time to turn moves across its heading, and so leaves a turn out.
    #[error("robot {robot:?} moves sideways from t = {t:.3} s: it must turn {angle:.3} rad first")]
    Sideways {
        /// The robot.
        robot: String,
        /// When the move begins.
        t: f64,
        /// Radians between its heading and its line of travel.
        angle: f64,
    },
    /// A robot starts, stops or changes its velocity more abruptly than it can.
    #[error(
        "robot {robot:?} changes its velocity too abruptly at t = {t:.3} s for its \
         max_acceleration of {limit}"
    )]
    Acceleration {
        /// The robot.
        robot: String,
        /// The time of the waypoint at which it does.
        t: f64,
        /// Its `max_acceleration`.
        limit: f64,
    },
    /// A robot that needs time to stop takes a corner without stopping.
    #[error(
        "robot {robot:?} takes a corner of {angle:.3} rad at t = {t:.3} s without stopping, which \
         its max_acceleration does not allow"
    )]
    Corner {
        /// The robot.
        robot: String,
        /// When it is at the corner.
        t: f64,
        /// Radians between the two lines of travel.
        angle: f64,
    },
    /// A robot changes its turn rate more abruptly than it can.
    #[error(
        "robot {robot:?} changes its turn rate too abruptly at t = {t:.3} s for its \
         max_turn_acceleration of {limit}"
    )]
    TurnAcceleration {
        /// The robot.
        robot: String,
        /// The time of the waypoint at which it does.
        t: f64,
        /// Its `max_turn_acceleration`.
        limit: f64,
    },
    /// A robot reverses faster than it may.
    #[error(
        "robot {robot:?} reverses at {speed:.6} m/s from t = {t:.3} s, above its \
         max_reverse_speed of {limit}"
    )]
    ReverseSpeed {
        /// The robot.
        robot: String,
        /// When the move begins.
        t: f64,
        /// Metres per second.
        speed: f64,
        /// Its `max_reverse_speed`.
        limit: f64,
    },
    /// A robot drives faster than a speed zone allows.
    #[error(
        "robot {robot:?} drives at {speed:.6} m/s at t = {t:.3} s, at ({:.3}, {:.3}), where the \
         speed mask allows {limit:.6}", position.x, position.y
    )]
    SpeedZone {
        /// The robot.
        robot: String,
        /// An instant at which it does.
        t: f64,
        /// Where the robot's centre is then.
        position: Point,
        /// Metres per second.
        speed: f64,
        /// Metres per second that it may drive there.
        limit: f64,
    },
    /// A robot that may start in a wall loses clearance on its way out, or slides along the wall.
    #[error("robot {robot:?} starts in a wall, and at t = {t:.3} s is not driving out of it")]
    Scrape {
        /// The robot.
        robot: String,
        /// When.
        t: f64,
    },
}

/// Why a plan is unsafe: one or more violations, and not always all of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Violations(Vec<Violation>);

impl Violation {
    /// The names of the robots at fault.
    pub(crate) fn robots(&self) -> Vec<&str> {
        match self {
            Self::Invalid(_) => Vec::new(),
            Self::Collision { robot, other, .. } => vec![robot, other],
            Self::Obstacle { robot, .. }
            | Self::Wall { robot, .. }
            | Self::Scrape { robot, .. }
            | Self::Teleport { robot, .. }
            | Self::Speed { robot, .. }
            | Self::TurnRate { robot, .. }
            | Self::Acceleration { robot, .. }
            | Self::Corner { robot, .. }
            | Self::TurnAcceleration { robot, .. }
            | Self::ReverseSpeed { robot, .. }
            | Self::SpeedZone { robot, .. }
            | Self::Sideways { robot, .. } => vec![robot],
        }
    }
}

impl Violations {
    pub(super) fn check(found: Vec<Violation>) -> Result<(), Self> {
        if found.is_empty() { Ok(()) } else { Err(Self(found)) }
    }

    /// The violations; never empty.
    pub fn as_slice(&self) -> &[Violation] {
        &self.0
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0[0])?;
        match self.0.len() - 1 {
            0 => Ok(()),
            more => write!(f, " (and {more} more)"),
        }
    }
}

impl std::error::Error for Violations {}
