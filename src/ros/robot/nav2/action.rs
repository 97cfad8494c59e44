//! A client of Nav2's `FollowPath` action, made of the action's services and its feedback topic.
//!
//! r2r's own action client keeps an entry for every goal that it has ever sent, logs an error for
//! feedback on a goal that was replaced, and cannot cancel the goal of an earlier process.

use crate::ros::{Endpoints, Result, qos};
use futures::StreamExt;
use r2r::action_msgs::msg::GoalStatus;
use r2r::action_msgs::srv::CancelGoal;
use r2r::nav2_msgs::action::FollowPath::{self, GetResult, SendGoal};
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{Client, QosProfile, WrappedServiceTypeSupport};
use std::sync::Mutex;
use std::time::Duration;
use tokio::sync::{OnceCell, watch};
use tokio::time::timeout;

pub(super) const ACTION: &str = "follow_path";
/// A server that sends no answer and no feedback for this long is taken to be gone.
pub(super) const SILENCE: Duration = Duration::from_secs(3);
/// How often the server is greeted, and for how long each answer is awaited.
const GREETINGS: (usize, Duration) = (4, Duration::from_millis(250));

/// Why a goal ended early.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(super) enum Failure {
    #[error("does not answer; check that the controller server runs")]
    Silent,
    #[error("rejected the path; check that the controller server is active")]
    Rejected,
    #[error("gave up on the path: {0}")]
    Aborted(String),
}

/// How a goal ended, if nothing went wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Reached,
    Cancelled,
}

pub(super) struct Action {
    goals: Client<SendGoal::Service>,
    results: Client<GetResult::Service>,
    cancels: Client<CancelGoal::Service>,
    /// Counts the feedback messages.
    feedback: watch::Receiver<u64>,
    /// The goals whose cancel the server has accepted, and which have not been seen to end.
    ending: Mutex<Vec<UUID>>,
    greeted: OnceCell<()>,
}

impl Action {
    pub fn open(node: &mut Endpoints) -> Result<Self> {
        let (node, name) = (node.raw(), |part| format!("{ACTION}/_action/{part}"));
        let (heard, feedback) = watch::channel(0);
        let messages =
            node.subscribe::<FollowPath::FeedbackMessage>(&name("feedback"), qos::BEST_EFFORT)?;
        tokio::spawn(messages.for_each(move |_| {
            heard.send_modify(|count| *count += 1);
            std::future::ready(())
        }));
        Ok(Self {
            goals: node.create_client(&name("send_goal"), QosProfile::services_default())?,
            results: node.create_client(&name("get_result"), QosProfile::services_default())?,
            cancels: node.create_client(&name("cancel_goal"), QosProfile::services_default())?,
            feedback,
            ending: Mutex::default(),
            greeted: OnceCell::new(),
        })
    }

    /// Finishes once the server is there.
    pub fn discovery(&self) -> Result<impl Future<Output: Send> + use<>> {
        Ok(futures::future::join3(
            r2r::Node::is_available(&self.goals)?,
            r2r::Node::is_available(&self.results)?,
            r2r::Node::is_available(&self.cancels)?,
        ))
    }

    /// How many feedback messages have come. The server sends one with each command.
    pub fn feedback_count(&self) -> u64 {
        *self.feedback.borrow()
    }

    /// Sends `goal` and waits until it ends.
    pub async fn follow(&self, goal: FollowPath::Goal) -> std::result::Result<End, Failure> {
        let goal_id = new_id();
        let request = SendGoal::Request { goal_id: goal_id.clone(), goal };
        if !call(&self.goals, request).await.ok_or(Failure::Silent)?.accepted {
            return Err(Failure::Rejected);
        }
        let result = self.results.request(&GetResult::Request { goal_id });
        let mut result = std::pin::pin!(result.map_err(|_| Failure::Silent)?);
        let mut feedback = self.feedback.clone();
        let answer = loop {
            tokio::select! {
                biased;
                answer = &mut result => break answer.map_err(|_| Failure::Silent)?,
                Ok(()) = feedback.changed() => {}
                () = tokio::time::sleep(SILENCE) => return Err(Failure::Silent),
            }
        };
        match i64::from(answer.status) {
            status if status == GoalStatus::STATUS_SUCCEEDED as i64 => Ok(End::Reached),
            status if status == GoalStatus::STATUS_CANCELED as i64 => Ok(End::Cancelled),
            _ => Err(Failure::Aborted(cause(&answer.result))),
        }
    }

    /// Cancels every goal of the server, and tells whether they are known to have ended. To accept
    /// a cancel is only a promise: the controller drives on until it gives the goal's result.
    pub async fn cancel_all(&self) -> bool {
        self.greeted.get_or_init(|| self.greet()).await;
        let Some(answer) = call(&self.cancels, CancelGoal::Request::default()).await else {
            return false;
        };
        let ending = || self.ending.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        ending().extend(answer.goals_canceling.into_iter().map(|goal| goal.goal_id));
        let last = || ending().last().cloned();
        while let Some(goal_id) = last() {
            if call(&self.results, GetResult::Request { goal_id }).await.is_none() {
                return false;
            }
            ending().pop();
        }
        i64::from(answer.return_code) != CancelGoal::Response::ERROR_REJECTED as i64
    }

    /// Cancels a goal that does not exist, until the server answers. DDS drops a server's first
    /// answers if it finds the client later than the client has found it.
    async fn greet(&self) {
        let mut request = CancelGoal::Request::default();
        request.goal_info.goal_id = new_id();
        for _ in 0..GREETINGS.0 {
            if timeout(GREETINGS.1, call(&self.cancels, request.clone())).await.is_ok() {
                return;
            }
        }
    }
}

fn new_id() -> UUID {
    UUID { uuid: fastrand::u128(..).to_le_bytes().to_vec() }
}

/// The answer to `request`, unless the server is silent.
pub(super) async fn call<S: WrappedServiceTypeSupport + 'static>(
    client: &Client<S>,
    request: S::Request,
) -> Option<S::Response> {
    timeout(SILENCE, client.request(&request).ok()?).await.ok()?.ok()
}

/// Nav2's error in words. The fields are read by name, since Humble's result has none.
fn cause(result: &FollowPath::Result) -> String {
    let fields = serde_json::to_value(result).unwrap_or_default();
    let code = fields["error_code"].as_u64().unwrap_or_default();
    let meaning = match (fields["error_msg"].as_str().unwrap_or_default(), code) {
        ("", 101) => "it has no controller named as controller_id says",
        ("", 102) => "it cannot transform the robot's pose or the path",
        ("", 103) => "it finds the path invalid",
        ("", 104 | 106) => "it finds no safe command, as when an obstacle is in the way",
        ("", 105) => "the robot makes no progress",
        ("", 107) => "its costmap is out of date",
        ("", _) => "the controller server's log says why",
        (message, _) => message,
    };
    if code == 0 { meaning.to_owned() } else { format!("{meaning} (error_code {code})") }
}
