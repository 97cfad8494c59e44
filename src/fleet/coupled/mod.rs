//! Repair by moving a group together: a discrete solution on a lattice, retimed for discs.
//!
//! Each robot drives to a lattice node near its start, the group shuffles along the lattice, and
//! each robot drives from a node near its goal to the goal itself.

mod joint_a_star;
mod lacam;
mod lattice;
mod pibt;
mod temporal_plan_graph;

use super::schedule::{Protection, Schedule};
use super::worker::Worker;
use crate::sipp::{Agent, Path};
use lattice::Lattice;
use std::sync::Arc;

/// Plans all of `group` anew around the rest of `schedule`. If that fails, nothing is changed.
pub fn solve<'a>(
    worker: &mut Worker,
    schedule: &mut Schedule<'a>,
    group: &[usize],
    random: &mut fastrand::Rng,
) -> bool {
    let mut trial = schedule.clone();
    trial.protection = Protection::None;
    trial.take(group);
    trial.protection = schedule.protection;
    let is_solved = group.len() > 1 && attempt(worker, &mut trial, group, random).is_some();
    if is_solved {
        *schedule = trial;
    }
    is_solved
}

fn attempt(
    worker: &mut Worker,
    schedule: &mut Schedule,
    group: &[usize],
    random: &mut fastrand::Rng,
) -> Option<()> {
    let problem = worker.problem;
    let others = schedule.table.clone();
    let agents: Vec<Agent> = group.iter().map(|&robot| problem.agents[robot]).collect();
    let lattice = Lattice::new(problem, &others, &agents, &worker.deadline)?;

    let mut paths = vec![Path { cell_size: problem.cell_size, ..Path::default() }; group.len()];
    let entry = |member: usize| Agent {
        goal: lattice.position(lattice.starts[member]),
        goal_heading: None,
        ..agents[member]
    };
    let entries: Vec<Agent> = (0..group.len()).map(entry).map(snapped).collect();
    drive(worker, schedule, group, &entries, &mut paths)?;

    let steps = joint_a_star::solve(&lattice, &worker.deadline)
        .or_else(|| lacam::solve(&lattice, random, &worker.deadline))?;
    temporal_plan_graph::append(
        problem,
        &others,
        &lattice,
        &agents,
        &steps,
        &mut paths,
        &worker.deadline,
    )?;

    let exits: Vec<Agent> =
        paths.iter().zip(&agents).map(|(path, agent)| path.continued_by(agent)).collect();
    drive(worker, schedule, group, &exits.into_iter().map(snapped).collect::<Vec<_>>(), &mut paths)
}

/// `agent`, with a goal that only rounding tells from its start made the start itself.
fn snapped(agent: Agent) -> Agent {
    let is_there = agent.span() < crate::geometry::PLANNER_TOLERANCE;
    Agent { goal: if is_there { agent.start } else { agent.goal }, ..agent }
}

/// Extends each of `paths` by its stage, while the rest of the group stands where it is.
fn drive(
    worker: &mut Worker,
    schedule: &mut Schedule,
    group: &[usize],
    stages: &[Agent],
    paths: &mut [Path],
) -> Option<()> {
    let problem = worker.problem;
    let enter = |schedule: &mut Schedule, member: usize, path: &Path| {
        let whole = Path::new(&problem.agents[group[member]], path.legs.clone(), path.cell_size);
        schedule.set(group[member], Some(Arc::new(whole)));
    };
    let mut waiting: Vec<usize> = (0..group.len()).collect();
    waiting.iter().for_each(|&member| enter(schedule, member, &paths[member]));
    while !waiting.is_empty() {
        let count = waiting.len();
        waiting.retain(|&member| {
            if worker.deadline.has_passed() {
                return true;
            }
            schedule.table.clear(group[member]);
            let found = worker.find_stage(&schedule.table, group[member], &stages[member]);
            if let Ok(stage) = &found {
                paths[member].legs.extend(&stage.legs);
                paths[member].cell_size = paths[member].cell_size.min(stage.cell_size);
            }
            enter(schedule, member, &paths[member]);
            found.is_err()
        });
        if waiting.len() == count {
            return None;
        }
    }
    Some(())
}
