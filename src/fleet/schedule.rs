//! A plan in the making: the paths found so far, and their reservations.

use super::problem::Problem;
use crate::geometry::Motion;
use crate::sipp::{Path, Reservations};
use std::f64::consts::PI;
use std::sync::Arc;

/// How many of its own diameters a robot could drive while its start is briefly protected.
const BRIEF_DIAMETERS: f64 = 3.0;

/// Some robots, each with a path or without.
pub type Change = Vec<(usize, Option<Arc<Path>>)>;

/// How long the others keep away from the start of a robot that has no path yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    /// Not at all.
    None,
    /// Long enough to turn and get away. This gives the cheapest plans.
    Brief,
    /// For ever. This makes prioritized planning complete on well-formed instances.
    Lasting,
}

/// Paths that are safe together. A robot without one is *missing*, or *parked* at its start for
/// good; the schedule is a safe plan once no robot is missing.
#[derive(Clone)]
pub struct Schedule<'a> {
    pub problem: &'a Problem<'a>,
    pub table: Reservations,
    pub protection: Protection,
    /// Whether the whole fleet was planned on the lattice.
    pub is_crowd: bool,
    paths: Vec<Option<Arc<Path>>>,
    parked: Vec<bool>,
}

impl<'a> Schedule<'a> {
    /// No paths yet. The robots that have been refused are parked.
    pub fn new(problem: &'a Problem<'a>, protection: Protection) -> Self {
        let parked = problem.robots().map(|robot| problem.refusal(robot).is_some()).collect();
        let paths = vec![None; problem.agents.len()];
        let table = problem.obstacle_table();
        let mut schedule = Self { problem, table, protection, is_crowd: false, paths, parked };
        problem.robots().for_each(|robot| schedule.set(robot, None));
        schedule
    }

    /// A copy in which `group` has no paths, and nothing keeps others off its starts.
    pub fn without(&self, group: &[usize]) -> Self {
        let mut is_left_out = vec![false; self.paths.len()];
        group.iter().for_each(|&robot| is_left_out[robot] = true);
        // Adding the rest to a new table is quicker than clearing a large group from a full one.
        let (table, paths) = (self.problem.obstacle_table(), vec![None; self.paths.len()]);
        let mut rest = Self { table, paths, parked: self.parked.clone(), ..*self };
        for robot in self.problem.robots().filter(|&robot| !is_left_out[robot]) {
            rest.set(robot, self.paths[robot].clone());
        }
        rest
    }

    pub fn path(&self, robot: usize) -> Option<&Arc<Path>> {
        self.paths.get(robot)?.as_ref()
    }

    pub fn is_parked(&self, robot: usize) -> bool {
        self.parked[robot]
    }

    pub fn is_missing(&self, robot: usize) -> bool {
        self.paths[robot].is_none() && !self.parked[robot]
    }

    pub fn missing(&self) -> Vec<usize> {
        self.problem.robots().filter(|&robot| self.is_missing(robot)).collect()
    }

    /// The robots that have a path, the earliest to arrive first.
    pub fn by_arrival(&self) -> Vec<usize> {
        let mut robots =
            Vec::from_iter(self.problem.robots().filter(|&it| self.path(it).is_some()));
        robots.sort_by(|&a, &b| self.cost_of([a]).total_cmp(&self.cost_of([b])));
        robots
    }

    /// The sum of the costs of those of `robots` that have a path.
    pub fn cost_of(&self, robots: impl IntoIterator<Item = usize>) -> f64 {
        robots.into_iter().filter_map(|robot| self.path(robot)).map(|path| path.cost).sum()
    }

    /// Gives `robot` a path, or takes it away and protects the start.
    pub fn set(&mut self, robot: usize, path: Option<Arc<Path>>) {
        let agent = &self.problem.agents[robot];
        self.table.clear(robot);
        if let Some(path) = &path {
            self.parked[robot] = false;
            self.table.add(robot, agent.disc, &path.motions(agent));
        } else if self.parked[robot] || self.protection == Protection::Lasting {
            self.table.add(robot, agent.disc, &[self.staying(robot)]);
        } else if self.protection == Protection::Brief {
            let driving = BRIEF_DIAMETERS * 2.0 * agent.disc.radius / agent.speed;
            let turning = agent.turn_time(agent.start_heading.map(|_| 0.0), Some(PI));
            self.table.add(
                robot,
                agent.disc,
                &[Motion::standing(agent.start, 0.0, driving + turning)],
            );
        }
        self.paths[robot] = path;
    }

    /// Parks `robot` for good. Those whose paths led through its start go missing, and are returned.
    pub fn park(&mut self, robot: usize) -> Vec<usize> {
        self.table.clear(robot);
        let evicted = self.planned_in_the_way(robot, &[self.staying(robot)]);
        self.parked[robot] = true;
        evicted.iter().chain([&robot]).for_each(|&robot| self.set(robot, None));
        evicted
    }

    /// Makes a parked robot missing again.
    pub fn unpark(&mut self, robot: usize) {
        self.parked[robot] = false;
        self.set(robot, None);
    }

    /// Parks the robots that have been refused since this schedule was made.
    pub fn park_refused(&mut self) {
        for robot in self.problem.robots() {
            if !self.parked[robot] && self.problem.refusal(robot).is_some() {
                self.park(robot);
            }
        }
    }

    /// The other owners that `robot` would collide with on `motions`.
    pub fn in_the_way(&self, robot: usize, motions: &[Motion]) -> Vec<usize> {
        let traffic = self.problem.traffic(&self.table, &self.problem.agents[robot]);
        let mut owners = traffic.conflicts(motions);
        owners.retain(|&owner| owner != robot);
        owners
    }

    /// Those of them that are robots with a path.
    pub fn planned_in_the_way(&self, robot: usize, motions: &[Motion]) -> Vec<usize> {
        let mut owners = self.in_the_way(robot, motions);
        owners.retain(|&owner| self.path(owner).is_some());
        owners
    }

    /// `robot` standing at its start for ever.
    pub fn staying(&self, robot: usize) -> Motion {
        Motion::standing(self.problem.agents[robot].start, 0.0, f64::INFINITY)
    }

    /// Takes away the paths of `group`, and returns them for [`restore`](Self::restore).
    pub fn take(&mut self, group: &[usize]) -> Change {
        let taken = group.iter().map(|&robot| (robot, self.paths[robot].clone())).collect();
        group.iter().for_each(|&robot| self.set(robot, None));
        taken
    }

    pub fn restore(&mut self, taken: Change) {
        taken.into_iter().for_each(|(robot, path)| self.set(robot, path));
    }
}
