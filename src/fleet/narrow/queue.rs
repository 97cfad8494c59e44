//! The order in which a group must fill its goals, and how far an arrangement is from that.
//!
//! The goals that lie deepest, seen from the roomiest place of the yard, come first. A robot that
//! took its goal out of turn would shut the deeper ones off.

use super::yard::Yard;
use crate::sipp::Agent;
use std::cmp::Reverse;

pub struct Queue<'a> {
    yard: &'a Yard,
    agents: &'a [Agent],
    /// The members, from the one with the deepest goal on.
    order: Vec<usize>,
    /// For each member and each place, the next place on a shortest way to the member's goal.
    ways: Vec<Vec<Option<usize>>>,
}

/// How far an arrangement has come.
pub struct Progress {
    /// About how many trips are still needed; 0 if every member is at its goal.
    pub to_go: usize,
    /// The places of the members. Those whose turn has not come are only in the way, so it does not
    /// say which of them stands where.
    pub pattern: Vec<usize>,
}

impl<'a> Queue<'a> {
    /// The queue as it is seen from the place `hub`.
    pub fn new(yard: &'a Yard, agents: &'a [Agent], hub: usize) -> Self {
        let (count, to_hub) = (agents.len(), yard.ways_to(hub));
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|member| Reverse(to_hub[count + member].metres.to_bits()));
        let ways_to = |goal| yard.ways_to(goal).iter().map(|way| way.next).collect();
        Self { yard, agents, order, ways: (count..2 * count).map(ways_to).collect() }
    }

    /// The progress of members that stand at `places`.
    pub fn progress(&self, places: &[usize]) -> Progress {
        let count = self.order.len();
        let mut pattern: Vec<usize> = self.order.iter().map(|&member| places[member]).collect();
        for (turn, &member) in self.order.iter().enumerate() {
            let goal = count + member;
            let shuts_in = |other: usize| self.blocks((member, goal), (other, places[other]));
            let is_in_the_way = |&&other: &&usize| {
                self.blocks((other, places[other]), (member, places[member])) || shuts_in(other)
            };
            let in_the_way = self.order[turn + 1..].iter().filter(is_in_the_way).count();
            if places[member] != goal || in_the_way > 0 {
                pattern[turn + 1..].sort_unstable();
                // In each later turn, all who are left may have to move.
                let left = count - turn;
                return Progress { to_go: left * (left + 1) / 2 + in_the_way, pattern };
            }
        }
        Progress { to_go: 0, pattern }
    }

    /// Whether the member `stander` at `place` blocks the way of `driver` from `from` to its goal.
    fn blocks(&self, (stander, place): (usize, usize), (driver, mut from): (usize, usize)) -> bool {
        let apart = self.agents[stander].disc.radius + self.agents[driver].disc.radius;
        while let Some(next) = self.ways[driver][from] {
            if !self.yard.passes(from, next, place, apart) {
                return true;
            }
            from = next;
        }
        false
    }
}
