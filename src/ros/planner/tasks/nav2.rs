//! Nav2's two navigation actions, as tasks of one robot.
//!
//! Their fields differ between distributions, so those that not all have are reached by name.

use super::clients::{Clients, TaskAction};
use super::messages::{Standing, Trip, time};
use crate::formats::ros_name;
use crate::ros::convert::{seconds_since, time_of};
use crate::ros::{Endpoints, Node, Result, msg};
use r2r::aa_sipp_fleet::action::RunTask;
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav2_msgs::action::{NavigateThroughPoses, NavigateToPose};
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// The code of Nav2's planner for an error of no other kind.
const UNKNOWN_ERROR: u16 = 200;

/// No report is heard while a robot's actions are opened, which takes some 70 ms. Robots that join
/// together get them this far apart, or a new planner might not hear of all before its first grant.
const PAUSE: Duration = Duration::from_millis(250);

/// The robots that have actions. They keep them, since r2r cannot close a service.
pub struct Actions {
    /// Those beyond the limit are here too.
    robots: HashSet<String>,
    limit: usize,
    opened: Instant,
}

impl Actions {
    pub fn new(limit: usize) -> Self {
        Self { robots: HashSet::new(), limit, opened: Instant::now() }
    }

    /// Opens the actions of a robot that has joined, unless that must wait for a later call.
    pub fn open_in_turn(&mut self, clients: &mut Clients, node: &Node, robot: &str) -> Result<()> {
        let is_due = self.opened.elapsed() >= PAUSE && !self.robots.contains(robot);
        if is_due { self.open(clients, &mut node.lock(), robot) } else { Ok(()) }
    }

    /// Opens the robot's actions beside Nav2's own, as far as the limit allows.
    pub fn open(&mut self, clients: &mut Clients, node: &mut Endpoints, robot: &str) -> Result<()> {
        self.robots.insert(robot.to_owned());
        if self.robots.len() > self.limit {
            if self.limit > 0 && self.robots.len() == self.limit + 1 {
                tracing::warn!(
                    "from {robot:?} on, robots get no actions of Nav2: see max_nav2_robots"
                );
            }
            return Ok(());
        }
        let name = |action| format!("{}/fleet/{action}", ros_name(robot));
        let (to_pose, through_poses) = (name("navigate_to_pose"), name("navigate_through_poses"));
        clients.open::<NavigateToPose::Action>(node, to_pose, Some(robot))?;
        clients.open::<NavigateThroughPoses::Action>(node, through_poses, Some(robot))?;
        self.opened = Instant::now();
        Ok(())
    }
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
