//! Tells the controller on `speed_limit` how fast it may drive.
//!
//! This is all that slows a controller whose commands go straight to the base. One behind the
//! governor looks for obstacles at the speed that the robot will really have.

use crate::ros::robot::graph::rivals;
use crate::ros::{Endpoints, Node, Publisher, Result, qos};
use r2r::nav2_msgs::msg::SpeedLimit;

const TOPIC: &str = "speed_limit";
/// The limit that means "none" to Nav2.
const NO_LIMIT: f64 = 0.0;
/// An unchanged limit is sent again after this many seconds, for a server that has restarted.
const REPEAT: f64 = 0.25;

pub(super) struct SpeedLimiter {
    topic: Publisher<SpeedLimit>,
    /// Another node publishes limits too, which ours would overwrite.
    is_shared: bool,
    /// The last limit, and when it was sent.
    sent: Option<(f64, f64)>,
}

impl SpeedLimiter {
    pub fn open(node: &mut Endpoints) -> Result<Self> {
        Ok(Self { topic: node.publisher(TOPIC, qos::NEWEST)?, is_shared: false, sent: None })
    }

    /// Leaves the topic to any other node that publishes there, and returns its name.
    pub fn give_way(&mut self, node: &Node) -> Option<String> {
        let rival = rivals(node.lock().raw(), TOPIC, &["nav2_msgs/msg/SpeedLimit"]).pop();
        self.is_shared = rival.is_some();
        rival
    }

    /// A limit replaces the controller's `top_speed`, so none above that is sent.
    pub fn send(&mut self, limit: f64, top_speed: Option<f64>, now: f64) {
        let limit = if top_speed.is_some_and(|top| top <= limit) { NO_LIMIT } else { limit };
        let holds = |(sent, at): (f64, f64)| sent == limit && (at..at + REPEAT).contains(&now);
        if !self.is_shared && !self.sent.is_some_and(holds) {
            self.publish(limit);
            self.sent = Some((limit, now));
        }
    }

    /// Gives the controller its own speed back, before the process ends.
    pub fn lift(&self) {
        if !self.is_shared && self.sent.is_some() {
            self.publish(NO_LIMIT);
        }
    }

    fn publish(&self, speed_limit: f64) {
        self.topic.publish(&SpeedLimit { speed_limit, ..SpeedLimit::default() });
    }
}
