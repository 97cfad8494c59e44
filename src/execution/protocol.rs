//! What the planner and the followers send each other.
//!
//! Each message holds the sender's whole state and is repeated, so any of them may be lost, late,
//! doubled or out of order. Neither side compares its clock with the other's.

use crate::geometry::Point;

/// Where a robot is, in the map's frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Metres.
    pub position: Point,
    /// Radians.
    pub yaw: f64,
}

impl Pose {
    /// The pose (`x`, `y`, `yaw`).
    pub fn new(x: f64, y: f64, yaw: f64) -> Self {
        Self { position: Point::new(x, y), yaw }
    }

    /// Whether every number is finite and within 1e9.
    pub fn is_valid(&self) -> bool {
        [self.position.x, self.position.y, self.yaw].iter().all(|value| value.abs() <= 1e9)
    }
}

/// From the planner to one follower: the stretch of its route that the robot may drive.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grant {
    /// The robot's name.
    pub robot: String,
    /// Identifies this run of the planner; never 0.
    pub epoch: u64,
    /// The run of the follower that this grant is for.
    pub session: u64,
    /// Counts the planner's messages within the epoch.
    pub sequence: u64,
    /// The sequence of the newest report heard. The grant expires a fixed time after that report.
    pub answers: u64,
    /// A new revision voids all earlier grants. Within one, the path only grows.
    pub revision: u64,
    /// The distance along the route of the path's first point, in metres.
    pub offset: f64,
    /// The corners of the granted stretch. One point means "stay there", and none "stop and report
    /// where you are".
    pub path: Vec<Point>,
    /// The heading to turn to at the end of the path, in radians.
    pub heading: Option<f64>,
    /// Stop for now, but keep the path.
    pub hold: bool,
    /// How far the robot may be from its path, in metres.
    pub margin: f64,
    /// Metres per second.
    pub max_speed: f64,
    /// Radians per second. With `None`, the follower's own limit holds.
    pub max_turn_rate: Option<f64>,
}

impl Grant {
    /// Whether every number is in its range.
    pub fn is_valid(&self) -> bool {
        let coordinates = self.path.iter().flat_map(|point| [point.x, point.y]);
        let mut numbers = coordinates.chain(self.heading).chain([self.offset, self.margin]);
        numbers.all(|value| value.abs() <= 1e12)
            && self.margin >= 0.0
            && self.max_speed > 0.0
            && self.max_turn_rate.is_none_or(|rate| rate > 0.0)
    }
}

/// From a follower to the planner: how far the robot has come.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// The robot's name.
    pub robot: String,
    /// Identifies this run of the follower; never 0.
    pub session: u64,
    /// Counts the follower's messages within the session.
    pub sequence: u64,
    /// The epoch of the grant in force; 0 without one.
    pub epoch: u64,
    /// The revision of the grant in force.
    pub revision: u64,
    /// Metres along the route that the robot has left behind for good.
    pub progress: f64,
    /// `None` while the pose is missing or stale.
    pub pose: Option<Pose>,
    /// The robot is not being driven and its pose has stopped changing.
    pub at_rest: bool,
    /// It has reached the end of the granted path and the heading asked for there.
    pub done: bool,
    /// It has left the margin, and will not move again within this revision.
    pub strayed: bool,
    /// The robot's radius in metres, if the follower knows it.
    pub radius: Option<f64>,
}

/// What a robot is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// It has no goal.
    Idle,
    /// Its route is being planned.
    Planning,
    /// It is under way.
    Driving,
    /// It waits for another robot, an obstacle, its start time or a free route.
    Waiting,
    /// It was paused.
    Paused,
    /// It may drive, but has not moved for a while.
    Stalled,
    /// It left its path, or was told to stop, and has not come to rest yet.
    Stopping,
    /// Its follower is silent or has no pose. It remains an obstacle.
    Lost,
    /// It stands at its goal.
    Arrived,
    /// Its goal was given up.
    Failed,
}

/// One robot as the planner sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct RobotState {
    /// The robot's name.
    pub name: String,
    /// What it is doing.
    pub activity: Activity,
    /// The robot or obstacle that it waits for.
    pub waiting_for: Option<String>,
    /// Why it failed, waits or stops, in words; empty if there is nothing to say.
    pub detail: String,
    /// The request that set its goal.
    pub request_id: String,
    /// Its last reported pose or, without a follower, where its plan puts it.
    pub pose: Pose,
    /// Metres.
    pub radius: f64,
    /// Where it is going.
    pub goal: Option<Point>,
    /// Metres left to drive.
    pub remaining: f64,
    /// Whether it refuses to step aside.
    pub pinned: bool,
    /// The corners of the rest of its route.
    pub route: Vec<Point>,
    /// The corners of the stretch that it has been granted.
    pub granted: Vec<Point>,
}
