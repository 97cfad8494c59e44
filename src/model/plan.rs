//! The planner's answer.

use super::{MovingObstacle, Robot, Trajectory};
use serde::{Deserialize, Serialize};

/// Whether a robot was planned, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// The robot reaches its goal.
    Planned,
    /// Its start is not on the map.
    StartOutsideMap,
    /// Its goal is not on the map.
    GoalOutsideMap,
    /// At its start it overlaps a blocked pixel.
    StartOccupied,
    /// At its goal it would overlap a blocked pixel or be inside the safety margin of one.
    GoalOccupied,
    /// At its start it overlaps another robot or a moving obstacle.
    StartConflict,
    /// Its goal is too close to another goal, or to something that stays there for ever.
    GoalConflict,
    /// The map has no route for a robot of this size.
    NoRoute,
    /// The map has a route, but no way past the other robots and obstacles was found.
    Blocked,
    /// The time limit or an interrupt ended the search.
    TimedOut,
}

impl Status {
    /// The name used in plan files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Planned => "planned",
            Self::StartOutsideMap => "start_outside_map",
            Self::GoalOutsideMap => "goal_outside_map",
            Self::StartOccupied => "start_occupied",
            Self::GoalOccupied => "goal_occupied",
            Self::StartConflict => "start_conflict",
            Self::GoalConflict => "goal_conflict",
            Self::NoRoute => "no_route",
            Self::Blocked => "blocked",
            Self::TimedOut => "timed_out",
        }
    }
}

/// One robot's part of a plan.
#[derive(Clone, Debug, PartialEq)]
pub struct RobotPlan {
    /// Who moves.
    pub robot: Robot,
    /// Whether it was planned, or why not.
    pub status: Status,
    /// The reason in words; empty for a planned robot.
    pub message: String,
    /// An unplanned robot stays at its start.
    pub trajectory: Trajectory,
}

/// Trajectories that are safe together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    /// In the order of the request.
    pub robots: Vec<RobotPlan>,
    /// The moving obstacles that the robots avoid.
    pub obstacles: Vec<MovingObstacle>,
    /// The smallest cell that any robot was planned on, in metres.
    pub cell_size: f64,
    /// The safety margin that it was planned with, in metres.
    pub safety_margin: f64,
    /// Seconds from parsed input to verified plan.
    pub planning_time: f64,
    /// Seconds that no plan for the planned robots can beat, from their shortest paths on the map's
    /// pixels. Set by improvement.
    pub lower_bound: Option<f64>,
    /// Things the user should know, such as a refined grid.
    pub notes: Vec<String>,
}

impl Plan {
    /// Whether every robot is planned.
    pub fn solved(&self) -> bool {
        self.robots.iter().all(|robot| robot.status == Status::Planned)
    }

    /// The sum of the robots' arrival times, in seconds.
    pub fn sum_of_costs(&self) -> f64 {
        self.arrivals().fold(0.0, |sum, arrival| sum + arrival)
    }

    /// The last arrival time, in seconds.
    pub fn makespan(&self) -> f64 {
        self.arrivals().fold(0.0, f64::max)
    }

    /// How far the sum of costs is above the lower bound, as a fraction of that bound.
    pub fn gap(&self) -> Option<f64> {
        let bound = self.lower_bound?;
        Some(if bound > 0.0 { self.sum_of_costs() / bound - 1.0 } else { 0.0 })
    }

    fn arrivals(&self) -> impl Iterator<Item = f64> {
        self.robots.iter().map(|robot| robot.trajectory.last().t)
    }
}
