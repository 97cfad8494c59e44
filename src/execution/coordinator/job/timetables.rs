//! The timed paths that a job publishes. What it adds to the planner's result is verified too.

use super::{Attempt, Job};
use crate::execution::trajectory_through;
use crate::geometry::turn_between;
use crate::model::{Plan, Robot, RobotPlan, Status, Waypoint};
use crate::verify::{Violation, verify_with};
use std::collections::HashSet;

/// The new timetables of the robots that keep their routes.
#[derive(Clone, Debug, Default)]
pub(in crate::execution::coordinator) struct Retimed {
    pub plan: Plan,
    /// Robots whose routes are not safe on any timetable, because another's is about to change.
    pub withdrawn: Vec<String>,
}

impl Job {
    /// Puts before each new route what its robot drives until the handover. A robot for which that
    /// is not safe, as when an obstacle has appeared on its stretch, keeps the route alone.
    pub(super) fn add_run_ups(&self, attempt: &mut Attempt) {
        let verified = attempt.plan.robots.clone();
        let mut longer = HashSet::new();
        for (entry, &robot) in attempt.plan.robots.iter_mut().zip(&attempt.robots) {
            let mut waypoints = self.run_up(robot, &entry.robot);
            if !waypoints.is_empty() {
                waypoints.extend(entry.trajectory.waypoints());
                entry.trajectory = trajectory_through(waypoints);
                longer.insert(entry.robot.name.clone());
            }
        }
        while !longer.is_empty() {
            let Some(culprits) = self.culprits(&attempt.plan, &longer) else { return };
            for (entry, verified) in attempt.plan.robots.iter_mut().zip(&verified) {
                if culprits.contains(&entry.robot.name) && longer.remove(&entry.robot.name) {
                    entry.trajectory = verified.trajectory.clone();
                }
            }
        }
    }

    /// The timetables of the other robots that are under way, verified together with `attempt`.
    pub(super) fn retimed(&self, attempt: &Attempt) -> Retimed {
        let mut plan = Plan { obstacles: Vec::new(), notes: Vec::new(), ..attempt.plan.clone() };
        let replanned: HashSet<usize> = attempt.robots.iter().copied().collect();
        let mut others = HashSet::new();
        for (robot, route) in self.routes.all().iter().enumerate() {
            if route.progress < route.length && !replanned.contains(&robot) {
                // A retimed route may leave less time for a turn than it takes.
                let limits = &self.entries[robot].robot;
                let mut waypoints = self.run_up(robot, limits);
                waypoints.extend(route.timetable(self.handover));
                if let Some(&last) = waypoints.last().filter(|_| route.has_more()) {
                    waypoints.push(Waypoint { yaw: route.end.yaw, ..last });
                }
                others.insert(limits.name.clone());
                plan.robots.push(RobotPlan {
                    robot: Robot { max_turn_rate: None, ..limits.clone() },
                    status: Status::Planned,
                    message: String::new(),
                    trajectory: trajectory_through(waypoints),
                });
            }
        }
        let mut withdrawn = Vec::new();
        while !others.is_empty()
            && let Some(culprits) = self.culprits(&plan, &others)
        {
            plan.robots.retain(|entry| !culprits.contains(&entry.robot.name));
            others.retain(|name| !culprits.contains(name));
            withdrawn.extend(culprits);
        }
        plan.robots.drain(..attempt.robots.len());
        plan.lower_bound = None;
        withdrawn.sort();
        Retimed { plan, withdrawn }
    }

    /// Those `suspects` that make `plan` unsafe, or all if it is unsafe without naming one.
    fn culprits(&self, plan: &Plan, suspects: &HashSet<String>) -> Option<HashSet<String>> {
        let profiles = self.policy.profiles.for_traces();
        let violations = verify_with(self.planner.map(), plan, &profiles).err()?;
        let named = violations.as_slice().iter().flat_map(Violation::robots);
        let culprits: HashSet<String> =
            named.filter_map(|name| suspects.get(name)).cloned().collect();
        Some(if culprits.is_empty() { suspects.clone() } else { culprits })
    }

    /// What a robot with these `limits` drives before the handover, which is time 0.
    fn run_up(&self, robot: usize, limits: &Robot) -> Vec<Waypoint> {
        let mut waypoints: Vec<Waypoint> = Vec::new();
        for leg in self.routes[robot].stretch() {
            let [yaw, end_yaw] = leg.yaws;
            let after_turn = |last: &Waypoint| {
                let turn = turn_between(last.yaw, yaw).abs();
                last.t + limits.max_turn_rate.map_or(0.0, |rate| turn / rate)
            };
            let (depart, speed) = match self.driving {
                true => (
                    waypoints.last().map_or(self.now - self.handover, after_turn),
                    leg.speed.min(limits.max_speed),
                ),
                false => (leg.depart - self.handover, leg.speed),
            };
            waypoints.push(Waypoint { t: depart, position: leg.from, yaw });
            waypoints.push(Waypoint {
                t: depart + leg.length / speed,
                position: leg.to(),
                yaw: end_yaw,
            });
        }
        let overrun = waypoints.last().map_or(0.0, |last| last.t.max(0.0));
        waypoints.iter_mut().for_each(|waypoint| waypoint.t -= overrun);
        waypoints
    }
}
