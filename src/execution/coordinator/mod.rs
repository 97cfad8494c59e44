//! The living fleet: goals come and go while robots drive.
//!
//! Until a follower reports, the coordinator only plans, and takes every robot to keep its
//! timetable. From then on robots move by grants alone.

mod commit;
mod interface;
mod job;
mod member;
mod obstacles;
mod prepare;
mod reports;
mod requests;
mod states;
mod surroundings;
mod update;

pub use interface::{Command, CommandError, Event, Goal, Settings};
pub use job::{Job, Outcome};

use super::routes::{Route, Routes};
use super::{CLOCK_JITTER, Pose};
use crate::fleet::Planner;
use crate::geometry::Point;
use crate::model::{InvalidInput, Place, Plan, Robot, Status};
use member::{Ending, Member};
use obstacles::Obstacles;
use prepare::Running;
use requests::Pending;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

/// The planner's side of execution.
///
/// Every `now` is seconds on one clock. After each call, drain [`events`](Self::events) and ask
/// [`prepare`](Self::prepare) for a job.
pub struct Coordinator {
    settings: Settings,
    epoch: u64,
    planner: Option<Arc<Planner>>,
    obstacles: Obstacles,
    /// The value of `serial` when the obstacles last changed.
    obstacles_changed: u64,

    /// A robot has the same index here and in `routes`.
    members: Vec<Member>,
    indices: HashMap<String, usize>,
    routes: Routes,
    /// When the first follower reported.
    driven_since: Option<f64>,
    grants_sent: u64,

    requests: VecDeque<Pending>,
    running: Option<Running>,
    /// Numbers requests and jobs.
    serial: u64,
    /// How many jobs in a row the fleet has outrun.
    stale_jobs: u32,
    events: Vec<Event>,

    /// The caller's time at which `now` was 0. Small times keep their precision.
    origin: Option<f64>,
    /// Never goes back.
    now: f64,
}

impl Coordinator {
    /// An empty fleet with no map. `epoch` must differ from that of earlier runs, and from 0.
    pub fn new(settings: Settings, epoch: u64) -> Result<Self, InvalidInput> {
        settings.validate()?;
        Ok(Self {
            routes: Routes::new(settings.options.safety_margin),
            settings,
            epoch,
            planner: None,
            obstacles: Obstacles::default(),
            obstacles_changed: 0,
            members: Vec::new(),
            indices: HashMap::new(),
            driven_since: None,
            grants_sent: 0,
            requests: VecDeque::new(),
            running: None,
            serial: 0,
            stale_jobs: 0,
            events: Vec::new(),
            origin: None,
            now: 0.0,
        })
    }

    /// The planner for the present map.
    pub fn planner(&self) -> Option<&Arc<Planner>> {
        self.planner.as_ref()
    }

    /// The robot of this name, as its last request or its follower described it.
    pub fn robot(&self, name: &str) -> Option<&Robot> {
        self.indices.get(name).map(|&index| &self.members[index].robot)
    }

    /// Whether a follower has reported, so that robots move by grants.
    pub fn is_driving(&self) -> bool {
        self.driven_since.is_some()
    }

    /// Takes what has happened since the last call, oldest first.
    pub fn events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// Ends the running job early. It still gives a verified plan.
    pub fn interrupt(&self) {
        if let Some(running) = &self.running {
            running.interrupt.stop();
        }
    }

    /// Makes an empty fleet drive a verified `plan` from time `start`.
    ///
    /// Without `grants`, robots heed only their own timetables.
    pub(super) fn adopt(&mut self, plan: &Plan, grants: bool, start: f64, now: f64) {
        self.tick(now);
        self.driven_since = Some(self.now);
        let start = self.now + start - now;
        self.obstacles = Obstacles::new(plan.obstacles.clone(), start);
        for entry in &plan.robots {
            let (first, last) = (entry.trajectory.first(), entry.trajectory.last());
            let index =
                self.enrol(entry.robot.clone(), Pose { position: first.position, yaw: first.yaw });
            let timed = !grants || !plan.obstacles.is_empty();
            self.routes.edit(index).append(&entry.robot, &entry.trajectory, start, timed);
            if entry.status == Status::Planned || entry.trajectory.length() > 0.0 {
                let member = &mut self.members[index];
                member.goal = Some(Place { position: last.position, yaw: Some(last.yaw) });
                (member.heading, member.not_before) = (Some(last.yaw), start);
            }
        }
        let earliest =
            plan.robots.iter().map(|entry| entry.trajectory.first().t).fold(0.0, f64::min);
        self.routes.find_tight_pairs(start + earliest, true);
        self.routes.ignores_robots = !grants;
    }

    /// Reads the caller's clock.
    fn tick(&mut self, now: f64) {
        let elapsed = now - *self.origin.get_or_insert(now);
        if elapsed < self.now - CLOCK_JITTER {
            self.origin = Some(now - self.now);
            self.forget_the_past();
        } else {
            self.now = self.now.max(elapsed);
        }
    }

    /// After a reset of the clock no plan and no obstacle's timetable means anything.
    fn forget_the_past(&mut self) {
        self.outdate_job();
        self.obstacles = Obstacles::default();
        for member in &mut self.members {
            self.events.push(Event::Withdrawn { robot: member.robot.name.clone() });
            if member.goal.is_some() {
                member.finish(Ending::Failed("the clock was reset".into()));
            }
            member.stop("the clock was reset", self.now);
        }
        if !self.is_driving() {
            self.retain(&vec![false; self.members.len()]);
        }
    }

    /// Adds a robot that stands at `pose`, and returns its index.
    fn enrol(&mut self, robot: Robot, pose: Pose) -> usize {
        self.routes.push(Route::standing(pose, robot.radius + self.margin()));
        self.indices.insert(robot.name.clone(), self.members.len());
        self.members.push(Member::new(robot, pose, self.now));
        self.members.len() - 1
    }

    /// Forgets the robots for which `keep` is false.
    fn retain(&mut self, keep: &[bool]) {
        self.outdate_job();
        self.routes.retain(keep);
        let mut keep = keep.iter();
        self.members.retain(|_| keep.next() == Some(&true));
        self.indices =
            self.members.iter().map(|member| member.robot.name.clone()).zip(0..).collect();
    }

    /// Clears the way for a robot whose route has just been cut short or moved.
    ///
    /// Robots that hold a stretch through its place are stopped. Those that come by later are
    /// replanned, unless the robot has a goal and may be gone by then.
    fn make_room_for(&mut self, robot: usize) {
        self.outdate_job();
        self.members[robot].must_replan();
        let Route { end, reach, .. } = self.routes[robot];
        if self.is_driving() {
            self.stop_those_bound_for(robot, end.position, reach);
        }
        if self.members[robot].goal.is_none() {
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

    fn margin(&self) -> f64 {
        self.settings.options.safety_margin
    }

    /// The robot's pose, if its follower has lately reported one.
    fn live_pose(&self, robot: usize) -> Option<Pose> {
        let link = self.members[robot].link?;
        link.pose.filter(|_| self.now - link.heard <= self.settings.report_timeout)
    }

    /// For how long a robot has stood where it should have driven on, if that counts as a stall.
    fn stalled_for(&self, robot: usize) -> Option<f64> {
        let (route, timeout) = (&self.routes[robot], self.settings.stall_timeout);
        let still = self.now - self.members[robot].moved_at;
        let stalled = timeout > 0.0 && still > timeout && route.progress < route.length;
        (self.is_driving() && stalled).then_some(still)
    }
}
