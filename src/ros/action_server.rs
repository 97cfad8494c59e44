//! A ROS action server, made of the three services and two topics that every action has.
//!
//! That of r2r 0.9.7 does not suit a node that runs for weeks and may be restarted. It never forgets
//! a goal, leaves a cancelled one in the state `CANCELING`, and reads freed memory when it is asked
//! for the result of a goal that it does not know.

use super::convert::time_of;
use super::replies::Replies;
use super::{Endpoints, Publisher, Result, qos};
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::builtin_interfaces::msg::Time;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{ServiceRequest, WrappedActionTypeSupport};
use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

/// A result can be fetched for this long, while it is among so many of the newest.
const RESULTS_KEPT: (Duration, usize) = (Duration::from_secs(900), 10_000);
/// The status topic lists at most so many open goals, and so many that have ended.
const MOST_LISTED: (usize, usize) = (1000, 100);
/// The most requests for one goal's result that may wait.
const MOST_ASKERS: usize = 16;

pub type GoalId = Vec<u8>;

/// How a goal ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Succeeded,
    /// It counts as aborted unless a client asked for that.
    Cancelled,
    Aborted,
}

/// What clients have asked for.
pub enum Wish<G> {
    /// It has no response until it is accepted or ended.
    Goal(GoalId, G),
    Cancel(GoalId),
}

enum Call<T: WrappedActionTypeSupport> {
    Goal(ServiceRequest<T::SendGoal>),
    Cancel(ServiceRequest<CancelGoal::Service>),
    Result(ServiceRequest<T::GetResult>),
}

struct OpenGoal<T: WrappedActionTypeSupport> {
    stamp: Time,
    /// Its request, until it is accepted.
    request: Option<ServiceRequest<T::SendGoal>>,
    is_cancelling: bool,
    askers: Vec<ServiceRequest<T::GetResult>>,
}

pub struct ActionServer<T: WrappedActionTypeSupport> {
    calls: UnboundedReceiver<Call<T>>,
    feedback: Publisher<T::FeedbackMessage>,
    status: Publisher<GoalStatusArray>,
    open: HashMap<GoalId, OpenGoal<T>>,
    ended: HashMap<GoalId, (GoalStatus, T::Result)>,
    /// The keys of `ended`, oldest first.
    endings: VecDeque<(Instant, GoalId)>,
    cancellations: Vec<(ServiceRequest<CancelGoal::Service>, CancelGoal::Response)>,
    replies: Replies,
    has_changed: bool,
}

impl<T: WrappedActionTypeSupport + 'static> ActionServer<T> {
    pub fn open(endpoints: &mut Endpoints, name: &str) -> Result<Self> {
        let (part, (sender, calls)) =
            (|part| format!("{name}/_action/{part}"), unbounded_channel());
        endpoints.serve(&part("send_goal"), &sender, Call::Goal)?;
        endpoints.serve(&part("cancel_goal"), &sender, Call::Cancel)?;
        endpoints.serve(&part("get_result"), &sender, Call::Result)?;
        Ok(Self {
            calls,
            feedback: endpoints.publisher(&part("feedback"), qos::EVERY)?,
            status: endpoints.publisher(&part("status"), qos::LATCHED)?,
            open: HashMap::new(),
            ended: HashMap::new(),
            endings: VecDeque::new(),
            cancellations: Vec::new(),
            replies: Replies::default(),
            has_changed: false,
        })
    }

    /// Takes the calls that have come by the time `now`.
    pub fn wishes(&mut self, now: &Time) -> Vec<Wish<T::Goal>> {
        self.replies.retry();
        let mut wishes = Vec::new();
        while let Ok(call) = self.calls.try_recv() {
            match call {
                Call::Goal(request) => wishes.extend(self.take_goal(request, now)),
                Call::Cancel(request) => wishes.extend(self.take_cancellation(request)),
                Call::Result(request) => self.take_question(request),
            }
        }
        wishes
    }

    fn take_goal(
        &mut self,
        request: ServiceRequest<T::SendGoal>,
        now: &Time,
    ) -> Option<Wish<T::Goal>> {
        let (UUID { uuid: id }, goal) = T::destructure_goal_request_msg(request.message.clone());
        if self.open.contains_key(&id) || self.ended.contains_key(&id) {
            self.replies.send(request, T::make_goal_response_msg(false, now.clone()));
            return None;
        }
        let (stamp, request, askers) = (now.clone(), Some(request), Vec::new());
        self.open.insert(id.clone(), OpenGoal { stamp, request, is_cancelling: false, askers });
        Some(Wish::Goal(id, goal))
    }

    /// A request names one goal, or all goals up to a time, or both. With neither it names all.
    fn take_cancellation(
        &mut self,
        request: ServiceRequest<CancelGoal::Service>,
    ) -> Vec<Wish<T::Goal>> {
        let GoalInfo { goal_id: UUID { uuid: named }, stamp } = &request.message.goal_info;
        let (names_one, until) = (named.iter().any(|&byte| byte != 0), time_of(stamp));
        let mut response = CancelGoal::Response::default();
        for (id, goal) in self.open.iter_mut().filter(|(_, goal)| goal.request.is_none()) {
            let is_older = if until.is_zero() { !names_one } else { time_of(&goal.stamp) <= until };
            if id == named || is_older {
                (goal.is_cancelling, self.has_changed) = (true, true);
                response.goals_canceling.push(info(id, &goal.stamp));
            }
        }
        if names_one && response.goals_canceling.is_empty() {
            response.return_code = if self.ended.contains_key(named) {
                CancelGoal::Response::ERROR_GOAL_TERMINATED as i8
            } else {
                CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8
            };
        }
        let goals = response.goals_canceling.iter();
        let wishes = goals.map(|goal| Wish::Cancel(goal.goal_id.uuid.clone())).collect();
        self.cancellations.push((request, response));
        wishes
    }

    fn take_question(&mut self, request: ServiceRequest<T::GetResult>) {
        let id = T::destructure_result_request_msg(request.message.clone()).uuid;
        if let Some(goal) = self.open.get_mut(&id).filter(|it| it.askers.len() < MOST_ASKERS) {
            return goal.askers.push(request);
        }
        let (status, result) = self.ended.get(&id).cloned().unwrap_or_default();
        self.replies.send(request, T::make_result_response_msg(status.status, result));
    }

    pub fn accept(&mut self, id: &GoalId) {
        if let Some(goal) = self.open.get_mut(id)
            && let Some(request) = goal.request.take()
        {
            self.replies.send(request, T::make_goal_response_msg(true, goal.stamp.clone()));
            self.has_changed = true;
        }
    }

    pub fn give_feedback(&self, id: &GoalId, feedback: T::Feedback) {
        self.feedback.publish(&T::make_feedback_msg(UUID { uuid: id.clone() }, feedback));
    }

    /// Ends a goal. It is accepted first, because a rejection cannot carry a reason.
    pub fn end(&mut self, id: &GoalId, ending: Ending, result: T::Result) {
        self.accept(id);
        self.answer_cancellations();
        let Some(goal) = self.open.remove(id) else { return };
        let status = match ending {
            Ending::Succeeded => GoalStatus::STATUS_SUCCEEDED as i8,
            Ending::Cancelled if goal.is_cancelling => GoalStatus::STATUS_CANCELED as i8,
            Ending::Cancelled | Ending::Aborted => GoalStatus::STATUS_ABORTED as i8,
        };
        for asker in goal.askers {
            self.replies.send(asker, T::make_result_response_msg(status, result.clone()));
        }
        let goal_info = info(id, &goal.stamp);
        self.ended.insert(id.clone(), (GoalStatus { goal_info, status }, result));
        self.endings.push_back((Instant::now(), id.clone()));
        self.has_changed = true;
    }

    fn answer_cancellations(&mut self) {
        self.cancellations
            .drain(..)
            .for_each(|(request, response)| self.replies.send(request, response));
    }

    /// Answers the requests to cancel, forgets old results, and publishes the goals' states.
    pub fn flush(&mut self) {
        self.answer_cancellations();
        while let Some((since, id)) = self.endings.front()
            && (since.elapsed() > RESULTS_KEPT.0 || self.endings.len() > RESULTS_KEPT.1)
        {
            self.ended.remove(id);
            self.endings.pop_front();
        }
        if !std::mem::take(&mut self.has_changed) {
            return;
        }
        let accepted = self.open.iter().filter(|(_, goal)| goal.request.is_none());
        let open = accepted.take(MOST_LISTED.0).map(|(id, goal)| GoalStatus {
            goal_info: info(id, &goal.stamp),
            status: if goal.is_cancelling {
                GoalStatus::STATUS_CANCELING as i8
            } else {
                GoalStatus::STATUS_EXECUTING as i8
            },
        });
        let newest = self.endings.iter().skip(self.endings.len().saturating_sub(MOST_LISTED.1));
        let ended = newest.filter_map(|(_, id)| Some(self.ended.get(id)?.0.clone()));
        self.status.publish(&GoalStatusArray { status_list: ended.chain(open).collect() });
    }
}

fn info(id: &GoalId, stamp: &Time) -> GoalInfo {
    GoalInfo { goal_id: UUID { uuid: id.clone() }, stamp: stamp.clone() }
}
