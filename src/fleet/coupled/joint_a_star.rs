//! Weighted A* over the joint places of a handful of robots, of which one moves at a time.
//!
//! It solves puzzles, such as reversing a queue in a dead end, in which [`lacam`](super::lacam)
//! loses its way. The temporal plan graph lets the moves overlap again.

use super::lacam::Places;
use super::lattice::Lattice;
use crate::sipp::Deadline;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

const MOST_MEMBERS: usize = 8;
const MOST_ARRANGEMENTS: usize = 200_000;
/// How much more the steps still to go count than those taken.
const GREED: u32 = 3;

/// The places of the group after each move, if it is small and its search stays so.
pub fn solve(lattice: &Lattice, deadline: &Deadline) -> Option<Vec<Places>> {
    let members = lattice.starts.len();
    let mut first = [u32::MAX; MOST_MEMBERS];
    first.get_mut(..members)?.copy_from_slice(&lattice.starts);
    let to_go = |places: &[u32]| (0..members).map(|m| lattice.distance(m, places[m])).sum::<u32>();
    // Each arrangement with its parent and the moves that led to it.
    let mut found = vec![(first, None, 0)];
    let mut seen = HashSet::from([first]);
    let mut open = BinaryHeap::from([(Reverse(0), 0)]);
    while found.len() < MOST_ARRANGEMENTS && !deadline.has_passed() {
        let (_, index) = open.pop()?;
        let (places, _, moves) = found[index];
        if to_go(&places) == 0 {
            let way_back = std::iter::successors(Some(index), |&index| found[index].1);
            let mut steps: Vec<Places> =
                way_back.map(|index| found[index].0[..members].into()).collect();
            steps.reverse();
            return Some(steps);
        }
        for member in 0..members {
            for node in lattice.neighbours(places[member]) {
                let mut next = places;
                next[member] = node;
                if !places.contains(&node) && seen.insert(next) {
                    open.push((Reverse(moves + 1 + GREED * to_go(&next)), found.len()));
                    found.push((next, Some(index), moves + 1));
                }
            }
        }
    }
    None
}
