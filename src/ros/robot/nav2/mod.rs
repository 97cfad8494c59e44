//! The `nav2` back end: the granted path goes to a Nav2 controller through `FollowPath`.
//!
//! A goal is out only while there is something to drive, so waiting never trips Nav2's progress
//! check. One that ends early, or whose server falls silent, is sent again.

mod action;

use super::clock::Moment;
use super::settings::{Nav2Settings, Settings};
use crate::execution::{DensePath, Follower, Pose};
use crate::ros::convert::{header, pose};
use crate::ros::{Endpoints, Result};
use action::{ACTION, Action, End, Failure, SILENCE};
use futures::FutureExt;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use std::sync::Arc;
use std::time::Duration;
use tokio::task::JoinHandle;
use tokio::time::{Instant, timeout};

/// Seconds before a path whose goal has ended is sent again.
const RETRY_INTERVAL: f64 = 0.5;
/// When Nav2 has reached the end of one path this often, its tolerances are wider than ours.
const FALSE_ARRIVALS: u32 = 4;

/// The newest goal.
struct Sent {
    /// The id of its path.
    id: u64,
    at: f64,
    /// How often Nav2 has reported the end of this path.
    arrivals: u32,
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
    /// The last warning, which is not repeated until something has worked.
    warning: Option<String>,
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
        Ok(Self {
            settings: settings.nav2.clone(),
            map_frame: settings.pose.map_frame.clone(),
            action,
            opened: Instant::now(),
            discovery,
            is_cancel_owed: true,
            cancelling: None,
            sent: None,
            warning: None,
        })
    }

    /// Brings the server's goal in line with what `follower` may drive now.
    pub fn drive(&mut self, follower: &mut Follower, now: Moment) {
        self.update(follower.path(now.control, self.settings.path_spacing), now.control);
        // A robot that is held looks at rest, but drives on when freed if its goal still stands.
        follower.set_controller_active(self.may_be_driving());
    }

    pub fn halt(&mut self, now: Moment) {
        self.update(None, now.control);
    }

    /// Cancels the goal before the process ends.
    pub async fn stop(mut self) {
        let until_ended = async {
            while self.sent.is_some() && self.may_be_driving() {
                self.update(None, 0.0);
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        };
        if timeout(SILENCE, until_ended).await.is_err() {
            tracing::warn!("Nav2 did not confirm the cancel; it stops at the end of the grant");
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
                sent.arrivals = sent.arrivals.saturating_add(1);
                if sent.arrivals == FALSE_ARRIVALS {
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
        let arrivals = before.as_ref().filter(|old| old.id == path.id).map_or(0, |s| s.arrivals);
        // The server aborts the goal that this one pre-empts, which is no fault.
        if let Some(task) = before.and_then(|old| old.task) {
            task.abort();
        }
        self.sent = Some(Sent { id: path.id, at: now, arrivals, task });
        self.is_cancel_owed = true;
    }

    /// All stamps are zero: Nav2 ignores them on the way and fails on a future one at the end.
    fn goal(&self, path: &DensePath) -> FollowPath::Goal {
        let header = header(&self.map_frame, Duration::ZERO);
        let stamped = |each: &Pose| PoseStamped {
            header: header.clone(),
            pose: pose(each.position, each.yaw),
        };
        // Set by name, since Humble's goal has no such field.
        let newer = serde_json::json!({"progress_checker_id": self.settings.progress_checker_id});
        FollowPath::Goal {
            path: Path { poses: path.poses.iter().map(stamped).collect(), header: header.clone() },
            controller_id: self.settings.controller_id.clone(),
            goal_checker_id: self.settings.goal_checker_id.clone(),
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
