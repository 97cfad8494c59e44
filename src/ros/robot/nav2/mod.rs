//! The `nav2` back end: the granted path goes to a Nav2 controller through `FollowPath`.
//!
//! A goal is out only while there is something to drive, so waiting never trips Nav2's progress
//! check. One that ends early, or whose server falls silent, is sent again. The controller's
//! commands come back through the governor, or else go straight to the base.

mod action;
mod advice;
mod check_up;
mod clearing;
mod relay;
mod server;
mod speed_limit;

use super::clock::Moment;
use super::settings::{Nav2Settings, Settings};
use crate::execution::{DensePath, Follower, OmniVelocity, Pose};
use crate::geometry::Point;
use crate::ros::convert::{header, pose};
use crate::ros::{Endpoints, Node, Result};
use action::{ACTION, Action, End, Failure, SILENCE};
use check_up::CheckUp;
use futures::FutureExt;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use relay::Relay;
use server::Server;
use speed_limit::SpeedLimiter;
use std::sync::Arc;
use std::time::Duration;
use tokio::task::JoinHandle;
use tokio::time::{Instant, timeout};

/// Seconds before a path whose goal has ended is sent again.
const RETRY_INTERVAL: f64 = 0.5;
/// When Nav2 has reached its goal this often from one place, its tolerances are wider than ours.
const FALSE_ARRIVALS: u32 = 4;
/// Metres.
const SAME_PLACE: f64 = 0.005;

/// The newest goal.
struct Sent {
    /// The id of its path.
    id: u64,
    at: f64,
    /// Where the path begins, unless it is only a turn.
    start: Option<Point>,
    /// Whether Nav2 has reported the end of this path.
    has_arrived: bool,
    /// Finishes when the goal does. `None` after that.
    task: Option<JoinHandle<std::result::Result<End, Failure>>>,
}

pub(super) struct Nav2 {
    settings: Nav2Settings,
    map_frame: String,
    action: Arc<Action>,
    opened: Instant,
    /// Finishes once the server is there.
    discovery: JoinHandle<()>,
    /// No cancel has been confirmed since the last goal, ours or that of an earlier follower.
    is_cancel_owed: bool,
    /// Tells whether it was confirmed.
    cancelling: Option<JoinHandle<bool>>,
    sent: Option<Sent>,
    /// The start of the last path whose end Nav2 reported, and how often in a row it was the same.
    arrivals: Option<(Point, u32)>,
    /// The last warning, which is not repeated until something has worked.
    warning: Option<String>,
    relay: Option<Relay>,
    limiter: SpeedLimiter,
    server: Server,
    check_up: CheckUp,
    /// The set-up has been checked, and no command can get past the governor.
    may_send: bool,
    /// The margin of the newest grant.
    margin: Option<f64>,
}

impl Nav2 {
    pub fn open(node: &mut Endpoints, settings: &Settings) -> Result<Self> {
        let action = Arc::new(Action::open(node)?);
        let found = action.discovery()?;
        let discovery = tokio::spawn(async move {
            let mut found = std::pin::pin!(found);
            while timeout(SILENCE * 3, &mut found).await.is_err() {
                tracing::warn!("waiting for Nav2's {ACTION} action");
            }
        });
        let topic = settings.nav2.command_topic.as_deref();
        Ok(Self {
            relay: topic.map(|topic| Relay::open(node, topic, settings)).transpose()?,
            limiter: SpeedLimiter::open(node)?,
            server: Server::watch(node, &settings.nav2.server)?,
            check_up: CheckUp::new(settings.follower),
            may_send: false,
            margin: None,
            settings: settings.nav2.clone(),
            map_frame: settings.pose.map_frame.clone(),
            action,
            opened: Instant::now(),
            discovery,
            is_cancel_owed: true,
            cancelling: None,
            sent: None,
            arrivals: None,
            warning: None,
        })
    }

    /// Brings the server's goal in line with what `follower` may drive now.
    pub fn drive(&mut self, follower: &mut Follower, now: Moment) {
        self.margin = follower.margin();
        let path = match self.relay {
            Some(_) => follower.governed_path(now.control, self.settings.path_spacing),
            None => follower.path(now.control, self.settings.path_spacing),
        };
        let (id, path) = (path.as_ref().map(|path| path.id), path.filter(|_| self.may_send));
        if path.is_some() {
            self.limit_speed(follower, now.control);
        }
        self.update(path, now.control);
        if let Some(relay) = &mut self.relay {
            let has_arrived =
                self.sent.as_ref().is_some_and(|sent| Some(sent.id) == id && sent.has_arrived);
            relay.drive(follower, has_arrived, self.action.feedback_count(), now);
        } else {
            // A robot that is held looks at rest, but drives on when freed if its goal still stands.
            follower.set_controller_active(self.may_be_driving());
        }
    }

    pub fn halt(&mut self, now: Moment) {
        self.update(None, now.control);
        if let Some(relay) = &mut self.relay {
            relay.base.send(OmniVelocity::default(), now.ros);
        }
    }

    /// Logs what is wrong with the wiring and with the server's parameters.
    pub fn check_set_up(&mut self, node: &Node) {
        if let Some(relay) = &mut self.relay {
            relay.base.check_subscribers(node);
        }
        if !(self.discovery.is_finished() && self.check_up.is_due(&self.server)) {
            return;
        }
        let (mut faults, limiter) = (Vec::new(), self.limiter.give_way(node));
        let mut bypass = None;
        if let Some((relay, topic)) = self.relay.as_ref().zip(self.settings.command_topic.as_ref())
        {
            bypass = relay.bypass(node, &self.settings.server);
            faults.extend(bypass.iter().map(|name| format!(
                "Nav2's {name} publishes on the follower's cmd_vel_topic, past the governor, so \
                 Nav2 gets no path. The controller's commands must go to {topic} only"
            )));
            if relay.is_deaf(self.action.feedback_count()) {
                faults.push(format!(
                    "Nav2 follows the path, but no command comes on {topic}. Start the controller \
                     server with -r cmd_vel:={topic}"
                ));
            }
        } else {
            faults.push(
                "Nav2 commands the base directly, so only its tuning keeps the robot within its \
                 grant. Set controller_cmd_vel_topic to cmd_vel_nav, and start the controller \
                 server with -r cmd_vel:=cmd_vel_nav"
                    .to_owned(),
            );
            faults.extend(limiter.map(|name| {
                format!("{name} publishes on speed_limit too, so the follower limits no speed")
            }));
        }
        self.may_send = bypass.is_none();
        self.check_up.tell(faults, &self.server, &self.settings, self.margin);
    }

    /// Stops the robot and cancels the goal before the process ends.
    pub async fn stop(mut self, now: Moment) {
        if let Some(relay) = self.relay.take() {
            relay.base.stop(now.ros).await;
        }
        let until_ended = async {
            while self.sent.is_some() && self.may_be_driving() {
                self.update(None, 0.0);
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        };
        if timeout(SILENCE, until_ended).await.is_err() {
            tracing::warn!("Nav2 did not confirm the cancel; its path ends with the grant");
        } else {
            self.limiter.lift();
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    fn limit_speed(&mut self, follower: &Follower, now: f64) {
        let controller = self.plugin("controller_plugins", &self.settings.controller_id);
        let server = self.server.controller.borrow();
        let approach = format!("{controller}.approach_velocity_scaling_dist");
        let approach = server.as_ref().and_then(|all| all.number(&approach)).unwrap_or(0.0);
        if let Some(limit) = follower.speed_limit(now, approach) {
            self.limiter.send(
                limit,
                server.as_ref().and_then(|all| all.top_speed(&controller)),
                now,
            );
        }
    }

    /// Whether the server may still have a goal. A confirmed cancel alone is not enough, since it
    /// can overtake the goal that it is for. A server that has long not shown itself has none.
    fn may_be_driving(&self) -> bool {
        if !self.discovery.is_finished() {
            return self.opened.elapsed() < SILENCE;
        }
        self.is_cancel_owed || self.sent.as_ref().is_some_and(|sent| sent.task.is_some())
    }

    fn update(&mut self, path: Option<DensePath>, now: f64) {
        self.collect_goal();
        self.collect_cancel();
        match path {
            _ if self.cancelling.is_some() || !self.discovery.is_finished() => {}
            Some(path) if self.is_due(&path, now) => self.send(&path, now),
            None if self.may_be_driving() => {
                let action = Arc::clone(&self.action);
                self.cancelling = Some(tokio::spawn(async move { action.cancel_all().await }));
            }
            _ => {}
        }
    }

    fn collect_goal(&mut self) {
        let Some(sent) = &mut self.sent else { return };
        match take_finished(&mut sent.task) {
            Some(Ok(End::Reached)) => {
                self.warning = None;
                sent.has_arrived = true;
                let Some(start) = sent.start else { return };
                let is_there = |(place, _): &(Point, u32)| (place - start).norm() < SAME_PLACE;
                let count =
                    self.arrivals.filter(is_there).map_or(1, |(_, count)| count.saturating_add(1));
                self.arrivals = Some((start, count));
                if count == FALSE_ARRIVALS {
                    tracing::warn!(
                        "Nav2 keeps ending the path early: its goal checker's tolerances must be \
                         below position_tolerance, heading_tolerance and the margin"
                    );
                }
            }
            Some(Err(failure)) => self.warn(format!("Nav2's {ACTION} {failure}")),
            Some(Ok(End::Cancelled)) | None => {}
        }
    }

    fn collect_cancel(&mut self) {
        match take_finished(&mut self.cancelling) {
            Some(true) => (self.is_cancel_owed, self.warning) = (false, None),
            Some(false) if self.relay.is_some() => {
                self.warn(format!("Nav2's {ACTION} {}", Failure::Silent));
            }
            Some(false) => self.warn(format!(
                "Nav2's {ACTION} has not confirmed the cancel, so the robot keeps its grant"
            )),
            None => {}
        }
    }

    fn warn(&mut self, warning: String) {
        if self.warning.as_ref() != Some(&warning) {
            tracing::warn!("{warning}");
            self.warning = Some(warning);
        }
    }

    fn is_due(&self, path: &DensePath, now: f64) -> bool {
        self.sent.as_ref().is_none_or(|sent| {
            let is_recent = (sent.at..sent.at + RETRY_INTERVAL).contains(&now);
            sent.id != path.id || sent.task.is_none() && !is_recent
        })
    }

    fn send(&mut self, path: &DensePath, now: f64) {
        let (action, goal) = (Arc::clone(&self.action), self.goal(path));
        let task = Some(tokio::spawn(async move { action.follow(goal).await }));
        let before = self.sent.take();
        let has_arrived = before.as_ref().is_some_and(|old| old.id == path.id && old.has_arrived);
        let end = path.poses.last().map(|pose| pose.position);
        let start =
            path.poses.first().map(|pose| pose.position).filter(|&start| Some(start) != end);
        // The server aborts the goal that this one pre-empts, which is no fault.
        if let Some(task) = before.and_then(|old| old.task) {
            task.abort();
        }
        self.sent = Some(Sent { id: path.id, at: now, start, has_arrived, task });
        self.is_cancel_owed = true;
    }

    /// A server with several plugins of one `kind` refuses a goal that names none.
    fn plugin(&self, kind: &str, wanted: &str) -> String {
        self.server
            .controller
            .borrow()
            .as_ref()
            .map_or(wanted, |all| all.plugin(kind, wanted))
            .to_owned()
    }

    /// All stamps are zero: Nav2 ignores them on the way and fails on a future one at the end.
    fn goal(&self, path: &DensePath) -> FollowPath::Goal {
        let header = header(&self.map_frame, Duration::ZERO);
        let stamped = |each: &Pose| PoseStamped {
            header: header.clone(),
            pose: pose(each.position, each.yaw),
        };
        // Set by name, since Humble's goal has no such field.
        let checker = self.plugin("progress_checker_plugins", &self.settings.progress_checker_id);
        let newer = serde_json::json!({"progress_checker_id": checker});
        FollowPath::Goal {
            path: Path { poses: path.poses.iter().map(stamped).collect(), header: header.clone() },
            controller_id: self.plugin("controller_plugins", &self.settings.controller_id),
            goal_checker_id: self.plugin("goal_checker_plugins", &self.settings.goal_checker_id),
            ..serde_json::from_value(newer).unwrap_or_default()
        }
    }
}

/// Takes `task` away if it has finished, and returns its outcome.
fn take_finished<T>(task: &mut Option<JoinHandle<T>>) -> Option<T> {
    let outcome = task.as_mut()?.now_or_never()?;
    *task = None;
    outcome.ok()
}
