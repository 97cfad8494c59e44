//! Driving one finished plan from start to end.

use super::{Body, Delays, Imperfections, Network, Simulation};
use crate::execution::{
    Coordinator, Follower, FollowerSettings, Halt, Limits, Pose, Settings, Shortfall,
};
use crate::map::OccupancyMap;
use crate::model::{InvalidInput, Options, Plan, Policy, Profile, Profiles, Robot, Site, Status};
use std::ops::Range;
use std::sync::Arc;

/// Seconds in a step, unless the plan is so long that it would take more than `MOST_STEPS`.
pub(super) const STEP: f64 = 0.05;
const MOST_STEPS: f64 = 50_000.0;
/// The followers join during this many steps before time 0.
pub(super) const JOINING_STEPS: i64 = 60;
/// Once nothing can be waiting for the clock, this many steps without motion are a deadlock.
const PATIENCE_STEPS: f64 = 600.0;
/// Delays last as long as the plan, and at least this many seconds.
const LEAST_DELAY_TIME: f64 = 10.0;
/// The turn rate of a robot that was planned without one, in radians per second.
const TURN_RATE: f64 = 3.0;

/// The conditions under which [`simulate`] drives a plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conditions {
    /// Seeds the slowdowns and stalls. With `None` there are none.
    pub delay_seed: Option<u64>,
    /// Without grants each robot heeds only its own timetable, and a late one may be hit.
    pub grants: bool,
    /// What lies between the planner and the followers.
    pub network: Network,
}

impl Default for Conditions {
    fn default() -> Self {
        Self { delay_seed: None, grants: true, network: Network::default() }
    }
}

/// Drives a verified `plan` with differential-drive robots, and returns the poses that they took.
///
/// A robot that did not arrive is [`Status::Blocked`] in the trace. No route is changed, unless a
/// late robot would meet one of the plan's moving obstacles.
pub fn simulate(
    map: &Arc<OccupancyMap>,
    plan: &Plan,
    conditions: Conditions,
) -> Result<Plan, InvalidInput> {
    simulate_on(&Site::new(Arc::clone(map)), plan, &Profiles::default(), conditions)
}

/// As [`simulate`], under the rules of `site` and with the drives and limits of these `profiles`.
pub fn simulate_on(
    site: &Site,
    plan: &Plan,
    profiles: &Profiles,
    conditions: Conditions,
) -> Result<Plan, InvalidInput> {
    let bases = Bases::default();
    rehearse(site, plan, profiles, conditions, bases).map(|rehearsal| rehearsal.trace)
}

/// How the simulated robots differ from the planned ones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bases {
    /// With any, the followers have the tolerances of a real robot's, and a robot that strays is
    /// replanned.
    pub imperfections: Option<Imperfections>,
    /// What every drive and its follower can do, in place of the planned value.
    pub max_acceleration: Option<f64>,
    pub max_turn_acceleration: Option<f64>,
}

/// What happened when a plan was driven.
pub(crate) struct Rehearsal {
    pub trace: Plan,
    /// Why a robot halted, each time that its pose was the cause.
    pub halts: Vec<Halt>,
    /// For each robot, what it could not do as planned.
    pub shortfalls: Vec<Vec<Shortfall>>,
}

/// As [`simulate_on`], with these `bases`.
pub(crate) fn rehearse(
    site: &Site,
    plan: &Plan,
    profiles: &Profiles,
    conditions: Conditions,
    bases: Bases,
) -> Result<Rehearsal, InvalidInput> {
    let makespan = plan.makespan();
    let step = step(plan);
    let delay_time = conditions.delay_seed.map_or(0.0, |_| delay_time(plan));
    let mut simulation = set_up(site, plan, profiles, conditions, bases)?;
    let (mut halts, mut halted) = (Vec::new(), vec![None; plan.robots.len()]);

    let corners: usize = plan.robots.iter().map(|entry| entry.trajectory.waypoints().len()).sum();
    let limit = 10.0 * (makespan + delay_time) + 200.0 * step * (corners as f64 + 10.0);
    let is_under_way = |simulation: &Simulation, robot| {
        simulation.coordinator.as_ref().is_some_and(|coordinator| coordinator.is_under_way(robot))
    };
    let obstacles = plan.obstacles.iter().map(|obstacle| obstacle.trajectory.last().t);
    let mut last_motion = obstacles.fold(makespan.max(delay_time), f64::max);
    while (0..plan.robots.len()).any(|robot| is_under_way(&simulation, robot))
        && simulation.now() < limit.min(last_motion + PATIENCE_STEPS * step)
    {
        simulation.step();
        last_motion = last_motion.max(simulation.last_motion());
        for (robot, before) in simulation.robots.iter().zip(&mut halted) {
            let halt = robot.reported_halt;
            let is_new = std::mem::replace(before, halt) != halt;
            let is_for_pose =
                matches!(halt, Some(Halt::Strayed | Halt::Jumped | Halt::Unresponsive));
            halts.extend(halt.filter(|_| is_new && is_for_pose));
        }
    }

    let mut trace = Plan { robots: simulation.trace().robots, lower_bound: None, ..plan.clone() };
    for (robot, (driven, planned)) in trace.robots.iter_mut().zip(&plan.robots).enumerate() {
        let left = (planned.trajectory.last().position - driven.trajectory.last().position).norm();
        (driven.status, driven.message) = if is_under_way(&simulation, robot) || left > 0.1 {
            (Status::Blocked, format!("stopped {left:.2} m from its goal"))
        } else {
            (planned.status, planned.message.clone())
        };
    }
    let followers = simulation.robots.iter().flat_map(|robot| &robot.follower);
    let shortfalls = followers.map(|follower| follower.shortfalls().to_vec()).collect();
    Ok(Rehearsal { trace, halts, shortfalls })
}

/// Whether robot number `robot` stalls at one of these `times`, when `plan` is driven under `seed`.
pub(crate) fn stalls_between(plan: &Plan, seed: u64, robot: usize, times: Range<f64>) -> bool {
    let (mut delays, step) = (delays(plan, seed, robot), step(plan));
    let joining = step * JOINING_STEPS as f64;
    let ages = std::iter::successors(Some(0.0), |age| Some(age + step));
    let mut ages = ages.take_while(|age| age - joining < times.end);
    ages.any(|age| delays.factor(age) == 0.0 && age - joining >= times.start)
}

fn step(plan: &Plan) -> f64 {
    STEP.max(plan.makespan() / MOST_STEPS)
}

fn delay_time(plan: &Plan) -> f64 {
    plan.makespan().max(LEAST_DELAY_TIME)
}

fn delays(plan: &Plan, seed: u64, robot: usize) -> Delays {
    Delays::seeded(seed, robot, delay_time(plan) + step(plan) * JOINING_STEPS as f64)
}

fn set_up(
    site: &Site,
    plan: &Plan,
    profiles: &Profiles,
    conditions: Conditions,
    bases: Bases,
) -> Result<Simulation, InvalidInput> {
    let (step, imperfections) = (step(plan), bases.imperfections);
    let timeout = 20.0 * step;
    let settings = Settings {
        lookahead: 2.0 * timeout,
        report_timeout: timeout,
        stall_timeout: 0.0,
        ..Settings::default()
    };
    let start = -step * JOINING_STEPS as f64;
    let options = Options { safety_margin: plan.safety_margin, ..Options::default() };
    let policy = Policy { profiles: profiles.clone(), ..options.into() };
    let mut coordinator = Coordinator::with_policy(settings, policy, 1)?;
    if conditions.grants && (imperfections.is_some() || !plan.obstacles.is_empty()) {
        coordinator.set_site(site, start);
    }
    coordinator.set_speed_zones(site);
    let usual = FollowerSettings::default();
    let response_time =
        imperfections.map_or(step, |faults| usual.response_time.max(step + faults.command_lag));
    let by_timetable = (!conditions.grants).then_some(response_time);
    coordinator.adopt(plan, by_timetable, 0.0, start);
    let mut simulation = Simulation::new(coordinator, conditions.network, step);
    simulation.begin_early(JOINING_STEPS);

    for (index, entry) in plan.robots.iter().enumerate() {
        let profile = profiles.of(&entry.robot.name);
        let limits = limits(&entry.robot, &profile, &bases);
        let exact =
            FollowerSettings { response_time, ..exact_settings(limits, plan.safety_margin, step) };
        let settings = imperfections.map_or(exact, |_| FollowerSettings {
            position_tolerance: usual.position_tolerance,
            heading_tolerance: usual.heading_tolerance,
            ..exact
        });
        let delays = conditions.delay_seed.map_or(Delays::none(), |seed| delays(plan, seed, index));
        let first = entry.trajectory.first();
        let body =
            Body::new(Pose { position: first.position, yaw: first.yaw }, settings.limits, delays)
                .with_profile(&profile);
        let follower = Follower::new(&entry.robot.name, settings, 1)?;
        simulation.add(entry.robot.clone(), body, follower, exact.position_tolerance / 2.0);
        simulation.robots[index].set_imperfections(&imperfections.unwrap_or_default())?;
    }
    Ok(simulation)
}

/// The settings for an exact drive that is stepped every `step` seconds. It can track even a plan
/// without a margin.
pub(super) fn exact_settings(limits: Limits, margin: f64, step: f64) -> FollowerSettings {
    FollowerSettings {
        radius: None,
        limits,
        response_time: step,
        position_tolerance: (margin / 100.0).clamp(2e-8, 0.01),
        heading_tolerance: (margin / 10.0).clamp(1e-7, 0.03),
        pose_timeout: 20.0 * step,
        planner_timeout: 20.0 * step,
    }
}

/// The planned limits. Without any, the drive reaches its top speed within a second, and its turn
/// rate within half of one.
pub(super) fn limits(robot: &Robot, profile: &Profile, bases: &Bases) -> Limits {
    let max_turn_rate = robot.max_turn_rate.unwrap_or(TURN_RATE);
    Limits {
        max_speed: robot.max_speed,
        max_turn_rate,
        max_acceleration: bases
            .max_acceleration
            .or(profile.max_acceleration)
            .unwrap_or(robot.max_speed.max(1.0)),
        max_turn_acceleration: bases
            .max_turn_acceleration
            .or(profile.max_turn_acceleration)
            .unwrap_or((2.0 * max_turn_rate).max(3.0)),
    }
}
