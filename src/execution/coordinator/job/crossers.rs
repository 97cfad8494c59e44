//! Sending robots round a goal that they were to cross long after its robot could be there.
//!
//! A goal is held for ever, so a robot may arrive only after the last one that crosses it. It would
//! stand beside its stop, often in the way, for a robot that is still far off.

use super::widen::Spent;
use super::{Attempt, Job};
use crate::geometry::distance_to_segment;
use crate::model::{Order, RobotPlan};

/// A trip through traffic is expected to take this many times as long as its length at top speed.
const USUAL_SLOWNESS: f64 = 1.15;
/// Crossers are replanned only for a robot that would wait this many seconds for them...
const LEAST_WAIT: f64 = 8.0;
/// ...and only if they are this few.
const MOST_CROSSERS: usize = 3;
/// The seconds that must be saved for each of them, since it may have to stop and turn.
const LEAST_GAIN: f64 = 1.0;

impl Job {
    /// Plans the robots of `attempt` again, ahead of those that keep them from their goals. `None`
    /// unless every robot keeps its goal and the sum of their arrivals falls.
    pub(super) fn ahead_of_crossers(
        &self,
        attempt: &Attempt,
        spent: &mut Spent,
    ) -> Option<Attempt> {
        let planned = attempt.robots.iter().zip(&attempt.plan.robots);
        let crossers = planned.flat_map(|(&robot, entry)| self.late_crossers(robot, entry));
        let crossers = Vec::from_iter(crossers);
        let robots = self.with(&attempt.robots, |robot| crossers.contains(&robot));
        let joined = &robots[attempt.robots.len()..];
        if !attempt.plan.solved() || !(1..=MOST_CROSSERS).contains(&joined.len()) {
            return None;
        }
        let arrival = |&robot: &usize| {
            let last = self.routes[robot].beyond().last();
            last.map_or(0.0, |leg| leg.arrive() - self.handover) - LEAST_GAIN
        };
        let to_beat = attempt.plan.sum_of_costs() + joined.iter().map(arrival).sum::<f64>();

        let mut policy = self.policy.clone();
        policy.options.order = Order::Given;
        let plan = self.plan_round_patches_under(policy, &robots, spent).ok()?;
        (plan.solved() && plan.sum_of_costs() < to_beat).then_some(Attempt { robots, plan })
    }

    /// The robots that cross the goal of `robot` after it could be there, if that holds it up for
    /// long and all of them may be replanned for it.
    fn late_crossers(&self, robot: usize, planned: &RobotPlan) -> Vec<usize> {
        let goal = planned.trajectory.last();
        let expected = USUAL_SLOWNESS * planned.trajectory.length() / planned.robot.max_speed;
        if goal.t < expected + LEAST_WAIT {
            return Vec::new();
        }
        let last_crossing = |other: usize| {
            let distance = self.routes[robot].reach + self.routes[other].reach;
            let crossings = (self.routes[other].beyond()).filter(|leg| {
                distance_to_segment(goal.position, leg.from, leg.to()) < 0.999 * distance
            });
            let leg = crossings.last()?;
            let along = leg.direction.dot(&(goal.position - leg.from)).clamp(0.0, leg.length);
            Some((other, leg.depart + along / leg.speed - self.handover))
        };
        let others = (0..self.entries.len()).filter(|&other| other != robot);
        let late = Vec::from_iter(others.filter_map(last_crossing).filter(|it| it.1 > expected));
        let priority =
            |robot: usize| self.policy.profiles.of(&self.entries[robot].robot.name).priority;
        let yields =
            |other: usize| self.entries[other].gives_way && priority(other) <= priority(robot);
        let is_worth_it = late.iter().any(|it| it.1 > expected + LEAST_WAIT)
            && late.iter().all(|it| yields(it.0));
        late.into_iter().filter(|_| is_worth_it).map(|it| it.0).collect()
    }
}
