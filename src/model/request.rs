//! What to plan.

use super::Trajectory;
use crate::geometry::Point;

/// A disc-shaped robot that turns in place and drives straight.
#[derive(Clone, Debug, PartialEq)]
pub struct Robot {
    /// Unique within a request.
    pub name: String,
    /// Metres. The disc is open: touching is legal.
    pub radius: f64,
    /// Metres per second.
    pub max_speed: f64,
    /// Radians per second. With `None`, turning takes no time.
    pub max_turn_rate: Option<f64>,
}

impl Robot {
    /// A robot whose turns take no time.
    pub fn new(name: impl Into<String>, radius: f64, max_speed: f64) -> Self {
        Self { name: name.into(), radius, max_speed, max_turn_rate: None }
    }
}

/// A start or a goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// Metres.
    pub position: Point,
    /// Radians. With `None`, any heading will do.
    pub yaw: Option<f64>,
}

impl Place {
    /// A place with any heading.
    pub fn new(x: f64, y: f64) -> Self {
        Self { position: Point::new(x, y), yaw: None }
    }

    /// A place with a heading.
    pub fn facing(x: f64, y: f64, yaw: f64) -> Self {
        Self { position: Point::new(x, y), yaw: Some(yaw) }
    }
}

/// One robot's errand.
#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    /// Who goes.
    pub robot: Robot,
    /// Where the robot stands at time 0.
    pub start: Place,
    /// Where the robot ends and stays.
    pub goal: Place,
}

impl Task {
    /// An errand for a robot that stands at `start` at time 0.
    pub fn new(robot: Robot, start: Place, goal: Place) -> Self {
        Self { robot, start, goal }
    }
}

/// A disc on a known trajectory that planned robots must avoid.
#[derive(Clone, Debug, PartialEq)]
pub struct MovingObstacle {
    /// Used in messages.
    pub name: String,
    /// Metres.
    pub radius: f64,
    /// The obstacle's own safety margin in metres, kept on top of the robot's.
    pub margin: f64,
    /// It stands at the first waypoint until then, and at the last one for ever.
    pub trajectory: Trajectory,
}

/// Robots to plan, and what else moves among them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// The plan lists its robots in this order.
    pub tasks: Vec<Task>,
    /// People, other fleets, and robots that keep an earlier plan.
    pub obstacles: Vec<MovingObstacle>,
}
