//! How fast a driving fleet gets its grants, and an answer to a new goal.

use super::super::Result;
use super::super::report::{Table, fixed};
use super::super::session::Bench;
use crate::execution::{
    Activity, Body, Coordinator, Delays, Event, Follower, FollowerSettings, Goal, Network, Pose,
    Settings, Simulation, Trial,
};
use crate::model::{Options, Place};
use std::time::Instant;

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = ["what", "robots", "samples", "median ms", "99th percentile ms", "worst ms"];
    let mut table = Table::new("The living fleet", &columns);
    type Measure = fn(u64, usize) -> Result<Vec<f64>>;
    let rows: [(_, _, Measure); 2] =
        [("grant update", 250, grant_updates), ("new goal", 100, new_goals)];
    for (name, robots, measure) in rows {
        let mut seconds = Vec::new();
        for seed in 0..bench.count(name, 6) {
            seconds.extend(measure(seed as u64, robots)?);
        }
        seconds.sort_by(f64::total_cmp);
        if let Some(last) = seconds.len().checked_sub(1) {
            let times =
                [50, 99, 100].map(|percent| fixed(Some(1e3 * seconds[last * percent / 100]), 2));
            let cells = [name.to_owned(), robots.to_string(), seconds.len().to_string()];
            table.row(cells.into_iter().chain(times).collect::<Vec<_>>());
        }
    }
    Ok(table)
}

/// The time to take in every robot's report and make every grant, over 20 s of driving.
fn grant_updates(seed: u64, robots: usize) -> Result<Vec<f64>> {
    let (mut simulation, _) = set_off(seed, robots)?;
    let mut coordinator = simulation.coordinator.take().ok_or("the planner is gone")?;
    let mut seconds = Vec::new();
    for _ in 0..400 {
        let now = simulation.now();
        let mut followers: Vec<_> =
            simulation.robots.iter_mut().flat_map(|r| &mut r.follower).collect();
        let reports: Vec<_> = followers.iter_mut().map(|follower| follower.report(now)).collect();
        let begun = Instant::now();
        reports.iter().for_each(|report| coordinator.report(report, now));
        let grants = coordinator.update(now);
        seconds.push(begun.elapsed().as_secs_f64());
        followers
            .iter_mut()
            .zip(&grants)
            .for_each(|(follower, grant)| follower.receive(grant, now));
        simulation.step();
    }
    Ok(seconds)
}

/// The time from a request for one driving robot to its answer, five times a second for 10 s.
fn new_goals(seed: u64, robots: usize) -> Result<Vec<f64>> {
    let (mut simulation, trial) = set_off(seed, robots)?;
    let mut seconds = Vec::new();
    for (round, place) in trial.spare_places.iter().take(50).enumerate() {
        (0..4).for_each(|_| simulation.step());
        let now = simulation.now();
        let coordinator = simulation.coordinator.as_mut().ok_or("the planner is gone")?;
        let states = coordinator.states(now);
        let driving =
            (2 * round..robots).find(|&robot| states[robot].activity == Activity::Driving);
        let robot = trial.request.tasks[driving.unwrap_or(round)].robot.clone();
        let goal = Goal { robot, start: None, goal: Place { position: *place, yaw: None } };
        coordinator.events();

        let begun = Instant::now();
        coordinator.request(round.to_string(), vec![goal], now);
        while let Some(job) = coordinator.prepare(now) {
            coordinator.commit(job.run(), now);
        }
        let answer = coordinator.events().pop();
        seconds.push(begun.elapsed().as_secs_f64());
        if !matches!(answer, Some(Event::Planned { plan, .. }) if plan.solved()) {
            return Err(format!("new goal {round} of seed {seed} was not planned").into());
        }
    }
    Ok(seconds)
}

/// A fleet that has just been given its goals.
fn set_off(seed: u64, robots: usize) -> Result<(Simulation, Trial)> {
    let trial = Trial::seeded(seed, robots)?;
    let options = Options { grid_radius: Some(0.15), ..trial.options.clone() };
    let mut coordinator = Coordinator::new(Settings { options, ..Settings::default() }, 1)?;
    coordinator.set_map(trial.map.clone(), 0.0);
    let goals = trial.request.tasks.iter().map(|task| Goal {
        robot: task.robot.clone(),
        start: Some(task.start),
        goal: task.goal,
    });
    coordinator.request("all".into(), goals.collect(), 0.0);

    let mut simulation = Simulation::new(coordinator, Network::default(), 0.05);
    for task in &trial.request.tasks {
        let settings =
            FollowerSettings { radius: Some(task.robot.radius), ..FollowerSettings::default() };
        let pose = Pose { position: task.start.position, yaw: task.start.yaw.unwrap_or(0.0) };
        let body = Body::new(pose, settings.limits, Delays::none());
        simulation.add(
            task.robot.clone(),
            body,
            Follower::new(&task.robot.name, settings, 1)?,
            0.01,
        );
    }
    (0..40).for_each(|_| simulation.step());
    Ok((simulation, trial))
}
