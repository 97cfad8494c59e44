//! The discrete problem: cells that each hold one robot of a group, and the steps between them.

use crate::fleet::crew::Crew;
use crate::sipp::Deadline;

/// No node, or no member.
pub const NONE: u32 = u32::MAX;
/// The distance of a node that has no route.
const FAR: u16 = u16::MAX;
/// Fewer entries in the distance tables than this are not worth a thread.
const WORTH_A_THREAD: usize = 1_000_000;

/// Nodes numbered from 0, with a start, a goal and a distance table for each member of the group.
pub struct Lattice {
    pub starts: Vec<u32>,
    pub goals: Vec<u32>,
    /// For each node, the next one in each direction, counter-clockwise, or [`NONE`].
    beside: Vec<[u32; 4]>,
    distances: Vec<Vec<u16>>,
}

impl Lattice {
    /// `None` if some member has no route, or if time runs out.
    pub fn new(
        beside: Vec<[u32; 4]>,
        [starts, goals]: [Vec<u32>; 2],
        threads: usize,
        deadline: &Deadline,
    ) -> Option<Self> {
        let mut distances = vec![Vec::new(); goals.len()];
        let fill = |(tables, goals): &mut (&mut [Vec<u16>], &[u32])| {
            for (table, &goal) in tables.iter_mut().zip(*goals) {
                if !deadline.has_passed() {
                    *table = distances_to(&beside, goal);
                }
            }
        };
        let share = goals.len().div_ceil(threads).max(WORTH_A_THREAD / beside.len()).max(1);
        Crew::share_out(distances.chunks_mut(share).zip(goals.chunks(share)).collect(), fill);
        let has_route = |(table, &start): (&Vec<u16>, &u32)| {
            table.get(start as usize).is_some_and(|&steps| steps < FAR)
        };
        let is_whole = distances.iter().zip(&starts).all(has_route);
        is_whole.then_some(Self { starts, goals, beside, distances })
    }

    pub fn members(&self) -> std::ops::Range<usize> {
        0..self.starts.len()
    }

    pub fn node_count(&self) -> usize {
        self.beside.len()
    }

    /// The steps from `node`, each as its direction and the node that it leads to.
    #[inline]
    pub fn steps(&self, node: u32) -> impl Iterator<Item = (u8, u32)> + use<> {
        (0..4).zip(self.beside[node as usize]).filter(|&(_, next)| next != NONE)
    }

    #[inline]
    pub fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> + use<> {
        self.steps(node).map(|(_, next)| next)
    }

    /// The direction of the step between two neighbours.
    pub fn direction(&self, from: u32, to: u32) -> u8 {
        self.steps(from).find(|&(_, next)| next == to).map_or(0, |(direction, _)| direction)
    }

    /// The steps from `node` to the goal of `member`.
    #[inline]
    pub fn distance(&self, member: usize, node: u32) -> u32 {
        self.distances[member][node as usize].into()
    }

    /// The steps from the start of `member` to its goal.
    pub fn span(&self, member: usize) -> u32 {
        self.distance(member, self.starts[member])
    }
}

fn distances_to(beside: &[[u32; 4]], goal: u32) -> Vec<u16> {
    let mut table = vec![FAR; beside.len()];
    table[goal as usize] = 0;
    let (mut front, mut next_front) = (vec![goal], Vec::new());
    for steps in 1..FAR {
        for next in front.drain(..).flat_map(|node| beside[node as usize]) {
            if let Some(entry @ &mut FAR) = table.get_mut(next as usize) {
                *entry = steps;
                next_front.push(next);
            }
        }
        if next_front.is_empty() {
            break;
        }
        std::mem::swap(&mut front, &mut next_front);
    }
    table
}
