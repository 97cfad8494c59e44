//! What the coordinator knows about one robot, apart from its route.

use crate::execution::Pose;
use crate::model::{Place, Robot, Status};

/// Seconds for which a robot waits while another stands on its goal.
const GOAL_PATIENCE: f64 = 30.0;

/// The newest word from a robot's follower.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub session: u64,
    /// The session before it, whose reports may still be on their way.
    pub retired: Option<u64>,
    pub sequence: u64,
    pub heard: f64,
    pub pose: Option<Pose>,
    pub radius: Option<f64>,
}

/// How a robot's last goal ended.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ending {
    None,
    Arrived,
    Failed(String),
}

/// Whether a robot needs a new route.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Need {
    None,
    /// A better one would help; the present one stays if none is found.
    Wish,
    /// The present one is void.
    Must,
    /// Others were in the way, for this reason. It keeps its goal and tries again.
    Blocked(String),
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub robot: Robot,
    /// Where it is heading, until it arrives or gives up.
    pub goal: Option<Place>,
    /// The goal is only the place that it left to let another robot by.
    pub steps_aside: bool,
    /// The heading to take at the end of the route.
    pub heading: Option<f64>,
    pub ending: Ending,
    pub request_id: String,
    /// The last start that a request gave it.
    pub origin: Pose,
    pub pinned: bool,
    pub paused: bool,
    /// It is forgotten as soon as its follower falls silent.
    pub leaving: bool,

    pub need: Need,
    /// Since when it has been blocked.
    pub blocked_at: f64,
    /// No wish or retry is planned before this time.
    pub retry_at: f64,
    /// It is granted nothing before this time.
    pub not_before: f64,

    pub link: Option<Link>,
    pub revision: u64,
    /// It joined by reporting and has not come to rest since, so it may still be driving a stretch
    /// that an earlier planner granted.
    pub is_inherited: bool,
    /// Since when, and why, it has been told to stop and has not confirmed.
    pub stopping: Option<(f64, &'static str)>,
    /// When it last moved or had no reason to.
    pub moved_at: f64,
    /// Its heading then.
    pub moved_yaw: f64,
    /// When it last stood in no gridlock.
    pub free_at: f64,
}

impl Member {
    pub fn new(robot: Robot, origin: Pose, now: f64) -> Self {
        Self {
            robot,
            goal: None,
            steps_aside: false,
            heading: None,
            ending: Ending::None,
            request_id: String::new(),
            origin,
            pinned: false,
            paused: false,
            leaving: false,
            need: Need::None,
            blocked_at: now,
            retry_at: now,
            not_before: now,
            link: None,
            revision: 1,
            is_inherited: false,
            stopping: None,
            moved_at: now,
            moved_yaw: origin.yaw,
            free_at: now,
        }
    }

    /// Voids the robot's grant. Its stretch stays reserved until it reports that it is at rest.
    pub fn stop(&mut self, why: &'static str, now: f64) {
        if self.stopping.is_none() {
            self.revision += 1;
            self.stopping = Some((now, why));
        }
    }

    /// Marks the route as void, if the robot is going anywhere.
    pub fn must_replan(&mut self) {
        if self.goal.is_some() {
            self.need = Need::Must;
        }
    }

    /// Whether the robot keeps its goal after losing its route for this reason.
    ///
    /// It waits for its goal to come free only for a while, because a robot that keeps a goal which
    /// it cannot reach does not step aside.
    pub fn keeps_trying(&self, status: Status, now: f64) -> bool {
        match status {
            Status::Blocked | Status::TimedOut | Status::StartConflict => true,
            Status::GoalConflict => {
                !matches!(self.need, Need::Blocked(_)) || now - self.blocked_at < GOAL_PATIENCE
            }
            _ => false,
        }
    }

    /// Ends the robot's goal. One that only stepped aside remains what it was before.
    pub fn finish(&mut self, ending: Ending) {
        if !self.steps_aside {
            self.ending = ending;
        }
        (self.goal, self.heading, self.steps_aside, self.need) = (None, None, false, Need::None);
    }
}
