//! The `nav2` back end: the granted path goes to a Nav2 controller through `FollowPath`.
//!
//! A goal is out only while there is something to drive, so waiting never trips Nav2's progress
//! check. One that ends early, or whose server falls silent, is sent again.

use super::settings::Nav2Settings;
use crate::execution::{DensePath, Follower, Pose};
use crate::ros::convert::{header, pose};
use crate::ros::{Endpoints, Result};
use futures::{FutureExt, StreamExt};
use r2r::action_msgs::srv::CancelGoal;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use r2r::{ActionClient, Client, GoalStatus, QosProfile};
use std::time::Duration;
use tokio::task::JoinHandle;
use tokio::time::timeout;

const ACTION: &str = "follow_path";
/// Seconds before a path whose goal has ended is sent again.
const RETRY_INTERVAL: f64 = 0.5;
/// A server that sends no answer and no feedback for this long is taken to be gone.
const SILENCE: Duration = Duration::from_secs(3);

/// The newest goal.
struct Sent {
    id: u64,
    at: f64,
    /// How many goals before it had the same path.
    repeats: u32,
    /// Finishes when the goal does.
    task: JoinHandle<()>,
}

pub(super) struct Nav2 {
    settings: Nav2Settings,
    map_frame: String,
    goals: ActionClient<FollowPath::Action>,
    /// Cancels all of the server's goals, so also those that we hold no handle of.
    cancels: Client<CancelGoal::Service>,
    /// Finishes once the server is there.
    discovery: JoinHandle<()>,
    /// No cancel has been answered since the last goal, ours or that of an earlier follower.
    is_cancel_owed: bool,
    /// Tells whether it was answered.
    cancelling: Option<JoinHandle<bool>>,
    sent: Option<Sent>,
}

impl Nav2 {
    pub fn open(node: &mut Endpoints, settings: Nav2Settings, map_frame: &str) -> Result<Self> {
        let goals = node.raw().create_action_client(ACTION)?;
        let service = format!("{ACTION}/_action/cancel_goal");
        let cancels = node.raw().create_client(&service, QosProfile::services_default())?;
        let found = futures::future::join(
            r2r::Node::is_available(&goals)?,
            r2r::Node::is_available(&cancels)?,
        );
        let discovery = tokio::spawn(async move {
            let mut found = std::pin::pin!(found);
            while timeout(SILENCE * 3, &mut found).await.is_err() {
                tracing::warn!("waiting for Nav2's {ACTION} action");
            }
        });
        Ok(Self {
            settings,
            map_frame: map_frame.to_owned(),
            goals,
            cancels,
            discovery,
            is_cancel_owed: true,
            cancelling: None,
            sent: None,
        })
    }

    /// Brings the server's goal in line with what `follower` may drive now.
    pub fn update(&mut self, follower: &mut Follower, now: f64) {
        let path = follower.path(now, self.settings.path_spacing);
        if let Some(task) = &mut self.cancelling {
            let Some(outcome) = task.now_or_never() else { return };
            self.is_cancel_owed = !outcome.unwrap_or(false);
            self.cancelling = None;
        }
        match path {
            _ if !self.discovery.is_finished() => {}
            Some(path) if self.is_due(&path, now) => self.send(&path, now),
            None if self.may_be_driving() => {
                self.cancelling = Some(tokio::spawn(self.cancel_all()))
            }
            _ => {}
        }
    }

    /// Cancels the goal before the process ends.
    pub async fn stop(mut self) {
        let until_ended = async {
            while self.sent.is_some() && self.may_be_driving() {
                self.is_cancel_owed = !self.cancel_all().await;
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        };
        if timeout(SILENCE, until_ended).await.is_err() {
            tracing::warn!("Nav2 did not confirm the cancel; it stops at the end of the grant");
        }
    }

    /// An answered cancel is not enough, since it can overtake the goal that it is for.
    fn may_be_driving(&self) -> bool {
        self.is_cancel_owed || self.sent.as_ref().is_some_and(|sent| !sent.task.is_finished())
    }

    fn is_due(&self, path: &DensePath, now: f64) -> bool {
        self.sent.as_ref().is_none_or(|sent| {
            let is_recent = (sent.at..sent.at + RETRY_INTERVAL).contains(&now);
            sent.id != path.id || sent.task.is_finished() && !is_recent
        })
    }

    /// All stamps are zero: Nav2 ignores them on the way and fails on a future one at the end.
    fn send(&mut self, path: &DensePath, now: f64) {
        let before = self.sent.as_ref().filter(|sent| sent.id == path.id);
        let repeats = before.map_or(0, |sent| sent.repeats.saturating_add(1));
        if repeats == 4 {
            tracing::warn!(
                "Nav2 keeps ending the path early. If it reports success, its goal checker's \
                 tolerances must be below position_tolerance, heading_tolerance and the margin"
            );
        }
        let header = header(&self.map_frame, Duration::ZERO);
        let stamped = |each: &Pose| PoseStamped {
            header: header.clone(),
            pose: pose(each.position, each.yaw),
        };
        #[allow(clippy::needless_update, reason = "the fields differ between ROS releases")]
        let goal = FollowPath::Goal {
            path: Path { poses: path.poses.iter().map(stamped).collect(), header: header.clone() },
            controller_id: self.settings.controller_id.clone(),
            goal_checker_id: self.settings.goal_checker_id.clone(),
            ..Default::default()
        };
        self.is_cancel_owed = true;
        let goals = self.goals.clone();
        let task = tokio::spawn(async move {
            if let Err(problem) = follow(goals, goal).await {
                tracing::warn!("Nav2's {ACTION} {problem}; sending the path again");
            }
        });
        // The server aborts the goal that this one pre-empts, which is no fault.
        if let Some(old) = self.sent.replace(Sent { id: path.id, at: now, repeats, task }) {
            old.task.abort();
        }
    }

    fn cancel_all(&self) -> impl Future<Output = bool> + use<> {
        let answer = self.cancels.request(&CancelGoal::Request::default());
        async move {
            let is_answered = match answer {
                Ok(answer) => matches!(timeout(SILENCE, answer).await, Ok(Ok(_))),
                Err(_) => false,
            };
            if !is_answered {
                tracing::warn!("Nav2's {ACTION} does not answer a cancel");
            }
            is_answered
        }
    }
}

/// Sends `goal` and waits until it ends.
async fn follow(
    goals: ActionClient<FollowPath::Action>,
    goal: FollowPath::Goal,
) -> std::result::Result<(), &'static str> {
    let answer = goals.send_goal_request(goal).map_err(|_| "cannot be called")?;
    let accepted = timeout(SILENCE, answer).await.map_err(|_| "does not answer")?;
    let (_, result, mut feedback) = accepted.map_err(|_| "rejected the path")?;
    let mut result = std::pin::pin!(result);
    loop {
        tokio::select! {
            outcome = &mut result => return match outcome {
                Ok((GoalStatus::Succeeded | GoalStatus::Canceled, _)) => Ok(()),
                _ => Err("gave up on the path"),
            },
            Some(_) = feedback.next() => {}
            () = tokio::time::sleep(SILENCE) => return Err("has fallen silent"),
        }
    }
}
