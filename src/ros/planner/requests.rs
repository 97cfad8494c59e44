//! Goals, obstacles and commands, read from their messages. An error is the text of the refusal.

use crate::execution::{Command, Goal};
use crate::model::{MAX_ROBOTS, MovingObstacle, Place, Robot, Trajectory, Waypoint};
use crate::ros::convert::{position_of, same_frame, seconds_since, time_of, yaw_of};
use crate::ros::msg;
use crate::ros::protocol::unless_zero;
use r2r::geometry_msgs::msg::{Pose, PoseStamped, Quaternion};
use std::time::Duration;

const COMMANDS: [(&str, Command); 6] = [
    ("cancel", Command::Cancel),
    ("pause", Command::Pause),
    ("resume", Command::Resume),
    ("pin", Command::Pin),
    ("unpin", Command::Unpin),
    ("remove", Command::Remove),
];

/// Refuses coordinates in any frame but the map's. No frame at all stands for the map's.
pub fn check_frame(subject: &str, frame: &str, map_frame: &str) -> Result<(), String> {
    if frame.is_empty() || same_frame(frame, map_frame) {
        return Ok(());
    }
    Err(format!("{subject} is in the frame {frame:?}, but the map is in {map_frame:?}"))
}

/// The goals of a request in the map's frame. `known` gives the values that a robot has when its
/// goal says 0.
pub fn goals(
    request: &msg::FleetGoals,
    known: impl Fn(&str) -> Robot,
) -> Result<Vec<Goal>, String> {
    let count = request.robots.len();
    if count > MAX_ROBOTS {
        return Err(format!("the request has {count} robots; the limit is {MAX_ROBOTS}"));
    }
    request.robots.iter().map(|message| goal(message, &known(&message.name))).collect()
}

fn goal(message: &msg::RobotGoal, known: &Robot) -> Result<Goal, String> {
    let robot = Robot {
        name: message.name.clone(),
        radius: unless_zero(message.radius).unwrap_or(known.radius),
        max_speed: unless_zero(message.max_speed).unwrap_or(known.max_speed),
        max_turn_rate: unless_zero(message.max_turn_rate).or(known.max_turn_rate),
    };
    robot.validate().map_err(|invalid| invalid.to_string())?;
    Ok(Goal {
        robot,
        start: message.use_start.then(|| place(&message.start, true)),
        goal: place(&message.goal, message.use_goal_heading),
    })
}

pub fn place(pose: &Pose, use_heading: bool) -> Place {
    let Quaternion { x, y, z, w } = pose.orientation;
    let has_heading = use_heading && [x, y, z, w] != [0.0; 4];
    Place { position: position_of(pose), yaw: has_heading.then(|| yaw_of(&pose.orientation)) }
}

/// The request that a pose on `<robot>/<topic>` stands for.
pub fn from_pose(robot: String, topic: &str, goal: PoseStamped, number: u64) -> msg::FleetGoals {
    let request_id = format!("{robot}/{topic}/{number}");
    let robot = msg::RobotGoal {
        name: robot,
        goal: goal.pose,
        use_goal_heading: true,
        ..Default::default()
    };
    msg::FleetGoals { header: goal.header, request_id, robots: vec![robot] }
}

/// The obstacles of a message, with times counted from `now`.
pub fn obstacles(
    message: &msg::MovingObstacles,
    map_frame: &str,
    now: Duration,
) -> Result<Vec<MovingObstacle>, String> {
    check_frame("the message", &message.header.frame_id, map_frame)?;
    let read = |obstacle: &msg::MovingObstacle| {
        let subject = format!("obstacle {:?}", obstacle.name);
        check_frame(&subject, &obstacle.path.header.frame_id, map_frame)?;
        let waypoint = |PoseStamped { header, pose }: &PoseStamped| {
            check_frame(&subject, &header.frame_id, map_frame)?;
            let time = time_of(&header.stamp);
            let t = if time.is_zero() { 0.0 } else { seconds_since(now, time) };
            Ok(Waypoint { t, position: position_of(pose), yaw: 0.0 })
        };
        let waypoints = obstacle.path.poses.iter().map(waypoint).collect::<Result<_, String>>()?;
        Ok(MovingObstacle {
            name: obstacle.name.clone(),
            radius: obstacle.radius,
            margin: obstacle.margin,
            trajectory: Trajectory::new(waypoints).map_err(|error| {
                format!("{subject}: path, with times counted from the present ROS time: {error}")
            })?,
        })
    };
    message.obstacles.iter().map(read).collect()
}

pub fn command(name: &str) -> Result<Command, String> {
    let found = COMMANDS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    found.map(|(_, command)| command).ok_or_else(|| {
        let names = COMMANDS.map(|(known, _)| known).join(", ");
        format!("the command must be one of {names}, not {name:?}")
    })
}
