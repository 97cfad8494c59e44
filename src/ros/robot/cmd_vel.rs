//! The `cmd_vel` back end: the follower's own tracker drives the robot.

use crate::execution::Velocity;
use crate::ros::convert::header;
use crate::ros::{Endpoints, Publisher, Result, qos};
use r2r::geometry_msgs::msg::{Twist, TwistStamped, Vector3};
use std::time::Duration;

/// How often a stop is repeated before the topic is left to others, such as a joystick.
const STOP_REPEATS: u32 = 40;

enum Topic {
    Plain(Publisher<Twist>),
    Stamped(Publisher<TwistStamped>),
}

pub(super) struct CmdVel {
    topic: Topic,
    base_frame: String,
    /// Stops sent in a row while somebody listened.
    stops_heard: u32,
}

impl CmdVel {
    pub fn open(node: &mut Endpoints, is_stamped: bool, base_frame: &str) -> Result<Self> {
        let topic = if is_stamped {
            Topic::Stamped(node.publisher("cmd_vel", qos::NEWEST)?)
        } else {
            Topic::Plain(node.publisher("cmd_vel", qos::NEWEST)?)
        };
        Ok(Self { topic, base_frame: base_frame.to_owned(), stops_heard: 0 })
    }

    /// Sends `velocity`, unless it is a stop that has been heard often enough.
    pub fn send(&mut self, velocity: Velocity, now: Duration) {
        if !velocity.is_zero() {
            self.stops_heard = 0;
        } else if self.stops_heard == STOP_REPEATS {
            return;
        } else {
            self.stops_heard += u32::from(match &self.topic {
                Topic::Plain(publisher) => publisher.has_subscribers(),
                Topic::Stamped(publisher) => publisher.has_subscribers(),
            });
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
            self.send(Velocity::default(), now);
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    }
}

/// A velocity as a message.
pub(super) fn twist(velocity: Velocity) -> Twist {
    Twist {
        linear: Vector3 { x: velocity.linear, ..Vector3::default() },
        angular: Vector3 { z: velocity.angular, ..Vector3::default() },
    }
}
