//! The robots of a fleet as a simulator or a launch file needs them.

use crate::formats::ros_name;
use crate::geometry::{Point, heading};
use crate::model::{Request, Robot};
use std::collections::HashMap;

/// A robot, its namespace and the pose that it is put down in.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// Who it is.
    pub robot: Robot,
    /// The relative namespace of its topics. Letters, digits, `_` and `/` only.
    pub namespace: String,
    /// Metres.
    pub position: Point,
    /// Radians. A robot with no start heading faces its goal.
    pub yaw: f64,
}

/// Two robots whose names give the same ROS namespace.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("robots {first:?} and {second:?} would share the namespace {namespace}: rename one")]
pub struct NameClash {
    /// The earlier robot's name.
    pub first: String,
    /// The later robot's name.
    pub second: String,
    /// What both become.
    pub namespace: String,
}

/// The relative namespace of each of the robots `names`.
pub fn namespaces<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>, NameClash> {
    let mut taken = HashMap::new();
    let claim = |name: &'a str| {
        let namespace = ros_name(name);
        match taken.insert(namespace.clone(), name) {
            Some(first) => Err(NameClash { first: first.into(), second: name.into(), namespace }),
            None => Ok(namespace),
        }
    };
    names.into_iter().map(claim).collect()
}

/// The robots of `request`, in its order.
pub fn roster(request: &Request) -> Result<Vec<Member>, NameClash> {
    let namespaces = namespaces(request.tasks.iter().map(|task| task.robot.name.as_str()))?;
    let members = request.tasks.iter().zip(namespaces).map(|(task, namespace)| {
        let position = task.start.position;
        let yaw = task.start.yaw.unwrap_or_else(|| heading(task.goal.position - position));
        Member { robot: task.robot.clone(), namespace, position, yaw }
    });
    Ok(members.collect())
}

impl Member {
    /// The absolute name of one of its topics, the same in Gazebo and in ROS.
    pub(super) fn topic(&self, name: &str) -> String {
        format!("/{}/{name}", self.namespace)
    }
}
