//! A group of robots on its lattice, and the way from routes there back to a schedule.
//!
//! Each robot drives to a node near its start, along its route, and from a node near its goal to the
//! goal itself.

use super::attempts::{Attempts, Errand};
use super::placement::Placement;
use super::route::Route;
use super::temporal_plan_graph;
use crate::fleet::schedule::Schedule;
use crate::fleet::worker::Worker;
use crate::geometry::{PLANNER_TOLERANCE, heading};
use crate::sipp::{Agent, Path};
use std::sync::Arc;

/// Robots that are planned as one, around the rest of a schedule.
pub struct Group<'a> {
    pub placement: Placement,
    robots: Vec<usize>,
    agents: Vec<Agent>,
    /// The schedule without the group.
    rest: Schedule<'a>,
    /// For each member, the way from its start to its first node.
    entries: Vec<Path>,
}

impl<'a> Group<'a> {
    /// The error lists the robots that have no route on the lattice, and is empty for any other
    /// failure.
    pub fn new(
        worker: &mut Worker,
        schedule: &Schedule<'a>,
        robots: &[usize],
    ) -> Result<Self, Vec<usize>> {
        let problem = worker.problem;
        let rest = schedule.without(robots);
        let agents: Vec<Agent> = robots.iter().map(|&robot| problem.agents[robot]).collect();
        let placement = Placement::new(problem, &rest.table, &agents, &worker.deadline)
            .map_err(|members| Vec::from_iter(members.iter().map(|&member| robots[member])))?;
        let entry = |(agent, &node): (&Agent, _)| {
            Some(Agent { goal: placement.position(node), goal_heading: None, ..*agent })
        };
        let stages: Vec<_> = agents.iter().zip(&placement.lattice.starts).map(entry).collect();
        let mut entries =
            vec![Path { cell_size: problem.cell_size, ..Path::default() }; robots.len()];
        let group = Self { placement, robots: robots.to_vec(), agents, rest, entries: Vec::new() };
        group.drive(worker, &stages, &mut entries).ok_or(Vec::new())?;
        Ok(Self { entries, ..group })
    }

    pub fn attempts(&self) -> Attempts<'_> {
        let errand = |(&robot, agent): (&usize, &Agent)| Errand {
            priority: self.rest.problem.profile(robot).priority,
            heading: heading(agent.goal - agent.start),
        };
        let errands = self.robots.iter().zip(&self.agents).map(errand).collect();
        Attempts::new(&self.placement.lattice, errands)
    }

    /// The schedule in which the group takes `routes`. A member whose route ends elsewhere than at
    /// its goal is missing in it.
    pub fn schedule(&self, worker: &mut Worker, routes: &[Route]) -> Option<Schedule<'a>> {
        let mut paths = self.entries.clone();
        temporal_plan_graph::append(
            worker.problem,
            &self.rest.table,
            &self.placement,
            &self.agents,
            routes,
            &mut paths,
            &worker.deadline,
        )?;
        let lattice = &self.placement.lattice;
        let exit = |member: usize| {
            let arrives = routes[member].last()?.node == lattice.goals[member];
            arrives.then(|| paths[member].continued_by(&self.agents[member]))
        };
        let exits: Vec<_> = lattice.members().map(exit).collect();
        self.drive(worker, &exits, &mut paths)
    }

    /// Extends each of `paths` by its stage, while the rest of the group stands where it is. Returns
    /// the schedule with those paths; a member with no stage is missing in it.
    fn drive(
        &self,
        worker: &mut Worker,
        stages: &[Option<Agent>],
        paths: &mut [Path],
    ) -> Option<Schedule<'a>> {
        let mut schedule = self.rest.clone();
        let enter = |schedule: &mut Schedule, member: usize, path: &Path| {
            let whole = || Path::new(&self.agents[member], path.legs.clone(), path.cell_size);
            schedule.set(self.robots[member], stages[member].map(|_| Arc::new(whole())));
        };
        (0..paths.len()).for_each(|member| enter(&mut schedule, member, &paths[member]));
        let to_drive = |member: usize| Some((member, snapped(stages[member]?)));
        let mut waiting: Vec<_> = (0..paths.len()).filter_map(to_drive).collect();
        waiting.retain(|(_, stage)| !self.may_stand(stage));
        while !waiting.is_empty() {
            let count = waiting.len();
            waiting.retain(|&(member, ref stage)| {
                if worker.deadline.has_passed() {
                    return true;
                }
                schedule.table.clear(self.robots[member]);
                let found = worker.find_stage(&schedule.table, self.robots[member], stage);
                if let Ok(stage) = &found {
                    paths[member].legs.extend(&stage.legs);
                    paths[member].cell_size = paths[member].cell_size.min(stage.cell_size);
                }
                enter(&mut schedule, member, &paths[member]);
                found.is_err()
            });
            if waiting.len() == count {
                return None;
            }
        }
        Some(schedule)
    }

    /// Whether `stage` begins at its goal, and nobody outside the group comes there any more.
    fn may_stand(&self, stage: &Agent) -> bool {
        let mut safe = Vec::new();
        let traffic = self.rest.problem.traffic(&self.rest.table, stage);
        traffic.safe_intervals(stage.start, stage.start_time, &mut safe);
        stage.start == stage.goal
            && safe
                .last()
                .is_some_and(|last| last.start <= stage.start_time && last.end.is_infinite())
    }
}

/// `agent`, with a goal that only rounding tells from its start made the start itself.
fn snapped(agent: Agent) -> Agent {
    let is_there = agent.span() < PLANNER_TOLERANCE;
    Agent { goal: if is_there { agent.start } else { agent.goal }, ..agent }
}
