//! Laying a lattice over the map, and finding each robot's start and goal on it.

use super::lattice::{Lattice, NONE};
use crate::fleet::problem::Problem;
use crate::geometry::Point;
use crate::sipp::{Agent, Deadline, Reservations, Roadmap, Traffic};
use std::collections::HashSet;

/// The most entries in the distance tables of a group, at two bytes each.
const MOST_DISTANCES: usize = 128_000_000;
/// The most nodes, and the most for each member. A few robots need only the floor near them.
const MOST_NODES: usize = 1_100_000;
const NODES_PER_MEMBER: usize = 10_000;
const NODES_FOR_A_FEW: usize = 100_000;

/// A lattice and where it lies.
pub struct Placement {
    pub lattice: Lattice,
    pub cell_size: f64,
    positions: Vec<Point>,
}

/// How many nodes the lattice of a group of `members` may have.
pub fn most_nodes(members: usize) -> usize {
    let wanted = (members * NODES_PER_MEMBER).clamp(NODES_FOR_A_FEW, MOST_NODES);
    wanted.min(MOST_DISTANCES / members.max(1))
}

impl Placement {
    /// The lattice on which the largest of `agents` fits, without what `others` take for good.
    /// The error lists the members that have no route on it, and is empty for any other failure.
    pub fn new(
        problem: &Problem,
        others: &Reservations,
        agents: &[Agent],
        deadline: &Deadline,
    ) -> Result<Self, Vec<usize>> {
        let largest = agents.iter().max_by(|a, b| a.disc.radius.total_cmp(&b.disc.radius));
        let largest = largest.ok_or(Vec::new())?;
        let cell_size = problem.cell_size.max(2.0 * largest.disc.radius);
        let roadmap = problem.grids.roadmap(cell_size, largest.disc.radius).or(Err(Vec::new()))?;
        let traffic = problem.traffic(others, largest);
        let starts = assign(&roadmap, &traffic, agents, |agent| agent.start);
        let goals = assign(&roadmap, &traffic, agents, |agent| agent.goal);

        let sources = starts.iter().flatten().copied().collect();
        let cells = flood(&roadmap, &traffic, sources, most_nodes(agents.len()), deadline);
        let cells = cells.ok_or(Vec::new())?;
        // Numbering the nodes row by row keeps neighbours close in memory.
        let mut numbers = vec![0; roadmap.node_count() as usize];
        cells.iter().zip(1..).for_each(|(&(cell, _), number)| numbers[cell as usize] = number);
        let node_of = |cell: u32| numbers.get(cell as usize).and_then(|it: &u32| it.checked_sub(1));
        let beside: Vec<_> =
            cells.iter().map(|(_, next)| next.map(|it| node_of(it).unwrap_or(NONE))).collect();

        let [starts, goals] = [starts, goals]
            .map(|ends| Vec::from_iter(ends.iter().map(|it| it.and_then(node_of).unwrap_or(NONE))));
        let regions = regions(&beside);
        let stranded: Vec<usize> = (0..agents.len())
            .filter(|&member| {
                let [from, to] = [&starts, &goals].map(|ends| regions.get(ends[member] as usize));
                from.is_none() || from != to
            })
            .collect();
        if !stranded.is_empty() {
            return Err(stranded);
        }
        let lattice = Lattice::new(beside, [starts, goals], problem.threads, deadline);
        let positions = cells.iter().map(|&(cell, _)| roadmap.position(cell)).collect();
        Ok(Self { lattice: lattice.ok_or(Vec::new())?, cell_size, positions })
    }

    pub fn position(&self, node: u32) -> Point {
        self.positions[node as usize]
    }
}

/// About the `most` cells that are nearest to the cells in `found`, in the order of their numbers.
/// Each comes with the cell that it has a step to in each direction. `None` if time runs out.
fn flood(
    roadmap: &Roadmap,
    traffic: &Traffic,
    mut found: Vec<u32>,
    most: usize,
    deadline: &Deadline,
) -> Option<Vec<(u32, [u32; 4])>> {
    let mut is_found = vec![false; roadmap.node_count() as usize];
    found.iter().for_each(|&cell| is_found[cell as usize] = true);
    let mut cells = Vec::new();
    while let Some(&cell) = found.get(cells.len()) {
        if cells.len() % 256 == 0 && deadline.has_passed() {
            return None;
        }
        let mut beside = [NONE; 4];
        for direction in (0..4).filter(|direction| roadmap.steps(cell) >> direction & 1 == 1) {
            let next = roadmap.beside(cell, direction);
            let [a, b] = [cell.min(next), cell.max(next)].map(|end| roadmap.position(end));
            if traffic.clear_for_good(a, b).is_finite() {
                beside[direction] = next;
                if found.len() < most && !std::mem::replace(&mut is_found[next as usize], true) {
                    found.push(next);
                }
            }
        }
        cells.push((cell, beside));
    }
    cells.sort_unstable_by_key(|&(cell, _)| cell);
    Some(cells)
}

/// For each node, the first of the nodes that it has a route to.
fn regions(beside: &[[u32; 4]]) -> Vec<u32> {
    let (mut regions, mut front) = (vec![NONE; beside.len()], Vec::new());
    for first in 0..beside.len() as u32 {
        front.push(first);
        while let Some(node) = front.pop() {
            if let Some(region @ &mut NONE) = regions.get_mut(node as usize) {
                *region = first;
                front.extend(beside[node as usize]);
            }
        }
    }
    regions
}

/// A node of its own for each agent that can have one, in sight of its `place`. The closest
/// pairs are made first.
fn assign(
    roadmap: &Roadmap,
    traffic: &Traffic,
    agents: &[Agent],
    place: impl Fn(&Agent) -> Point,
) -> Vec<Option<u32>> {
    let mut pairs = Vec::new();
    for (member, agent) in agents.iter().enumerate() {
        let distance = |node| (roadmap.position(node) - place(agent)).norm();
        pairs.extend(
            roadmap.nodes_around(place(agent), 3).map(|node| (distance(node), member, node)),
        );
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut chosen, mut taken) = (vec![None; agents.len()], HashSet::new());
    for (_, member, node) in pairs {
        let (agent, position) = (&agents[member], roadmap.position(node));
        if chosen[member].is_none()
            && traffic.parked_at(position).is_none()
            && roadmap.grid().is_clear(
                place(agent),
                position,
                agent.disc.body.min(agent.room_at_start),
            )
            && taken.insert(node)
        {
            chosen[member] = Some(node);
        }
    }
    chosen
}
