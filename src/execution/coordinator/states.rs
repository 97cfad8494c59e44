//! Saying what each robot is doing.

use super::Coordinator;
use super::belief::TWIN;
use super::member::{Ending, Member, Need};
use super::state::State;
use crate::execution::routes::Wait;
use crate::execution::{Activity, RobotState};

/// How the detail of a robot that is out of service begins.
pub(crate) const REMOVED: &str = "removed; ";

impl Coordinator {
    /// Every robot's state, in the order in which they joined.
    pub fn states(&self, now: f64) -> Vec<RobotState> {
        let now = now - self.origin.unwrap_or(now);
        let (planned, unlocated) = (self.being_planned(), self.first_unlocated());
        let state = |(robot, member): (usize, &Member)| {
            let route = &self.routes[robot];
            let on_time = route.distance_at(now);
            let (progress, granted) = if self.is_driving() {
                (route.progress, route.granted)
            } else {
                (on_time, on_time)
            };
            let (activity, detail) = if self.is_driving() {
                self.activity(robot, planned[robot], unlocated)
            } else if !matches!(member.state, State::Assumed(_))
                && !planned[robot]
                && member.request_id.is_empty()
            {
                self.lost(robot)
            } else {
                let moves = route.distance_at(now + 1e-3) > on_time;
                timetabled(member, planned[robot], progress < route.length, moves)
            };
            let waits = activity == Activity::Waiting && self.is_driving();
            let seen = member.last_seen().filter(|_| self.is_driving());
            RobotState {
                name: member.robot.name.clone(),
                activity,
                waiting_for: self
                    .wait(robot, unlocated)
                    .filter(|_| waits)
                    .and_then(|wait| self.name_of(wait)),
                detail,
                request_id: member.request_id.clone(),
                pose: seen.map_or(route.pose_at(progress), |seen| seen.pose),
                radius: member.robot.radius,
                goal: member.goal().map(|goal| goal.position),
                remaining: route.length - progress,
                pinned: member.pinned,
                route: route.corners(progress, route.length),
                granted: route.corners(progress, granted),
            }
        };
        self.members.iter().enumerate().map(state).collect()
    }

    /// Whether the robot with this index has a goal that it has not reached.
    pub(in crate::execution) fn is_under_way(&self, robot: usize) -> bool {
        self.members[robot].errand.is_some()
    }

    fn activity(
        &self,
        robot: usize,
        being_planned: bool,
        unlocated: Option<usize>,
    ) -> (Activity, String) {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let has_to_move = member.errand.is_some() || !route.is_standing();
        let (activity, detail) = match &member.state {
            State::Unlocated | State::Assumed(_) | State::Lost(_) => return self.lost(robot),
            State::Stopping(stop) => (Activity::Stopping, stop.why),
            State::OutOfService(_) if self.live_pose(robot).is_none() => return self.lost(robot),
            State::OutOfService(Some(stop)) => {
                return (Activity::Stopping, format!("{REMOVED}{}", stop.why));
            }
            State::OutOfService(None) => {
                return (
                    Activity::Idle,
                    format!("{REMOVED}it is an obstacle until a request names it"),
                );
            }
            State::OnRoute if member.paused => (Activity::Paused, ""),
            State::OnRoute if being_planned && !self.is_only_retried(robot) => {
                (Activity::Planning, "")
            }
            State::OnRoute if !has_to_move => return at_rest(&member.ending),
            State::OnRoute if unlocated.is_some() => {
                (Activity::Waiting, "for a robot that has not been located, and may be anywhere")
            }
            State::OnRoute => self.activity_on_route(robot),
        };
        (activity, detail.to_owned())
    }

    fn activity_on_route(&self, robot: usize) -> (Activity, &str) {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        if let Need::Blocked { why, .. } = &member.need {
            (Activity::Waiting, why)
        } else if self.stalled_for(robot).is_some() {
            (
                Activity::Stalled,
                "it may drive, but its pose does not advance: it is held, or its localizer has frozen",
            )
        } else if route.is_standing() && route.has_more() {
            let why = match self.routes.wait(robot) {
                _ if self.now < member.not_before => "for its time to leave",
                Some(Wait::Clock) => "for its time to leave",
                None if self.is_only_retried(robot) || self.is_holding_still() => "for a plan",
                _ => "",
            };
            (Activity::Waiting, why)
        } else {
            (Activity::Driving, if member.steps_aside() { "stepping aside" } else { "" })
        }
    }

    fn lost(&self, robot: usize) -> (Activity, String) {
        let member = &self.members[robot];
        let why = match &member.link {
            None => "no follower has reported for it",
            Some(_) if self.is_silent(robot) => "its follower is silent",
            Some(link) if self.now - link.twin_heard <= self.settings.report_timeout => TWIN,
            Some(_) => "its follower has no fresh pose",
        };
        let effect = match member.state {
            State::Unlocated if self.is_driving() => {
                "; it may be anywhere, so no robot drives until it is located or removed"
            }
            _ => "",
        };
        let removed = if member.state.is_out_of_service() { REMOVED } else { "" };
        (Activity::Lost, format!("{removed}{why}{effect}"))
    }

    fn is_only_retried(&self, robot: usize) -> bool {
        self.running.as_ref().is_some_and(|job| job.can_wait && job.robots.contains(&robot))
    }
}

/// What a robot that keeps its timetable is doing.
fn timetabled(
    member: &Member,
    being_planned: bool,
    under_way: bool,
    moves: bool,
) -> (Activity, String) {
    let activity = match (being_planned, under_way) {
        (true, _) => Activity::Planning,
        (_, true) if moves => Activity::Driving,
        (_, true) => Activity::Waiting,
        _ if member.errand.is_some() && !member.steps_aside() => Activity::Arrived,
        _ => return at_rest(&member.ending),
    };
    (activity, String::new())
}

fn at_rest(ending: &Ending) -> (Activity, String) {
    match ending {
        Ending::None => (Activity::Idle, String::new()),
        Ending::Arrived => (Activity::Arrived, String::new()),
        Ending::Failed(_, why) => (Activity::Failed, why.clone()),
    }
}
