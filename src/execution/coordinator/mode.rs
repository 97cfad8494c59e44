//! Planning only, or driving followers.

use super::Coordinator;
use super::member::{Ending, Errand};
use super::obstacles::Obstacles;
use super::state::State;
use crate::execution::{Pose, Report};
use crate::model::{Place, Plan, Status};

#[derive(Clone, Debug)]
pub(super) enum Mode {
    /// Every robot is taken to keep its timetable. Holds the reports that may have been strays:
    /// the session and the sequence of each, and when it came.
    PlanOnly(Vec<(u64, u64, f64)>),
    /// Since this time robots move by grants alone.
    Driving(f64),
    /// The same, for a plan that is driven whether or not any follower answers.
    Rehearsing {
        since: f64,
        /// If robots heed only their timetables: their followers' response time in seconds.
        by_timetable: Option<f64>,
    },
}

impl Coordinator {
    /// Whether a follower has reported, so that robots move by grants.
    pub fn is_driving(&self) -> bool {
        !matches!(self.mode, Mode::PlanOnly(_))
    }

    /// Whether the planner is still listening for the robots that an earlier one left driving.
    pub(super) fn is_listening(&self) -> bool {
        match self.mode {
            Mode::PlanOnly(_) => true,
            Mode::Driving(since) | Mode::Rehearsing { since, .. } => {
                self.now - since < self.settings.report_timeout
            }
        }
    }

    /// Leaves plan-only use for `report`, and returns whether robots are now driven. That voids
    /// every timetable, so with any at stake it takes a second report from the same follower.
    pub(super) fn drive_for(&mut self, report: &Report) -> bool {
        let Mode::PlanOnly(strays) = &mut self.mode else { return true };
        strays.retain(|&(.., heard)| self.now - heard <= self.settings.report_timeout);
        let is_running =
            strays.iter().any(|&(session, n, _)| session == report.session && n < report.sequence);
        if !is_running && self.routes.all().iter().any(|route| route.length > 0.0) {
            strays.push((report.session, report.sequence, self.now));
            return false;
        }
        self.start_driving();
        true
    }

    /// No robot has been driven, so each is still at its start or where it was last seen.
    fn start_driving(&mut self) {
        self.outdate_job();
        self.mode = Mode::Driving(self.now);
        for (robot, member) in self.members.iter_mut().enumerate() {
            if let State::Assumed(start) = member.state {
                self.routes.edit(robot).put(start);
                // It has a follower, and its start may date from before a restart.
                if member.link.is_some() || self.roster.expects(&member.robot.name) {
                    member.state = State::Unlocated;
                }
            } else if let Some(seen) = member.last_seen() {
                self.routes.edit(robot).put(seen.pose);
            }
            member.patience.excuse(self.now);
            if member.steps_aside() {
                member.finish(Ending::None);
            }
            member.must_replan();
        }
    }

    /// Goes back to planning only if no robot of the fleet has ever answered a grant and none
    /// reports: the reports were strays, or every robot with a follower has been removed.
    pub(super) fn stop_driving_without_followers(&mut self) {
        let is_driven = |robot: usize| {
            self.members[robot].link.as_ref().is_some_and(|link| link.has_answered)
                || !self.is_silent(robot)
        };
        if matches!(self.mode, Mode::Driving(_)) && !(0..self.members.len()).any(is_driven) {
            self.outdate_job();
            self.mode = Mode::PlanOnly(Vec::new());
            for (robot, member) in self.members.iter_mut().enumerate() {
                self.routes.edit(robot).cut_at_grant();
                member.paused &= self.roster.expects(&member.robot.name);
                member.must_replan();
            }
        }
    }

    /// Makes an empty fleet drive a verified `plan` from time `start`.
    ///
    /// With `by_timetable`, robots heed only their own timetables, and respond in so many seconds.
    pub(in crate::execution) fn adopt(
        &mut self,
        plan: &Plan,
        by_timetable: Option<f64>,
        start: f64,
        now: f64,
    ) {
        self.tick(now);
        self.mode = Mode::Rehearsing { since: self.now, by_timetable };
        let start = self.now + start - now;
        self.obstacles = Obstacles::new(plan.obstacles.clone(), start);
        for entry in &plan.robots {
            let (first, last) = (entry.trajectory.first(), entry.trajectory.last());
            let pose = Pose { position: first.position, yaw: first.yaw };
            let index = self.enrol(entry.robot.clone(), State::Assumed(pose));
            let profile = self.profile(index);
            let route = self.routes.edit(index);
            route.put(pose);
            let timed = by_timetable
                .map_or(!plan.obstacles.is_empty(), |_| profile.max_acceleration.is_none());
            route.append((&entry.robot, &profile), &entry.trajectory, start, timed);
            if entry.status == Status::Planned || entry.trajectory.length() > 0.0 {
                let goal = Place { position: last.position, yaw: Some(last.yaw) };
                let member = &mut self.members[index];
                (member.errand, member.not_before) =
                    (Some(Errand { goal, steps_aside: false }), start);
            }
        }
        let earliest =
            plan.robots.iter().map(|entry| entry.trajectory.first().t).fold(0.0, f64::min);
        self.routes.find_tight_pairs(start + earliest);
        self.routes.ignores_robots = by_timetable.is_some();
    }
}
