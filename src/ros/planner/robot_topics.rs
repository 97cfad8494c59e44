//! The topics that come and go with each robot.

use super::inputs::{Input, Sender};
use crate::formats::ros_name;
use crate::ros::protocol::GRANT_TOPIC;
use crate::ros::{Endpoints, Node, Publisher, Result, msg, qos};
use r2r::nav_msgs::msg::Path;
use std::collections::{HashMap, HashSet};
use std::mem;
use std::time::{Duration, Instant};

/// A topic's name may have 247 characters, the planner's namespace included.
const MAX_NAME_LENGTH: usize = 128;
const SWEEP_PERIOD: Duration = Duration::from_millis(500);

pub struct RobotOutputs {
    pub timed_path: Publisher<Path>,
    pub grant: Publisher<msg::Grant>,
    was_absent: bool,
}

/// The topics of each robot.
pub struct RobotTopics {
    inputs: Sender,
    outputs: HashMap<String, RobotOutputs>,
    /// The robots that have a `goal_pose` subscription. r2r cannot close one that stays silent, so
    /// it is kept for the robot's return.
    subscribed: HashSet<String>,
    swept: Instant,
}

impl RobotTopics {
    pub fn new(inputs: Sender) -> Self {
        Self { inputs, outputs: HashMap::new(), subscribed: HashSet::new(), swept: Instant::now() }
    }

    pub fn get(&self, robot: &str) -> Option<&RobotOutputs> {
        self.outputs.get(robot)
    }

    /// Opens the topics of those of `robots` that have none. The error names the robot.
    pub fn open<'a>(
        &mut self,
        node: &Node,
        robots: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), String> {
        let new: Vec<_> = robots.into_iter().filter(|robot| self.get(robot).is_none()).collect();
        if new.is_empty() {
            return Ok(());
        }
        self.check_names(&new)?;
        let mut endpoints = node.lock();
        new.into_iter().try_for_each(|robot| {
            self.open_one(&mut endpoints, robot).map_err(|e| format!("robot {robot:?}: {e}"))
        })
    }

    fn check_names(&self, new: &[&str]) -> Result<(), String> {
        let mut owners: HashMap<_, _> =
            self.outputs.keys().map(|robot| (ros_name(robot), robot.as_str())).collect();
        for &robot in new {
            let namespace = ros_name(robot);
            let problem = if namespace.len() > MAX_NAME_LENGTH {
                format!("is too long for a topic; the limit is {MAX_NAME_LENGTH} characters")
            } else {
                match owners.insert(namespace, robot) {
                    Some(other) if other == robot => "is used twice".to_owned(),
                    Some(other) => format!("gives the same topics as {other:?}"),
                    None => continue,
                }
            };
            return Err(format!("robot {robot:?}: name {problem}"));
        }
        Ok(())
    }

    fn open_one(&mut self, endpoints: &mut Endpoints, robot: &str) -> Result<()> {
        let topic = |name| format!("{}/{name}", ros_name(robot));
        let timed_path = endpoints.publisher(&topic("timed_path"), qos::LATCHED)?;
        let grant = endpoints.publisher(&topic(GRANT_TOPIC), qos::NEWEST)?;
        self.outputs
            .insert(robot.to_owned(), RobotOutputs { timed_path, grant, was_absent: false });
        if self.subscribed.insert(robot.to_owned()) {
            let robot = robot.to_owned();
            let wrap = move |goal| Input::GoalPose { robot: robot.clone(), goal };
            endpoints.subscribe(
                &topic("goal_pose"),
                qos::EVERY.keep_last(10),
                &self.inputs,
                wrap,
            )?;
        }
        Ok(())
    }

    /// Now and then, closes the publishers of the robots that were absent at the last sweep too.
    /// That leaves time for the delivery of their last messages.
    pub fn sweep(&mut self, node: &Node, is_present: impl Fn(&str) -> bool) {
        if self.swept.elapsed() < SWEEP_PERIOD {
            return;
        }
        self.swept = Instant::now();
        let has_left = |robot: &String, outputs: &mut RobotOutputs| {
            mem::replace(&mut outputs.was_absent, !is_present(robot)) && outputs.was_absent
        };
        let mut endpoints = None;
        for (_, outputs) in self.outputs.extract_if(has_left) {
            let endpoints = endpoints.get_or_insert_with(|| node.lock());
            endpoints.close(outputs.timed_path);
            endpoints.close(outputs.grant);
        }
    }
}
