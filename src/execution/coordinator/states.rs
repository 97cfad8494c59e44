//! Saying what each robot is doing.

use super::Coordinator;
use super::member::{Ending, Member, Need};
use crate::execution::routes::Wait;
use crate::execution::{Activity, RobotState};

impl Coordinator {
    /// Every robot's state, in the order in which they joined.
    pub fn states(&self, now: f64) -> Vec<RobotState> {
        let now = now - self.origin.unwrap_or(now);
        let planned = self.being_planned();
        let state = |(robot, member): (usize, &Member)| {
            let route = &self.routes[robot];
            let on_time = route.distance_at(now);
            let (progress, granted) = if self.is_driving() {
                (route.progress, route.granted)
            } else {
                (on_time, on_time)
            };
            let (activity, detail) = if self.is_driving() {
                self.activity(robot, planned[robot])
            } else {
                let moves = route.distance_at(now + 1e-3) > on_time;
                timetabled(member, planned[robot], progress < route.length, moves)
            };
            let waits = activity == Activity::Waiting && self.is_driving();
            RobotState {
                name: member.robot.name.clone(),
                activity,
                waiting_for: self.waiting_for(robot).filter(|_| waits),
                detail,
                request_id: member.request_id.clone(),
                pose: member.link.and_then(|link| link.pose).unwrap_or(route.pose_at(progress)),
                radius: member.robot.radius,
                goal: member.goal.map(|goal| goal.position),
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
        self.members[robot].goal.is_some()
    }

    fn activity(&self, robot: usize, being_planned: bool) -> (Activity, String) {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let (activity, detail) = if self.live_pose(robot).is_none() {
            let why = match member.link {
                None => "no follower has reported for it",
                Some(link) if self.now - link.heard > self.settings.report_timeout => {
                    "its follower is silent"
                }
                Some(_) => "its follower has no fresh pose",
            };
            (Activity::Lost, why)
        } else if let Some((_, why)) = member.stopping {
            (Activity::Stopping, why)
        } else if member.paused {
            (Activity::Paused, "")
        } else if being_planned && !self.is_only_retried(robot) {
            (Activity::Planning, "")
        } else if let Need::Blocked(why) = &member.need {
            (Activity::Waiting, why.as_str())
        } else if member.leaving {
            (Activity::Idle, "removed; it remains an obstacle until its follower ends")
        } else if member.goal.is_none() && route.is_standing() {
            return at_rest(&member.ending);
        } else if self.stalled_for(robot).is_some() {
            (Activity::Stalled, "it may drive but does not move")
        } else if route.is_standing() && route.has_more() {
            let is_early =
                self.now < member.not_before || self.routes.wait(robot) == Some(Wait::Clock);
            (Activity::Waiting, if is_early { "for its time to leave" } else { "" })
        } else {
            (Activity::Driving, if member.steps_aside { "stepping aside" } else { "" })
        };
        (activity, detail.to_owned())
    }

    fn is_only_retried(&self, robot: usize) -> bool {
        self.running.as_ref().is_some_and(|job| job.can_wait && job.robots.contains(&robot))
    }

    fn waiting_for(&self, robot: usize) -> Option<String> {
        match self.routes.wait(robot)? {
            Wait::Robot(other) => Some(self.members[other].robot.name.clone()),
            Wait::Obstacle(index) => {
                self.obstacles.all.get(index).map(|obstacle| obstacle.name.clone())
            }
            Wait::Clock => None,
        }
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
        _ if member.goal.is_some() && !member.steps_aside => Activity::Arrived,
        _ => return at_rest(&member.ending),
    };
    (activity, String::new())
}

fn at_rest(ending: &Ending) -> (Activity, String) {
    match ending {
        Ending::None => (Activity::Idle, String::new()),
        Ending::Arrived => (Activity::Arrived, String::new()),
        Ending::Failed(why) => (Activity::Failed, why.clone()),
    }
}
