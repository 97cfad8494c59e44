//! What the coordinator knows about one robot, apart from its route.

use super::link::{Link, Sighting};
use super::patience::Patience;
use super::state::State;
use super::stop::Stop;
use super::ways::Caution;
use crate::execution::Claim;
use crate::execution::routes::Route;
use crate::model::{Place, Robot, Status};

/// Seconds for which a robot waits while another stands on its goal.
const GOAL_PATIENCE: f64 = 30.0;
/// A stray is given the room that it could cover in this many seconds.
const STRAY_TIME: f64 = 0.5;

/// How a goal ended.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ending {
    None,
    Arrived,
    /// With the status of its plan, if it had one.
    Failed(Option<Status>, String),
}

/// Where a robot is heading, until it arrives or gives up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Errand {
    pub goal: Place,
    /// The goal is only the place that it left to let something by.
    pub steps_aside: bool,
}

/// Whether a robot needs a new route.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Need {
    None,
    /// A better one would help; the present one stays if none is found.
    Wish,
    /// The present one is void.
    Must,
    /// Others are in the way. It keeps its goal and tries again.
    Blocked {
        why: String,
        since: f64,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub robot: Robot,
    /// Where it may be.
    pub state: State,
    pub link: Option<Link>,
    /// Changes whenever its earlier grants are void.
    pub revision: u64,

    pub errand: Option<Errand>,
    /// How its last goal ended.
    pub ending: Ending,
    /// The request that set that goal.
    pub request_id: String,
    /// How many goals it has had, but for those of a dispatcher.
    pub own_requests: u64,
    pub need: Need,
    /// No wish or retry is planned before this time.
    pub retry_at: f64,
    /// It is granted nothing before this time.
    pub not_before: f64,
    pub patience: Patience,
    /// The least caution with which its stretch was granted among the moving obstacles.
    pub caution: Caution,

    /// An operator's orders.
    pub pinned: bool,
    pub paused: bool,
    /// It serves a stop of a task.
    pub is_at_work: bool,
}

impl Member {
    pub fn new(robot: Robot, state: State, now: f64) -> Self {
        Self {
            robot,
            state,
            link: None,
            revision: 1,
            errand: None,
            ending: Ending::None,
            request_id: String::new(),
            own_requests: 0,
            need: Need::None,
            retry_at: now,
            not_before: now,
            patience: Patience::new(now),
            caution: Caution::LEVELS[0],
            pinned: false,
            paused: false,
            is_at_work: false,
        }
    }

    /// The floor that the robot may occupy while it has this route.
    pub fn claim(&self, route: &Route) -> Claim {
        let stray_radius = route.reach + STRAY_TIME * self.robot.max_speed;
        let patches = self.state.stop().into_iter().flat_map(|stop| stop.patches(stray_radius));
        Claim {
            stretch: route.stretch_corners(),
            reach: route.reach,
            patches: patches.collect(),
            is_everywhere: matches!(self.state, State::Unlocated),
        }
    }

    /// Voids the robot's grant. Its stretch stays claimed until it reports that it is at rest.
    pub fn stop(&mut self, why: &'static str, now: f64) {
        self.revision += u64::from(self.state.begin_stop(Stop::new(why, now)));
    }

    pub fn goal(&self) -> Option<Place> {
        self.errand.map(|errand| errand.goal)
    }

    pub fn steps_aside(&self) -> bool {
        self.errand.is_some_and(|errand| errand.steps_aside)
    }

    /// Whether it may not be moved for the sake of another robot or of an obstacle.
    pub fn must_stay(&self) -> bool {
        self.paused
            || self.state.is_out_of_service()
            || ((self.pinned || self.is_at_work) && self.errand.is_none())
    }

    /// The heading to take at the end of the route.
    pub fn last_heading(&self) -> Option<f64> {
        self.goal().filter(|_| matches!(self.need, Need::None | Need::Wish))?.yaw
    }

    pub fn last_seen(&self) -> Option<Sighting> {
        self.link.as_ref()?.last_seen
    }

    /// Marks the route as void, if the robot is going anywhere.
    pub fn must_replan(&mut self) {
        if self.errand.is_some() {
            self.need = Need::Must;
        }
    }

    /// Whether the robot keeps its goal after losing its route for this reason.
    ///
    /// It waits for its goal to come free only for a while, because a robot that keeps a goal which
    /// it cannot reach does not step aside.
    pub fn keeps_trying(&self, status: Status, now: f64) -> bool {
        match (status, &self.need) {
            (Status::GoalConflict, Need::Blocked { since, .. }) => now - since < GOAL_PATIENCE,
            (Status::Blocked | Status::TimedOut, _) => true,
            (Status::StartConflict | Status::GoalConflict, _) => true,
            _ => false,
        }
    }

    /// Ends the robot's errand. One that only stepped aside remains what it was before.
    pub fn finish(&mut self, ending: Ending) {
        if !self.steps_aside() {
            self.ending = ending;
        }
        (self.errand, self.need) = (None, Need::None);
    }
}
