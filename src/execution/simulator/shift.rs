//! A simulated fleet that a dispatcher keeps at work.

use super::rehearsal::{Bases, JOINING_STEPS, STEP, exact_settings, limits};
use super::{Body, Delays, Network, Simulation};
use crate::execution::dispatch::{Dispatcher, Layout};
use crate::execution::{Coordinator, Follower, Goal, Pose, Settings};
use crate::model::{InvalidInput, Policy, Request, Site};

/// The dispatcher runs at every so many steps.
const STEPS_PER_ROUND: usize = 2;
/// Once no robot has moved for this many seconds, the fleet is at rest.
const REST: f64 = 3.0;

/// A simulation with a dispatcher. Either may be changed between two steps.
pub(crate) struct Shift {
    pub simulation: Simulation,
    pub dispatcher: Dispatcher,
    /// When the last moving obstacle comes to rest.
    obstacles_end: f64,
}

impl Shift {
    /// The robots of `fleet` at their starts, at time 0. Those whose goals lie elsewhere are sent
    /// there first. With `delay_seed` they slow down and stall at random.
    pub fn new(
        site: &Site,
        fleet: &Request,
        pinned: &[String],
        policy: Policy,
        layout: Layout,
        delay_seed: Option<u64>,
    ) -> Result<Self, InvalidInput> {
        let start = -STEP * JOINING_STEPS as f64;
        let mut coordinator = Coordinator::with_policy(Settings::default(), policy.clone(), 1)?;
        coordinator.set_site(site, start);
        coordinator.set_obstacles(fleet.obstacles.clone(), 0.0, start)?;
        for task in &fleet.tasks {
            coordinator.expect(task.robot.clone(), pinned.contains(&task.robot.name), start)?;
        }
        let mut simulation = Simulation::new(coordinator, Network::default(), STEP);
        simulation.begin_early(JOINING_STEPS);
        for (index, task) in fleet.tasks.iter().enumerate() {
            let delays = delay_seed.map(|seed| Delays::seeded(seed, index, f64::INFINITY));
            let pose = Pose { position: task.start.position, yaw: task.start.yaw.unwrap_or(0.0) };
            let profile = policy.profiles.of(&task.robot.name);
            let limits = limits(&task.robot, &profile, &Bases::default());
            let settings = exact_settings(limits, policy.options.safety_margin, STEP);
            let body =
                Body::new(pose, limits, delays.unwrap_or_else(Delays::none)).with_profile(&profile);
            let follower = Follower::new(&task.robot.name, settings, 1)?;
            simulation.add(task.robot.clone(), body, follower, settings.position_tolerance / 2.0);
        }
        (0..JOINING_STEPS).for_each(|_| simulation.step());

        let leaving = fleet.tasks.iter().filter(|task| task.goal != task.start);
        let goals: Vec<Goal> = leaving
            .map(|it| Goal { robot: it.robot.clone(), start: None, goal: it.goal })
            .collect();
        if let Some(coordinator) = simulation.coordinator.as_mut().filter(|_| !goals.is_empty()) {
            coordinator.request("fleet file".into(), goals, 0.0);
        }
        let obstacles_end =
            fleet.obstacles.iter().map(|it| it.trajectory.last().t).fold(0.0, f64::max);
        Ok(Self { simulation, dispatcher: Dispatcher::new(layout), obstacles_end })
    }

    /// Runs the dispatcher once, and the fleet until its next turn. The time in which the fleet
    /// would only stand and wait for a release is skipped, unless obstacles are still moving.
    pub fn step(&mut self) {
        let now = self.simulation.now();
        if let Some(release) = self.dispatcher.idle_until()
            && now > self.obstacles_end
            && self.is_at_rest()
            && release - now > 2.0 * REST
        {
            self.simulation.skip(release - REST - now);
        }
        let now = self.simulation.now();
        if let Some(coordinator) = &mut self.simulation.coordinator {
            self.dispatcher.update(coordinator, now);
            coordinator.events();
        }
        (0..STEPS_PER_ROUND).for_each(|_| self.simulation.step());
    }

    /// Whether no robot has a goal that it has not reached.
    pub fn is_at_rest(&self) -> bool {
        let coordinator = self.simulation.coordinator.as_ref();
        let is_under_way = |robot| coordinator.is_some_and(|it| it.is_under_way(robot));
        self.simulation.now() > self.simulation.last_motion() + REST
            && !(0..self.simulation.robots.len()).any(is_under_way)
    }
}
