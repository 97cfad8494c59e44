//! Sorting a queue where there are no sidings, as wagons are sorted in a railway yard.
//!
//! It is a best-first search over whole trips. A member drives either to its goal, or as deep into a
//! branch of the floor as it can, where later members may shut it in. The search is drawn towards
//! clearing the way for one member at a time, in the order of a [`Queue`].

use super::Trip;
use super::queue::Queue;
use super::yard::{Yard, standing};
use crate::fleet::worker::Worker;
use crate::sipp::{Agent, Deadline, Reservations};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

const MOST_MEMBERS: usize = 8;
/// The vertices around the group that are looked at, for each member. Fewer give shorter trips.
const VERTICES_EACH: [usize; 4] = [10, 20, 40, 80];
/// The most branches that one member is sent into from one arrangement.
const MOST_BRANCHES: usize = 4;
/// The most places that the search of one yard visits, over all its trips.
const MOST_VISITS: usize = 300_000;

struct Node {
    places: Vec<usize>,
    /// The node before, and the member that has moved since.
    parent: Option<(usize, usize)>,
    trips: usize,
}

/// Trips that take `group` to its goals past what stays in `fixed`.
pub fn solve(worker: &Worker, fixed: &Reservations, group: &[usize]) -> Option<Vec<Trip>> {
    if group.len() > MOST_MEMBERS {
        return None;
    }
    let search = |yard: &Yard, agents: &[Agent]| {
        let queue = Queue::new(yard, agents, yard.hub(worker.problem.grids.pixels())?);
        search(yard, agents, &queue, &worker.deadline)
    };
    Yard::solve_in(worker, fixed, group, &VERTICES_EACH, search)
}

fn search(yard: &Yard, agents: &[Agent], queue: &Queue, deadline: &Deadline) -> Option<Vec<Trip>> {
    let count = agents.len();
    let mut nodes = vec![Node { places: (0..count).collect(), parent: None, trips: 0 }];
    let mut seen = HashSet::from([queue.progress(&nodes[0].places).pattern]);
    let (mut open, mut visits) = (BinaryHeap::from([Reverse((0, 0))]), 0);
    while visits < MOST_VISITS && !deadline.has_passed() {
        let Reverse((_, index)) = open.pop()?;
        let Node { ref places, parent, trips } = nodes[index];
        let places = places.clone();
        if places.iter().copied().eq(count..2 * count) {
            return Some(trips_to(index, &nodes, yard, agents));
        }
        for member in (0..count).filter(|&member| parent.is_none_or(|(_, last)| last != member)) {
            let others = standing(agents, &places, member);
            let reached: Vec<usize> = yard.reachable(places[member], &others).collect();
            visits += reached.len() + count;
            let goal = reached.iter().copied().find(|&place| place == count + member);
            for to in goal.into_iter().chain(branch_ends(yard, reached)) {
                let mut next = places.clone();
                next[member] = to;
                let progress = queue.progress(&next);
                if seen.insert(progress.pattern) {
                    open.push(Reverse((trips + progress.to_go, nodes.len())));
                    nodes.push(Node {
                        places: next,
                        parent: Some((index, member)),
                        trips: trips + 1,
                    });
                }
            }
        }
    }
    None
}

/// The places of `reached` from which no step within it leads farther from the starts and goals.
fn branch_ends(yard: &Yard, mut reached: Vec<usize>) -> Vec<usize> {
    // A yard numbers its places by that distance.
    reached.sort_unstable();
    let mut ends: Vec<usize> = Vec::new();
    for &place in reached.iter().rev() {
        let leads_on = |next: &usize| *next > place && reached.binary_search(next).is_ok();
        let is_near =
            |&end: &usize| (yard.positions[end] - yard.positions[place]).norm() < yard.widest;
        if ends.len() < MOST_BRANCHES
            && !yard.steps[place].iter().any(leads_on)
            && !ends.iter().any(is_near)
        {
            ends.push(place);
        }
    }
    ends
}

fn trips_to(mut index: usize, nodes: &[Node], yard: &Yard, agents: &[Agent]) -> Vec<Trip> {
    let mut trips = Vec::new();
    while let Some((before, member)) = nodes[index].parent {
        let to = yard.positions[nodes[index].places[member]];
        // A place that only rounding tells from the goal is the goal.
        let is_goal = (to - agents[member].goal).norm() < crate::geometry::PLANNER_TOLERANCE;
        trips.push(Trip { member, to: if is_goal { agents[member].goal } else { to } });
        index = before;
    }
    trips.reverse();
    trips
}
