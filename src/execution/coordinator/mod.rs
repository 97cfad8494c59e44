//! The living fleet: goals come and go while robots drive.
//!
//! Until a follower reports, the coordinator only plans, and takes every robot to keep its
//! timetable. From then on robots move by grants alone.

mod belief;
mod clock;
mod commit;
mod escape;
mod health;
mod interface;
mod job;
mod link;
mod member;
mod mode;
mod obstacles;
#[cfg_attr(not(feature = "ros"), allow(dead_code))]
mod orders;
mod outlook;
mod patience;
mod prepare;
mod reports;
mod requests;
mod roster;
mod state;
mod states;
mod stop;
mod surroundings;
mod update;
mod ways;
mod wording;
mod yielding;

pub use health::{Health, Whereabouts};
pub use interface::{Command, CommandError, Event, Goal, Settings};
pub use job::{Job, Outcome};
#[cfg(feature = "ros")]
pub(crate) use orders::Orders;
pub(crate) use outlook::DISPATCHED;
pub(super) use outlook::{Outlook, Presence, Stage};
#[cfg(feature = "ros")]
pub(crate) use states::REMOVED;

use super::Pose;
use super::routes::{Route, Routes};
use crate::fleet::Planner;
use crate::geometry::Point;
use crate::map::SpeedZones;
use crate::model::{InvalidInput, Plan, Policy, Profile, Robot};
use member::Member;
use mode::Mode;
use obstacles::Obstacles;
use prepare::Running;
use requests::Pending;
use roster::Roster;
use state::State;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

/// The planner's side of execution.
///
/// Every `now` is seconds on one clock. After each call, drain [`events`](Self::events) and ask
/// [`prepare`](Self::prepare) for a job.
pub struct Coordinator {
    settings: Settings,
    /// Its options count, and not those in `settings`.
    policy: Policy,
    epoch: u64,
    planner: Option<Arc<Planner>>,
    /// They take points in the world's frame.
    speed_zones: Option<SpeedZones>,
    obstacles: Obstacles,
    /// The value of `serial` when the obstacles last changed.
    obstacles_changed: u64,

    /// A robot has the same index here and in `routes`.
    members: Vec<Member>,
    indices: HashMap<String, usize>,
    routes: Routes,
    roster: Roster,
    mode: Mode,
    grants_sent: u64,

    requests: VecDeque<Pending>,
    running: Option<Running>,
    /// Numbers requests and jobs.
    serial: u64,
    /// How many jobs in a row the fleet has outrun.
    stale_jobs: u32,
    events: Vec<Event>,
    retimed: Option<(f64, Plan)>,

    /// The caller's time at which `now` was 0. Small times keep their precision.
    origin: Option<f64>,
    /// Never goes back.
    now: f64,
}

impl Coordinator {
    /// An empty fleet with no map. `epoch` must differ from that of earlier runs, and from 0.
    pub fn new(settings: Settings, epoch: u64) -> Result<Self, InvalidInput> {
        let policy = settings.options.clone().into();
        Self::with_policy(settings, policy, epoch)
    }

    /// As [`new`](Self::new), with `policy` in place of the options in `settings`.
    pub fn with_policy(
        settings: Settings,
        policy: Policy,
        epoch: u64,
    ) -> Result<Self, InvalidInput> {
        settings.validate()?;
        policy.validate()?;
        Ok(Self {
            routes: Routes::new(policy.options.safety_margin),
            settings,
            policy,
            epoch,
            planner: None,
            speed_zones: None,
            obstacles: Obstacles::default(),
            obstacles_changed: 0,
            members: Vec::new(),
            indices: HashMap::new(),
            roster: Roster::default(),
            mode: Mode::PlanOnly(Vec::new()),
            grants_sent: 0,
            requests: VecDeque::new(),
            running: None,
            serial: 0,
            stale_jobs: 0,
            events: Vec::new(),
            retimed: None,
            origin: None,
            now: 0.0,
        })
    }

    /// The planner for the present map.
    pub fn planner(&self) -> Option<&Arc<Planner>> {
        self.planner.as_ref()
    }

    /// The robot of this name, as its last request, the roster or its follower described it.
    pub fn robot(&self, name: &str) -> Option<&Robot> {
        self.indices.get(name).map(|&index| &self.members[index].robot)
    }

    /// Takes what has happened since the last call, oldest first.
    pub fn events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// Takes the timetables that the last plan has changed for the robots that keep their routes,
    /// with the time of their time 0. They are safe together with that plan; the old ones are not.
    pub fn retimed(&mut self) -> Option<(f64, Plan)> {
        self.retimed.take()
    }

    /// Ends the running job early. It still gives a verified plan.
    pub fn interrupt(&self) {
        if let Some(running) = &self.running {
            running.interrupt.stop();
        }
    }

    /// Clears the way for a robot whose route has just been cut short or moved.
    ///
    /// Robots that hold a stretch through its place are stopped. Those that come by later are
    /// replanned, unless the robot has a goal and may be gone by then.
    fn make_room_for(&mut self, robot: usize) {
        self.outdate_job();
        self.members[robot].must_replan();
        if !self.routes[robot].is_placed() {
            return;
        }
        let Route { end, reach, .. } = self.routes[robot];
        if self.is_driving() {
            self.stop_those_bound_for(robot, end.position, reach);
        }
        if self.members[robot].errand.is_none() {
            for (other, route) in self.routes.all().iter().enumerate() {
                let rest = route.between(route.progress, route.length);
                if other != robot && self.routes.runs_into(other, rest, end.position, reach) {
                    self.members[other].must_replan();
                }
            }
        }
    }

    /// Stops the robots whose stretches lead into `robot`, which is at `place` unexpectedly.
    fn stop_those_bound_for(&mut self, robot: usize, place: Point, reach: f64) {
        for (other, route) in self.routes.all().iter().enumerate() {
            if other != robot && self.routes.runs_into(other, route.stretch(), place, reach) {
                self.members[other].stop("another robot has come into its way", self.now);
            }
        }
    }

    /// Stops a robot as soon as it can: on its follower's word, or at once if nothing drives.
    fn halt(&mut self, robot: usize, why: &'static str) {
        if self.is_driving() {
            self.outdate_job();
            self.members[robot].stop(why, self.now);
        } else {
            self.routes.follow_timetable(self.now, self.now);
            let route = self.routes.edit(robot);
            route.put(route.pose_at(route.progress));
            self.make_room_for(robot);
        }
    }

    fn profile(&self, robot: usize) -> Profile {
        self.policy.profiles.of(&self.members[robot].robot.name)
    }

    fn margin(&self) -> f64 {
        self.policy.options.safety_margin
    }

    /// Whether no follower of the robot has reported lately.
    fn is_silent(&self, robot: usize) -> bool {
        let link = self.members[robot].link.as_ref();
        link.is_none_or(|link| self.now - link.heard > self.settings.report_timeout)
    }

    /// The robot's pose, if its follower has lately reported one.
    fn live_pose(&self, robot: usize) -> Option<Pose> {
        let link = self.members[robot].link.as_ref()?;
        Some(link.last_seen.filter(|_| link.has_pose && !self.is_silent(robot))?.pose)
    }

    /// The first robot that holds up the fleet because it may be anywhere.
    fn first_unlocated(&self) -> Option<usize> {
        let position = self.members.iter().position(|it| matches!(it.state, State::Unlocated));
        position.filter(|_| self.is_driving())
    }

    /// For how long a robot has stood where it should have driven on, if that counts as a stall.
    fn stalled_for(&self, robot: usize) -> Option<f64> {
        let (route, timeout) = (&self.routes[robot], self.settings.stall_timeout);
        let still = self.now - self.members[robot].patience.stalled_since;
        let stalled = timeout > 0.0 && still > timeout && route.progress < route.length;
        (self.is_driving() && stalled).then_some(still)
    }
}
