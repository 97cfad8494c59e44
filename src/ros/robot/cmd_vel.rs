//! The topic on which the base takes its commands.

use super::graph;
use super::settings::Settings;
use super::status::START_UP;
use crate::execution::OmniVelocity;
use crate::ros::convert::header;
use crate::ros::{Endpoints, Node, Publisher, Result, qos};
use r2r::geometry_msgs::msg::{Twist, TwistStamped, Vector3};
use std::time::Duration;
use tokio::time::Instant;

/// How often a stop is repeated before the topic is left to others, such as a joystick.
const STOP_REPEATS: u32 = 40;
/// How often the ROS graph is asked why nobody listens.
const CHECK_PERIOD: Duration = Duration::from_secs(2);
const PLAIN: &str = "geometry_msgs/msg/Twist";
const STAMPED: &str = "geometry_msgs/msg/TwistStamped";

enum Topic {
    Plain(Publisher<Twist>),
    Stamped(Publisher<TwistStamped>),
}

pub(super) struct CmdVel {
    name: String,
    topic: Topic,
    base_frame: String,
    /// Stops sent in a row while somebody listened.
    stops_heard: u32,
    next_check: Instant,
    /// What was last logged about the lack of a subscriber.
    complaint: Option<String>,
}

impl CmdVel {
    pub fn open(node: &mut Endpoints, settings: &Settings) -> Result<Self> {
        let (name, base_frame) = (&settings.cmd_vel_topic, &settings.pose.base_frame);
        let topic = if settings.stamped_cmd_vel {
            Topic::Stamped(node.publisher(name, qos::NEWEST)?)
        } else {
            Topic::Plain(node.publisher(name, qos::NEWEST)?)
        };
        Ok(Self {
            name: name.to_owned(),
            topic,
            base_frame: base_frame.to_owned(),
            stops_heard: 0,
            next_check: Instant::now() + START_UP,
            complaint: None,
        })
    }

    /// Sends `velocity`, unless it is a stop that has been heard often enough.
    pub fn send(&mut self, velocity: OmniVelocity, now: Duration) {
        if !velocity.is_zero() {
            self.stops_heard = 0;
        } else if self.stops_heard == STOP_REPEATS {
            return;
        } else {
            self.stops_heard += u32::from(self.is_heard());
        }
        match &self.topic {
            Topic::Plain(publisher) => publisher.publish(&twist(velocity)),
            Topic::Stamped(publisher) => {
                let header = header(&self.base_frame, now);
                publisher.publish(&TwistStamped { header, twist: twist(velocity) });
            }
        }
    }

    /// Stops the robot before the process ends. The repeats give DDS time to deliver.
    pub async fn stop(mut self, now: Duration) {
        for _ in 0..5 {
            self.send(OmniVelocity::default(), now);
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    }

    /// Says so if the commands reach nobody. DDS connects only topics of the same type, and is
    /// silent about the rest.
    pub fn check_subscribers(&mut self, node: &Node) {
        let name = &self.name;
        if self.is_heard() {
            self.next_check = Instant::now() + CHECK_PERIOD;
            if self.complaint.take().is_some() {
                tracing::info!("{name} has a subscriber now");
            }
        } else if self.next_check <= Instant::now() {
            self.next_check = Instant::now() + CHECK_PERIOD;
            let is_stamped = matches!(self.topic, Topic::Stamped(_));
            let (ours, other) = if is_stamped { (STAMPED, PLAIN) } else { (PLAIN, STAMPED) };
            let advice = if graph::has_mixed_types(node.lock().raw(), &[PLAIN, STAMPED]) {
                format!("Another node uses {other} there: set stamped_cmd_vel to {}", !is_stamped)
            } else {
                "Check that the base runs, in this namespace and ROS domain".to_owned()
            };
            let complaint = format!(
                "{name} has no subscriber of the type {ours}, so no command and no stop reaches the base. {advice}"
            );
            if self.complaint.as_ref() != Some(&complaint) {
                tracing::warn!("{complaint}");
                self.complaint = Some(complaint);
            }
        }
    }

    /// The names of the other nodes that publish on its topic.
    #[cfg(feature = "nav2")]
    pub fn rivals(&self, node: &Node) -> Vec<String> {
        graph::rivals(node.lock().raw(), &self.name, &[PLAIN, STAMPED])
    }

    fn is_heard(&self) -> bool {
        match &self.topic {
            Topic::Plain(publisher) => publisher.has_subscribers(),
            Topic::Stamped(publisher) => publisher.has_subscribers(),
        }
    }
}

/// A velocity as a message.
pub(super) fn twist(velocity: OmniVelocity) -> Twist {
    Twist {
        linear: Vector3 { x: velocity.linear.x, y: velocity.linear.y, z: 0.0 },
        angular: Vector3 { z: velocity.angular, ..Vector3::default() },
    }
}
