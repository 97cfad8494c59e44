//! Letting a new goal go ahead of robots of a lower priority that are already under way.

use super::widen::{SHARES, Spent};
use super::{Attempt, Job};
use crate::fleet::PlanError;
use crate::model::Plan;
use crate::verify::{Violation, verify_with};
use std::collections::HashSet;

/// Others are replanned only if that saves this many seconds.
const LEAST_GAIN: f64 = 0.5;

impl Job {
    /// Plans the robots of `attempt` again, together with those of a lower priority that delay the
    /// most urgent of them. `None` unless that gains time and every robot keeps its goal.
    pub(super) fn ahead_of_lower_priorities(
        &self,
        attempt: &Attempt,
        spent: &mut Spent,
    ) -> Result<Option<Attempt>, PlanError> {
        let priority =
            |robot: usize| self.policy.profiles.of(&self.entries[robot].robot.name).priority;
        let highest = self.robots.iter().map(|&robot| priority(robot)).max().unwrap_or(0);
        let yields = |robot: usize| {
            self.entries[robot].gives_way
                && self.routes[robot].has_more()
                && priority(robot) < highest
        };
        let robots = &attempt.robots;
        if !attempt.plan.solved() || self.with(robots, yields).len() == robots.len() {
            return Ok(None);
        }
        let cost = |plan: &Plan| -> f64 {
            let urgent =
                robots.iter().zip(&plan.robots).filter(|(robot, _)| priority(**robot) >= highest);
            urgent.map(|(_, entry)| entry.trajectory.last().t).sum()
        };
        let gains = |plan: &Plan| plan.solved() && cost(plan) < cost(&attempt.plan) - LEAST_GAIN;

        let mut unhindered =
            self.plan(&self.request(robots, |robot| !yields(robot)), SHARES.0, spent)?;
        if !gains(&unhindered) {
            return Ok(None);
        }
        unhindered.obstacles =
            self.request(robots, yields).obstacles.split_off(self.obstacles.len());
        let met = self.obstacles_met(unhindered);
        let robots = self
            .with(robots, |robot| yields(robot) && met.contains(&self.entries[robot].robot.name));
        let plan = self.plan_round_patches(&robots, spent)?;
        Ok(gains(&plan).then_some(Attempt { robots, plan }))
    }

    /// The names of the obstacles of `plan` whose margins its robots would enter.
    fn obstacles_met(&self, mut plan: Plan) -> HashSet<String> {
        let options = &self.policy.options;
        let speed = self.entries.iter().map(|entry| entry.robot.max_speed).fold(0.0, f64::max);
        let margins = 2.0 * options.safety_margin + speed * options.time_margin;
        plan.obstacles.iter_mut().for_each(|it| it.radius = (it.radius + margins).min(1e3));
        let violations =
            verify_with(self.planner.map(), &plan, &self.policy.profiles.for_traces()).err();
        let name = |violation: &Violation| match violation {
            Violation::Obstacle { obstacle, .. } => Some(obstacle.clone()),
            _ => None,
        };
        violations.iter().flat_map(|all| all.as_slice()).filter_map(name).collect()
    }
}
