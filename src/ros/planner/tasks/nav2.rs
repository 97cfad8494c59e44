//! Nav2's two navigation actions, as tasks of one robot.
//!
//! Their fields differ between distributions, so those that not all have are reached by name.

use super::clients::{Clients, TaskAction};
use super::messages::{Standing, Trip, time};
use crate::formats::ros_name;
use crate::ros::convert::{seconds_since, time_of};
use crate::ros::{Endpoints, Result, msg};
use r2r::aa_sipp_fleet::action::RunTask;
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav2_msgs::action::{NavigateThroughPoses, NavigateToPose};
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};

/// The code of Nav2's planner for an error of no other kind.
const UNKNOWN_ERROR: u16 = 200;

/// Opens the robot's actions, beside Nav2's own and not in their place.
pub fn open(clients: &mut Clients, endpoints: &mut Endpoints, robot: &str) -> Result<()> {
    let name = |action| format!("{}/fleet/{action}", ros_name(robot));
    clients.open::<NavigateToPose::Action>(endpoints, name("navigate_to_pose"), Some(robot))?;
    clients.open::<NavigateThroughPoses::Action>(
        endpoints,
        name("navigate_through_poses"),
        Some(robot),
    )
}

impl TaskAction for NavigateToPose::Action {
    fn task(goal: Self::Goal) -> RunTask::Goal {
        task(vec![goal.pose])
    }

    fn feedback(standing: &Standing, began: &Time) -> Option<Self::Feedback> {
        feedback(standing.trip.as_ref()?, began)
    }

    fn result(state: &msg::TaskState) -> Self::Result {
        result(state)
    }
}

impl TaskAction for NavigateThroughPoses::Action {
    fn task(goal: Self::Goal) -> RunTask::Goal {
        // Since Kilted the list is a field of a message.
        let poses = json!(goal.poses);
        task(from_value(poses.get("goals").unwrap_or(&poses).clone()).unwrap_or_else(|_| {
            // JSON has no numbers that are not finite.
            let mut invalid = PoseStamped::default();
            invalid.pose.position.x = f64::NAN;
            vec![invalid]
        }))
    }

    fn feedback(standing: &Standing, began: &Time) -> Option<Self::Feedback> {
        feedback(standing.trip.as_ref()?, began)
    }

    fn result(state: &msg::TaskState) -> Self::Result {
        result(state)
    }
}

/// Only the last pose's heading counts.
fn task(poses: Vec<PoseStamped>) -> RunTask::Goal {
    let count = poses.len();
    let stop = |(index, PoseStamped { header, pose })| msg::TaskStop {
        pose,
        frame_id: header.frame_id,
        use_heading: index + 1 == count,
        ..Default::default()
    };
    RunTask::Goal { stops: poses.into_iter().enumerate().map(stop).collect(), ..Default::default() }
}

fn feedback<T: DeserializeOwned>(trip: &Trip, began: &Time) -> Option<T> {
    let elapsed = seconds_since(time_of(began), time_of(&trip.pose.header.stamp));
    // A duration has the fields of a time.
    let fields = json!({
        "current_pose": trip.pose,
        "navigation_time": time(elapsed),
        "estimated_time_remaining": time(trip.seconds),
        "distance_remaining": trip.metres,
        "number_of_poses_remaining": trip.stops,
    });
    from_value(fields).ok()
}

fn result<T: DeserializeOwned + Default>(state: &msg::TaskState) -> T {
    let has_no_error =
        [msg::TaskState::DONE as u8, msg::TaskState::CANCELLED as u8].contains(&state.status);
    let code = if has_no_error { 0 } else { UNKNOWN_ERROR };
    let fields: Value = json!({"error_code": code, "error_msg": state.message});
    from_value(fields).unwrap_or_default()
}
