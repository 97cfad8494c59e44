//! The discrete problem: cells that each hold one robot of a group, and the steps between them.

use crate::fleet::problem::Problem;
use crate::geometry::Point;
use crate::sipp::{Agent, Deadline, Reservations, Roadmap, Traffic};
use std::collections::{HashMap, HashSet, VecDeque};

/// The most entries in the distance tables of a group, and the most nodes.
const MOST_DISTANCES: usize = 24_000_000;
const MOST_NODES: usize = 100_000;

/// Nodes numbered from 0, with a start, a goal and a distance table for each member of the group.
pub struct Lattice {
    pub cell_size: f64,
    pub starts: Vec<u32>,
    pub goals: Vec<u32>,
    positions: Vec<Point>,
    neighbours: Vec<Vec<u32>>,
    distances: Vec<Vec<u32>>,
}

impl Lattice {
    /// The lattice on which the largest of `agents` fits, without what `others` take for good.
    /// `None` if some member has no route on it, or if it is too large.
    pub fn new(
        problem: &Problem,
        others: &Reservations,
        agents: &[Agent],
        deadline: &Deadline,
    ) -> Option<Self> {
        let largest = agents.iter().max_by(|a, b| a.disc.radius.total_cmp(&b.disc.radius))?;
        let cell_size = problem.cell_size.max(2.0 * largest.disc.radius);
        let roadmap = problem.grids.roadmap(cell_size, largest.disc.radius).ok()?;
        let traffic = problem.traffic(others, largest);
        let starts = assign(&roadmap, &traffic, agents, |agent| agent.start)?;
        let goals = assign(&roadmap, &traffic, agents, |agent| agent.goal)?;

        let mut nodes = starts;
        let mut number_of: HashMap<u32, u32> = nodes.iter().copied().zip(0..).collect();
        let mut neighbours = Vec::new();
        let most = MOST_NODES.min(MOST_DISTANCES / agents.len());
        while let Some(&node) = nodes.get(neighbours.len()) {
            if neighbours.len() % 256 == 0 && deadline.has_passed() {
                return None;
            }
            let mut open = Vec::new();
            for next in roadmap.neighbours(node, Roadmap::CARDINAL) {
                let [a, b] = [node.min(next), node.max(next)].map(|end| roadmap.position(end));
                if (nodes.len() < most || number_of.contains_key(&next))
                    && traffic.clear_for_good(a, b).is_finite()
                {
                    open.push(*number_of.entry(next).or_insert_with(|| {
                        nodes.push(next);
                        nodes.len() as u32 - 1
                    }));
                }
            }
            neighbours.push(open);
        }

        let mut lattice = Self {
            cell_size,
            starts: (0..agents.len() as u32).collect(),
            goals: goals.iter().map(|goal| number_of.get(goal).copied()).collect::<Option<_>>()?,
            positions: nodes.iter().map(|&node| roadmap.position(node)).collect(),
            neighbours,
            distances: Vec::new(),
        };
        for member in 0..agents.len() {
            let table = lattice.distances_to(lattice.goals[member]);
            if table[member] == u32::MAX || deadline.has_passed() {
                return None;
            }
            lattice.distances.push(table);
        }
        Some(lattice)
    }

    pub fn node_count(&self) -> usize {
        self.positions.len()
    }

    pub fn position(&self, node: u32) -> Point {
        self.positions[node as usize]
    }

    pub fn neighbours(&self, node: u32) -> &[u32] {
        &self.neighbours[node as usize]
    }

    /// The steps from `node` to the goal of `member`.
    pub fn distance(&self, member: usize, node: u32) -> u32 {
        self.distances[member][node as usize]
    }

    fn distances_to(&self, goal: u32) -> Vec<u32> {
        let mut table = vec![u32::MAX; self.node_count()];
        table[goal as usize] = 0;
        let mut queue = VecDeque::from([goal]);
        while let Some(node) = queue.pop_front() {
            for &next in self.neighbours(node) {
                if table[next as usize] == u32::MAX {
                    table[next as usize] = table[node as usize] + 1;
                    queue.push_back(next);
                }
            }
        }
        table
    }
}

/// A node of its own for each agent, in sight of its `place`. The closest pairs are made first.
fn assign(
    roadmap: &Roadmap,
    traffic: &Traffic,
    agents: &[Agent],
    place: impl Fn(&Agent) -> Point,
) -> Option<Vec<u32>> {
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
    chosen.into_iter().collect()
}
