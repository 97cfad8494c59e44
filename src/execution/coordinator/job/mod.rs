//! A piece of planning on a snapshot of the fleet. It needs nothing from the coordinator.

mod crossers;
mod precedence;
mod request;
mod timetables;
mod widen;

pub(super) use timetables::Retimed;

use crate::execution::Claim;
use crate::execution::pace::braking_time;
use crate::execution::routes::{Routes, Timing};
use crate::fleet::{PlanError, Planner};
use crate::model::{Interrupt, MovingObstacle, Place, Plan, Policy, Robot, Status};
use std::sync::Arc;

/// The seconds that retiming leaves between two robots, beyond what one needs to brake behind another.
const LEAST_HEADWAY: f64 = 0.05;

/// Why robots are being planned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A user gave them goals.
    Request,
    /// Their routes are void.
    Repair,
    /// They were blocked the last time.
    Retry,
    /// Their routes hold, but a stall or an obstacle is in the way.
    Detour,
}

/// One robot of the snapshot.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub robot: Robot,
    pub goal: Option<Place>,
    pub claim: Claim,
    /// Its heading at the handover.
    pub yaw: Option<f64>,
    /// The request has put it at a start.
    pub placed: bool,
    /// For how many seconds it is expected not to move.
    pub stall: f64,
    /// It may be replanned for another robot's sake.
    pub gives_way: bool,
    /// It will be replanned in a moment, from a place not yet known.
    pub is_stopping: bool,
    /// It keeps its goal if another robot stands there.
    pub waits_for_goal: bool,
}

impl Entry {
    pub fn new(robot: Robot) -> Self {
        Self {
            robot,
            goal: None,
            claim: Claim::default(),
            yaw: None,
            placed: false,
            stall: 0.0,
            gives_way: false,
            is_stopping: false,
            waits_for_goal: false,
        }
    }
}

/// Planning to be done, from [`Coordinator::prepare`](super::Coordinator::prepare).
pub struct Job {
    pub(super) serial: u64,
    pub(super) purpose: Purpose,
    pub(super) planner: Arc<Planner>,
    pub(super) policy: Policy,
    pub(super) interrupt: Interrupt,
    /// Robots move by grants, not by their timetables.
    pub(super) driving: bool,
    /// Robots that cross the goals may be replanned to save time, in a dispatcher's first try.
    pub(super) may_move_crossers: bool,
    /// Nothing was moving, so the plan may start at any time.
    pub(super) is_still: bool,
    pub(super) now: f64,
    /// When new routes begin: time 0 of the plan.
    pub(super) handover: f64,
    pub(super) routes: Routes,
    pub(super) entries: Vec<Entry>,
    pub(super) obstacles: Vec<MovingObstacle>,
    /// The robots to plan.
    pub(super) robots: Vec<usize>,
    pub(super) notes: Vec<String>,
}

/// A finished job, for [`Coordinator::commit`](super::Coordinator::commit).
pub struct Outcome {
    /// Its snapshot now holds the new routes.
    pub(super) job: Job,
    pub(super) result: Result<Attempt, PlanError>,
    pub(super) retimed: Retimed,
}

/// A plan for some robots that is safe among all the others.
#[derive(Clone, Debug, Default)]
pub(super) struct Attempt {
    /// The index of each robot of the plan.
    pub robots: Vec<usize>,
    pub plan: Plan,
}

impl Job {
    /// Plans. This takes up to the time limit, and the time for improvement.
    pub fn run(mut self) -> Outcome {
        if self.driving {
            let timing = |entry: &Entry| {
                let profile = self.policy.profiles.of(&entry.robot.name);
                let braking = braking_time(&profile, entry.robot.max_speed) / 2.0;
                let headway = self.policy.options.time_margin + LEAST_HEADWAY + braking;
                Timing { ready: self.handover + entry.stall, headway }
            };
            self.routes.retime(&Vec::from_iter(self.entries.iter().map(timing)));
        }
        let result = self.solve().map(|attempt| self.splice(attempt));
        let changes = result.as_ref().ok().filter(|it| self.driving && !it.robots.is_empty());
        let retimed = changes.map(|attempt| self.retimed(attempt)).unwrap_or_default();
        Outcome { job: self, result, retimed }
    }

    /// Writes the new routes into the snapshot, and leaves out robots for which nothing changes.
    fn splice(&mut self, Attempt { robots, mut plan }: Attempt) -> Attempt {
        let mut changed = Vec::new();
        for (position, entry) in std::mem::take(&mut plan.robots).into_iter().enumerate() {
            let robot = robots[position];
            let route = &self.routes[robot];
            let stays = !route.has_more() && entry.trajectory.length() == 0.0;
            let is_news = position < self.robots.len()
                && match self.purpose {
                    Purpose::Request | Purpose::Repair => true,
                    Purpose::Retry => match entry.status {
                        Status::Blocked | Status::TimedOut | Status::StartConflict => false,
                        Status::GoalConflict => !self.entries[robot].waits_for_goal,
                        _ => true,
                    },
                    Purpose::Detour => false,
                };
            if stays && !is_news {
                continue;
            }
            if let Some(braked) = self.braked(robot) {
                *self.routes.edit(robot) = braked;
            }
            let route = self.routes.edit(robot);
            route.cut_at_grant();
            route.append(
                (&entry.robot, &self.policy.profiles.of(&entry.robot.name)),
                &entry.trajectory,
                self.handover,
                !self.obstacles.is_empty(),
            );
            changed.push(robot);
            plan.robots.push(entry);
        }
        if self.driving && !changed.is_empty() {
            self.routes.update_tight_pairs(self.handover);
        }
        plan.obstacles.truncate(self.obstacles.len());
        plan.notes.append(&mut self.notes);
        let mut attempt = Attempt { robots: changed, plan };
        self.add_run_ups(&mut attempt);
        attempt
    }
}
