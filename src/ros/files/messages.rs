//! The entries of a fleet file as messages.

use crate::formats::FleetRobot;
use crate::model::{MovingObstacle, Place};
use crate::ros::convert::{point, pose, time_of, timed_path};
use crate::ros::msg;
use r2r::geometry_msgs::msg::{Pose, Quaternion};
use r2r::std_msgs::msg::Header;

/// A robot's errand. Without `use_start`, the start in the file is left out.
pub fn robot_goal(robot: &FleetRobot, use_start: bool) -> msg::RobotGoal {
    let start = robot.start.filter(|_| use_start);
    msg::RobotGoal {
        name: robot.name.clone(),
        use_start: start.is_some(),
        start: start.map(place).unwrap_or_default(),
        goal: place(robot.goal),
        use_goal_heading: robot.goal.yaw.is_some(),
        radius: robot.radius.unwrap_or_default(),
        max_speed: robot.max_speed.unwrap_or_default(),
        max_turn_rate: robot.max_turn_rate.unwrap_or_default(),
    }
}

fn place(Place { position, yaw }: Place) -> Pose {
    let any_heading = Quaternion { x: 0.0, y: 0.0, z: 0.0, w: 0.0 };
    yaw.map_or(Pose { position: point(position), orientation: any_heading }, |yaw| {
        pose(position, yaw)
    })
}

/// The obstacles, with their times counted from the stamp of `header`.
pub fn moving_obstacles(obstacles: &[MovingObstacle], header: Header) -> msg::MovingObstacles {
    let obstacles = obstacles.iter().map(|obstacle| msg::MovingObstacle {
        name: obstacle.name.clone(),
        radius: obstacle.radius,
        margin: obstacle.margin,
        path: timed_path(&obstacle.trajectory, time_of(&header.stamp), &header),
    });
    msg::MovingObstacles { obstacles: obstacles.collect(), header }
}
