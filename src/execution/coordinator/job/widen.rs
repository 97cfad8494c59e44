//! Planning as few robots as possible, and more only when that fails.

use super::{Attempt, Job, Purpose};
use crate::fleet::{Bystanders, PlanError};
use crate::geometry::{TOLERANCE, distance_to_segment};
use crate::model::{Options, Plan, Policy, Profile, Request, Status};

/// The share of the time limit that an attempt gets if wider ones may follow, and at least.
pub(super) const SHARES: (f64, f64) = (0.3, 0.02);

/// The planning time that a job has used.
pub(super) struct Spent(f64);

impl Attempt {
    fn unplanned(&self) -> impl Iterator<Item = (usize, Status)> + Clone + '_ {
        let all = self.robots.iter().zip(&self.plan.robots);
        all.map(|(&robot, entry)| (robot, entry.status)).filter(|(_, s)| *s != Status::Planned)
    }

    /// The robots that might be planned if others made room.
    fn hindered(&self) -> Vec<usize> {
        let hindered = |status| matches!(status, Status::Blocked | Status::TimedOut);
        self.unplanned().filter(|&(_, status)| hindered(status)).map(|(robot, _)| robot).collect()
    }
}

impl Job {
    pub(super) fn solve(&self) -> Result<Attempt, PlanError> {
        let mut spent = Spent(0.0);
        let mut attempt = match self.purpose {
            Purpose::Detour => self.detour(&mut spent),
            _ => match self.round_patches(&mut spent)? {
                Some(attempt) => Ok(attempt),
                None => self.widen(&mut spent),
            },
        }?;
        if self.purpose == Purpose::Request {
            match self.ahead_of_lower_priorities(&attempt, &mut spent) {
                Ok(sooner) => attempt = sooner.unwrap_or(attempt),
                Err(error) => {
                    attempt
                        .plan
                        .notes
                        .push(format!("lower priorities were not replanned: {error}"));
                }
            }
        }
        if self.may_move_crossers && self.driving {
            attempt = self.ahead_of_crossers(&attempt, &mut spent).unwrap_or(attempt);
        }
        attempt.plan.planning_time = spent.0;
        Ok(attempt)
    }

    /// Plans the job's robots round the floor that others claim off their routes. If that fails
    /// they are planned through it, and their grants wait until it is free.
    fn round_patches(&self, spent: &mut Spent) -> Result<Option<Attempt>, PlanError> {
        if self.patches(&self.robots).next().is_none() {
            return Ok(None);
        }
        let plan = self.plan_round_patches(&self.robots, spent)?;
        Ok(plan.solved().then(|| Attempt { robots: self.robots.clone(), plan }))
    }

    /// Plans those robots that find a new route. The others keep theirs.
    fn detour(&self, spent: &mut Spent) -> Result<Attempt, PlanError> {
        let mut robots = self.robots.clone();
        while !robots.is_empty() && !self.interrupt.is_stopped() {
            let plan = self.plan_round_patches(&robots, spent)?;
            if plan.solved() {
                return Ok(Attempt { robots, plan });
            }
            let mut planned = plan.robots.iter().map(|entry| entry.status == Status::Planned);
            robots.retain(|_| planned.next() == Some(true));
        }
        Ok(Attempt::default())
    }

    /// Plans the job's robots alone; then with those parked in their way; then with all.
    fn widen(&self, spent: &mut Spent) -> Result<Attempt, PlanError> {
        let helpers = self.with(&self.robots, |robot| self.entries[robot].gives_way);
        let can_widen = helpers.len() > self.robots.len();
        let mut best = self.plan_with_those_in_conflict(
            self.robots.clone(),
            if can_widen { SHARES.0 } else { 1.0 },
            spent,
        )?;
        let hindered = best.hindered();
        if !can_widen || hindered.is_empty() {
            return Ok(best);
        }

        let is_fixed =
            |robot: usize| !self.entries[robot].gives_way && !self.routes[robot].has_more();
        let unhindered = self.plan(&self.request(&hindered, is_fixed), SHARES.0, spent)?;
        if unhindered
            .robots
            .iter()
            .all(|entry| !matches!(entry.status, Status::Planned | Status::TimedOut))
        {
            return Ok(best);
        }
        let parked =
            self.with(&best.robots, |r| self.entries[r].gives_way && self.parks_on(r, &unhindered));
        let mut tried = best.robots.len();
        for (robots, share) in [(parked, SHARES.0), (helpers, 1.0)] {
            if best.hindered().is_empty() || self.interrupt.is_stopped() {
                break;
            }
            if robots.len() > tried
                || share == 1.0 && best.unplanned().any(|(_, s)| s == Status::TimedOut)
            {
                tried = robots.len();
                let wider = self.plan_with_those_in_conflict(robots, share, spent)?;
                if self.is_better(&wider, &best) {
                    best = wider;
                }
            }
        }
        Ok(best)
    }

    /// Plans `robots`. One that stays unplanned stays where it is, so whoever was to pass there is
    /// planned as well.
    fn plan_with_those_in_conflict(
        &self,
        mut robots: Vec<usize>,
        share: f64,
        spent: &mut Spent,
    ) -> Result<Attempt, PlanError> {
        loop {
            let plan = self.plan(&self.request(&robots, |_| true), share, spent)?;
            let attempt = Attempt { robots, plan };
            let routes = self.routes.all();
            let stops: Vec<_> = (attempt.unplanned())
                .map(|(robot, _)| (self.start(robot).position, routes[robot].reach))
                .collect();
            robots = self.with(&attempt.robots, |other| {
                let passes = |&(place, reach)| {
                    self.routes.runs_into(other, routes[other].beyond(), place, reach)
                };
                !self.entries[other].is_stopping && stops.iter().any(passes)
            });
            if robots.len() == attempt.robots.len() {
                return Ok(attempt);
            }
        }
    }

    /// Plans `robots` as if the patches of the others stayed for good. They may not, so no goal is
    /// moved for one: a robot that could end on a patch is planned without its goal tolerance.
    pub(super) fn plan_round_patches(
        &self,
        robots: &[usize],
        spent: &mut Spent,
    ) -> Result<Plan, PlanError> {
        self.plan_round_patches_under(self.policy.clone(), robots, spent)
    }

    pub(super) fn plan_round_patches_under(
        &self,
        mut policy: Policy,
        robots: &[usize],
        spent: &mut Spent,
    ) -> Result<Plan, PlanError> {
        let request = self.request_round_patches(robots);
        for task in &request.tasks {
            let profile = policy.profiles.of(&task.robot.name);
            let reach = profile.goal_tolerance + task.robot.radius + policy.options.safety_margin;
            let is_near_patch = self.patches(robots).any(|(entry, patch)| {
                (patch.centre - task.goal.position).norm()
                    < reach + patch.radius.max(entry.robot.radius)
            });
            if is_near_patch {
                policy.profiles.set(&task.robot.name, Profile { goal_tolerance: 0.0, ..profile });
            }
        }
        self.plan_under(policy, &request, SHARES.0, spent)
    }

    pub(super) fn plan(
        &self,
        request: &Request,
        share: f64,
        spent: &mut Spent,
    ) -> Result<Plan, PlanError> {
        self.plan_under(self.policy.clone(), request, share, spent)
    }

    pub(super) fn plan_under(
        &self,
        mut policy: Policy,
        request: &Request,
        share: f64,
        spent: &mut Spent,
    ) -> Result<Plan, PlanError> {
        let Options { time_limit, improve, .. } = &mut policy.options;
        *time_limit =
            (*time_limit - spent.0).clamp(SHARES.1 * *time_limit, share * *time_limit).max(1e-6);
        *improve = if spent.0 == 0.0 { *improve } else { 0.0 };
        let robots =
            Bystanders { count: request.obstacles.len() - self.obstacles.len(), kind: "robot" };
        let plan = self.planner.plan_among(request, robots, &policy, &self.interrupt)?;
        spent.0 += plan.planning_time;
        Ok(plan)
    }

    /// `robots`, followed by the others for which `joins` holds.
    pub(super) fn with(&self, robots: &[usize], joins: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut is_in = vec![false; self.entries.len()];
        robots.iter().for_each(|&robot| is_in[robot] = true);
        let others = (0..is_in.len()).filter(|&robot| !is_in[robot] && joins(robot));
        robots.iter().copied().chain(others).collect()
    }

    /// Whether `robot` ends on a path of `plan`.
    fn parks_on(&self, robot: usize, plan: &Plan) -> bool {
        let route = &self.routes[robot];
        plan.robots.iter().any(|entry| {
            let distance =
                route.reach + entry.robot.radius + self.policy.options.safety_margin - TOLERANCE;
            let mut legs = entry.trajectory.waypoints().windows(2);
            legs.any(|leg| {
                distance_to_segment(route.end.position, leg[0].position, leg[1].position) < distance
            })
        })
    }

    /// Whether `wider` gets more robots to their goals than `best`, and costs no robot its own.
    fn is_better(&self, wider: &Attempt, best: &Attempt) -> bool {
        let losers = |attempt: &Attempt| -> Vec<usize> {
            let robots = attempt.unplanned().map(|(robot, _)| robot);
            robots.filter(|&robot| self.entries[robot].goal.is_some()).collect()
        };
        let (new, old) = (losers(wider), losers(best));
        new.len() < old.len()
            && new.iter().all(|robot| old.contains(robot) || self.robots.contains(robot))
    }
}
