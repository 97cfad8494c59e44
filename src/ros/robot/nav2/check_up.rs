//! Tells the user what is wrong between the follower and Nav2, each thing once.

use super::advice::{Needs, review};
use super::server::{READ_PERIOD, Server};
use crate::execution::FollowerSettings;
use crate::ros::robot::settings::Nav2Settings;
use crate::ros::robot::status::START_UP;
use std::time::Duration;
use tokio::time::Instant;

/// The margin to judge by if no planner has told one after the start-up: that of the shipped files.
const USUAL_MARGIN: f64 = 0.1;
/// The ROS graph learns which node a publisher belongs to a little after it has found the server.
const GRAPH_DELAY: Duration = Duration::from_millis(500);

pub(super) struct CheckUp {
    follower: FollowerSettings,
    /// When the server's action was found.
    found: Option<Instant>,
    next: Instant,
    /// What was wrong the last time. `None` before the server's parameters were first judged.
    told: Option<Vec<String>>,
}

impl CheckUp {
    pub fn new(follower: FollowerSettings) -> Self {
        Self { follower, found: None, next: Instant::now(), told: None }
    }

    /// Whether it is time for a check. The first waits a little for the server's parameters.
    pub fn is_due(&mut self, server: &Server) -> bool {
        let found = *self.found.get_or_insert_with(Instant::now);
        let wait = if server.controller.borrow().is_some() { GRAPH_DELAY } else { READ_PERIOD };
        let is_due = self.next <= Instant::now() && found.elapsed() > wait;
        if is_due {
            self.next = Instant::now() + READ_PERIOD;
        }
        is_due
    }

    /// Logs the `faults` and those of the server's parameters, unless they were logged before.
    pub fn tell(
        &mut self,
        mut faults: Vec<String>,
        server: &Server,
        nav2: &Nav2Settings,
        margin: Option<f64>,
    ) {
        let has_started = self.found.is_some_and(|found| found.elapsed() > START_UP);
        let Some(margin) = margin.or(has_started.then_some(USUAL_MARGIN)) else { return };
        match &*server.controller.borrow() {
            // It declares the parameters of its plugins only when it is configured.
            Some(values) if faults.is_empty() && !has_started && !values.has_plugins() => return,
            Some(values) => {
                let costmap = server.costmap.borrow().clone().unwrap_or_default();
                let needs = Needs { nav2, follower: &self.follower, margin: margin.max(0.02) };
                faults.extend(review(values, &costmap, &needs));
            }
            None if has_started => faults.push(format!(
                "cannot check Nav2's parameters, since the node {} does not answer. Set \
                 controller_server to the name of the node that serves follow_path",
                nav2.server
            )),
            None => return,
        }
        let told = self.told.replace(faults.clone());
        for fault in faults.iter().filter(|fault| !told.iter().flatten().any(|old| old == *fault)) {
            tracing::warn!("{fault}");
        }
        if faults.is_empty() && told.is_none_or(|told| !told.is_empty()) {
            tracing::info!("Nav2's parameters suit the follower");
        }
    }
}
