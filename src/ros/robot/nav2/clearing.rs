//! Clears Nav2's costmap while the controller sees no way on, as Nav2's own behaviour trees do.
//!
//! What has passed the laser can leave marks that no later beam crosses. A robot that stands
//! before one would wait for ever.

use super::action::call;
use super::server::costmap_namespace;
use crate::ros::robot::settings::Nav2Settings;
use crate::ros::{Endpoints, Result};
use r2r::nav2_msgs::srv::ClearEntireCostmap::{Request, Service};
use r2r::{Client, QosProfile};
use std::sync::Arc;

/// Seconds after a clearing in which a command may stem from the empty costmap.
const REFILL_TIME: f64 = 0.4;

pub(super) struct Clearing {
    client: Arc<Client<Service>>,
    /// Seconds of standing before each clearing.
    period: f64,
    last: f64,
    /// The server's count of feedback one control period ago.
    feedback: u64,
}

impl Clearing {
    /// `None` if the costmap is never to be cleared.
    pub fn open(node: &mut Endpoints, settings: &Nav2Settings) -> Result<Option<Self>> {
        let Some(period) = settings.clear_costmap_after else { return Ok(None) };
        let name = format!("{}/clear_entirely_local_costmap", costmap_namespace(&settings.server));
        let client = node.raw().create_client(&name, QosProfile::services_default())?;
        Ok(Some(Self { client: Arc::new(client), period, last: f64::NEG_INFINITY, feedback: 0 }))
    }

    /// Call it each control period, with the time since which the controller has held the robot.
    /// Tells whether the robot must stand, because the costmap may still be empty.
    pub fn update(&mut self, blocked_since: Option<f64>, feedback: u64, now: f64) -> bool {
        // A server whose laser is silent gives no feedback. A clearing would restart its timeout,
        // and so let the robot drive blind.
        let is_seeing = std::mem::replace(&mut self.feedback, feedback) != feedback;
        let is_due = blocked_since.is_some_and(|since| now - since >= self.period)
            && !(self.last..self.last + self.period).contains(&now);
        if is_seeing && is_due {
            if blocked_since.is_some_and(|since| self.last < since) {
                tracing::info!("Nav2 holds the robot, so its costmap is cleared until it drives");
            }
            self.last = now;
            let client = Arc::clone(&self.client);
            tokio::spawn(async move { call(&client, Request::default()).await });
        }
        (self.last..self.last + REFILL_TIME).contains(&now)
    }
}
