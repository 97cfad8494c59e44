//! The topics that come and go with each robot.

use super::inputs::{Input, Sender};
use crate::execution::Guidance;
use crate::formats::ros_name;
use crate::ros::protocol::{GRANT_TOPIC, GUIDED_GRANT_TOPIC, guided_grant_message};
use crate::ros::{Endpoints, Node, Publisher, Result, msg, qos};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use std::collections::{HashMap, HashSet};
use std::mem;
use std::time::{Duration, Instant};

/// A topic's name may have 247 characters, the planner's namespace included.
const MAX_NAME_LENGTH: usize = 128;
const SWEEP_PERIOD: Duration = Duration::from_millis(500);
const GOAL_TOPIC: &str = "fleet_goal";
/// Does the same, but Nav2's `bt_navigator` listens on it too, and then drives without a grant.
const NAV2_GOAL_TOPIC: &str = "goal_pose";

struct Publishers {
    timed_path: Publisher<Path>,
    /// Opened when its follower reports.
    grant: Option<(Publisher<msg::Grant>, Publisher<msg::GuidedGrant>)>,
    /// Never published on: it counts the listeners of Nav2's goal topic, once a goal has come there.
    probe: Option<Publisher<PoseStamped>>,
    /// Whether a goal has come there since the last warning of other listeners.
    owes_warning: bool,
    was_absent: bool,
}

/// The topics of each robot.
pub struct RobotTopics {
    inputs: Sender,
    /// How many robots may have topics. The time to open one grows with the number that are open.
    limit: usize,
    publishers: HashMap<String, Publishers>,
    /// The robots that have subscriptions for goals. r2r cannot close one that stays silent, so
    /// they are kept for the robot's return.
    subscribed: HashSet<String>,
    swept: Instant,
}

impl RobotTopics {
    pub fn new(inputs: Sender, limit: usize) -> Self {
        let (publishers, subscribed) = Default::default();
        Self { inputs, limit, publishers, subscribed, swept: Instant::now() }
    }

    pub fn publish_path(&self, robot: &str, path: &Path) {
        if let Some(publishers) = self.publishers.get(robot) {
            publishers.timed_path.publish(path);
        }
    }

    pub fn publish_grant(&self, grant: &msg::Grant, guidance: Option<&Guidance>) {
        let topics = self.publishers.get(&grant.robot).and_then(|open| open.grant.as_ref());
        if let Some((plain, guided)) = topics {
            if let Some(guidance) = guidance {
                guided.publish(&guided_grant_message(grant.clone(), guidance));
            }
            plain.publish(grant);
        }
    }

    /// Opens the topics of those of `robots` that have none, as far as the limit allows.
    pub fn open<'a>(
        &mut self,
        node: &Node,
        robots: impl Iterator<Item = &'a str>,
    ) -> Result<(), String> {
        let mut new: Vec<_> =
            robots.filter(|&robot| !self.publishers.contains_key(robot)).collect();
        if new.is_empty() {
            return Ok(());
        }
        check_names(self.names(), new.iter().copied())?;
        let room = self.limit.saturating_sub(self.publishers.len());
        if new.len() > room {
            let left_out = new.split_off(room).len();
            tracing::warn!("{left_out} robots get no topics of their own: see max_robot_topics");
        }
        let mut endpoints = None;
        for robot in new {
            let endpoints = endpoints.get_or_insert_with(|| node.lock());
            self.open_one(endpoints, robot).map_err(|error| format!("robot {robot:?}: {error}"))?;
        }
        Ok(())
    }

    /// Opens all topics of a robot that has a follower, whatever the limit.
    pub fn open_for_follower(&mut self, node: &Node, robot: &str) -> Result<(), String> {
        match self.publishers.get(robot) {
            Some(Publishers { grant: Some(_), .. }) => return Ok(()),
            Some(_) => {}
            None => {
                check_names(self.names(), [robot])?;
                self.open_one(&mut node.lock(), robot).map_err(|error| error.to_string())?;
            }
        }
        let mut endpoints = node.lock();
        let guided = endpoints.publisher(&topic(robot, GUIDED_GRANT_TOPIC), qos::NEWEST);
        let plain = endpoints.publisher(&topic(robot, GRANT_TOPIC), qos::NEWEST);
        let grant =
            plain.and_then(|plain| Ok((plain, guided?))).map_err(|error| error.to_string())?;
        self.publishers.entry(robot.to_owned()).and_modify(|open| open.grant = Some(grant));
        Ok(())
    }

    /// After a goal on Nav2's topic, looks out for other nodes that listen there.
    pub fn note_goal(&mut self, node: &Node, robot: &str, name: &str) {
        if let Some(open) = self.publishers.get_mut(robot).filter(|_| name == NAV2_GOAL_TOPIC) {
            open.owes_warning = true;
            if open.probe.is_none() {
                open.probe = node.lock().publisher(&topic(robot, name), qos::LATCHED).ok();
            }
        }
    }

    fn warn_of_other_listeners(&mut self) {
        for (robot, open) in self.publishers.iter_mut().filter(|(_, open)| open.owes_warning) {
            // One of the subscriptions is the planner's.
            if open.probe.as_ref().is_some_and(|probe| probe.subscribers() > 1) {
                open.owes_warning = false;
                tracing::warn!(
                    "another node listens on {}. If it is Nav2, it will drive {robot:?} without \
                     regard for the fleet: send goals to {} instead",
                    topic(robot, NAV2_GOAL_TOPIC),
                    topic(robot, GOAL_TOPIC),
                );
            }
        }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.publishers.keys().map(String::as_str)
    }

    fn open_one(&mut self, endpoints: &mut Endpoints, robot: &str) -> Result<()> {
        let timed_path = endpoints.publisher(&topic(robot, "timed_path"), qos::LATCHED)?;
        let publishers = Publishers {
            timed_path,
            grant: None,
            probe: None,
            owes_warning: false,
            was_absent: false,
        };
        self.publishers.insert(robot.to_owned(), publishers);
        if self.subscribed.insert(robot.to_owned()) {
            for name in [GOAL_TOPIC, NAV2_GOAL_TOPIC] {
                let (topic, robot) = (topic(robot, name), robot.to_owned());
                let wrap = move |goal| Input::GoalPose { robot: robot.clone(), topic: name, goal };
                endpoints.subscribe(&topic, qos::EVERY.keep_last(10), &self.inputs, wrap)?;
            }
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
        self.warn_of_other_listeners();
        let has_left = |robot: &String, publishers: &mut Publishers| {
            mem::replace(&mut publishers.was_absent, !is_present(robot)) && publishers.was_absent
        };
        let mut endpoints = None;
        for (_, Publishers { timed_path, grant, probe, .. }) in self.publishers.extract_if(has_left)
        {
            let endpoints = endpoints.get_or_insert_with(|| node.lock());
            endpoints.close(timed_path);
            if let Some((plain, guided)) = grant {
                endpoints.close(plain);
                endpoints.close(guided);
            }
            probe.into_iter().for_each(|probe| endpoints.close(probe));
        }
    }
}

/// Refuses the first of the `new` robots that cannot have topics beside the `known` ones.
pub fn check_names<'a>(
    known: impl IntoIterator<Item = &'a str>,
    new: impl IntoIterator<Item = &'a str>,
) -> Result<(), String> {
    let mut owners: HashMap<_, _> = known.into_iter().map(|name| (ros_name(name), name)).collect();
    for robot in new {
        let namespace = ros_name(robot);
        let problem = if robot.contains('\0') {
            "has a NUL, which no ROS message can carry".to_owned()
        } else if namespace.len() > MAX_NAME_LENGTH {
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

fn topic(robot: &str, name: &str) -> String {
    format!("{}/{name}", ros_name(robot))
}
