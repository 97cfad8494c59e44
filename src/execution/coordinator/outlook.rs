//! What a dispatcher needs to know of each robot, and may ask for it.

use super::Coordinator;
use super::member::{Ending, Need};
use super::state::State;
use crate::execution::Pose;
use crate::geometry::Point;
use crate::model::{Robot, Status};

/// How the ids of a dispatcher's requests begin.
pub(crate) const DISPATCHED: &str = "(dispatcher) ";

/// Whether a robot can be given work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::execution) enum Presence {
    Present,
    Paused,
    /// It has no follower, or no pose.
    Lost,
    Removed,
}

/// How far a robot is with its newest goal.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::execution) enum Stage {
    /// It never had one, or that was cancelled.
    None,
    /// It is being planned or driven. The text says what blocks it, if anything does.
    UnderWay(Option<String>),
    Arrived,
    /// The status is that of its plan, if there was one.
    Failed(Option<Status>, String),
}

/// One robot at one instant.
#[derive(Clone, Debug)]
pub(in crate::execution) struct Outlook {
    pub robot: Robot,
    pub presence: Presence,
    pub is_pinned: bool,
    /// Where a new route would begin.
    pub place: Point,
    /// Where it will stay; `None` if it has no place on the floor.
    pub end: Option<Point>,
    /// The request that gave, or is about to give, its newest goal.
    pub request_id: String,
    pub stage: Stage,
    /// How many goals it has had, but for those of the dispatcher.
    pub own_requests: u64,
    /// Another such goal has been asked for, and may yet be refused.
    pub is_requested: bool,
}

impl Coordinator {
    pub(in crate::execution) fn outlooks(&self) -> Vec<Outlook> {
        let outlook = |robot: usize| {
            let (member, route) = (&self.members[robot], &self.routes[robot]);
            let presence = match member.state {
                State::OutOfService(_) => Presence::Removed,
                State::Unlocated | State::Assumed(_) | State::Lost(_) => Presence::Lost,
                _ if member.paused => Presence::Paused,
                State::OnRoute | State::Stopping(_) => Presence::Present,
            };
            let stage = match (&member.need, &member.ending) {
                (Need::Blocked { why, .. }, _) => Stage::UnderWay(Some(why.clone())),
                _ if member.errand.is_some() => Stage::UnderWay(None),
                (_, Ending::None) => Stage::None,
                (_, Ending::Arrived) => Stage::Arrived,
                (_, Ending::Failed(status, why)) => Stage::Failed(*status, why.clone()),
            };
            let end = member.goal().map_or(route.end.position, |goal| goal.position);
            Outlook {
                robot: member.robot.clone(),
                presence,
                is_pinned: member.pinned,
                place: route.point_at(route.granted),
                end: route.is_placed().then_some(end),
                request_id: member.request_id.clone(),
                stage,
                own_requests: member.own_requests,
                is_requested: false,
            }
        };
        let mut outlooks: Vec<Outlook> = (0..self.members.len()).map(outlook).collect();
        for request in &self.requests {
            for goal in &request.goals {
                if let Some(&robot) = self.indices.get(&goal.robot.name) {
                    let outlook = &mut outlooks[robot];
                    outlook.request_id.clone_from(&request.id);
                    outlook.is_requested = !request.id.starts_with(DISPATCHED);
                    (outlook.stage, outlook.end) =
                        (Stage::UnderWay(None), Some(goal.goal.position));
                }
            }
        }
        outlooks
    }

    /// Says whether the robot is at work where it stands. If so, it is not moved aside.
    pub(in crate::execution) fn set_at_work(&mut self, name: &str, is_at_work: bool) {
        if let Some(&robot) = self.indices.get(name) {
            self.members[robot].is_at_work = is_at_work;
        }
    }

    /// Where the robot is, and the metres and seconds that are left of its route by its timetable.
    #[cfg_attr(not(feature = "ros"), allow(dead_code))]
    pub(in crate::execution) fn trip(&self, name: &str) -> (Pose, f64, f64) {
        let Some(&robot) = self.indices.get(name) else { return Default::default() };
        let (route, seen) = (&self.routes[robot], self.members[robot].last_seen());
        let mut legs = route.between(route.progress, route.length).peekable();
        let depart = legs.peek().map_or(0.0, |leg| leg.depart);
        let seconds = legs.last().map_or(0.0, |leg| leg.arrive() - depart);
        let pose = seen.map_or(route.pose_at(route.progress), |seen| seen.pose);
        (pose, route.length - route.progress, seconds)
    }

    /// The caller's time at the last call.
    pub(crate) fn last_time(&self) -> f64 {
        self.now + self.origin.unwrap_or(0.0)
    }

    /// The seconds from the first call to the last, whatever steps the caller's clock has made.
    #[cfg(feature = "ros")]
    pub(crate) fn uptime(&self) -> f64 {
        self.now
    }

    pub(in crate::execution) fn safety_margin(&self) -> f64 {
        self.margin()
    }
}
