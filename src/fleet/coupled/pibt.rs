//! One step for a whole group, by priority inheritance with backtracking (Okumura et al. 2022).
//!
//! Robots may follow each other, but never in a closed ring: discs cannot all leave at once.

use super::corridor::Corridors;
use super::lattice::{Lattice, NONE};

/// Scratch space for finding steps on one lattice.
pub struct Stepper<'a> {
    lattice: &'a Lattice,
    /// The member at each node before and after the step.
    now: Vec<u32>,
    then: Vec<u32>,
    /// The node of each member after the step.
    next: Vec<u32>,
}

impl<'a> Stepper<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let empty = vec![NONE; lattice.node_count()];
        Self { lattice, now: empty.clone(), then: empty, next: Vec::new() }
    }

    /// Where the members go from `places`. They choose in `order`, and the first of them go to the
    /// nodes `forced`.
    pub fn step(
        &mut self,
        places: &[u32],
        order: &[u32],
        forced: &[u32],
        random: &mut fastrand::Rng,
    ) -> Option<Vec<u32>> {
        self.next = vec![NONE; places.len()];
        places.iter().zip(0..).for_each(|(&node, member)| self.now[node as usize] = member);
        let is_possible = order.iter().zip(forced).all(|(&member, &node)| self.claim(member, node))
            && order.iter().all(|&member| {
                self.next[member as usize] != NONE || self.choose(member, places, random)
            });
        places.iter().for_each(|&node| self.now[node as usize] = NONE);
        for &node in self.next.iter().filter(|&&node| node != NONE) {
            self.then[node as usize] = NONE;
        }
        is_possible.then(|| std::mem::take(&mut self.next))
    }

    /// Sends `member` to its best free node and pushes on whoever stands there. If it cannot move
    /// or stay, it takes its own node back and returns false.
    fn choose(&mut self, member: u32, places: &[u32], random: &mut fastrand::Rng) -> bool {
        let here = places[member as usize];
        let (mut options, mut count) = ([here; 5], 0);
        for node in self.lattice.neighbours(here) {
            options[count] = node;
            count += 1;
        }
        let options = &mut options[..=count];
        random.shuffle(options);
        options.sort_by_key(|&node| {
            (self.lattice.distance(member as usize, node), self.now[node as usize] != NONE)
        });
        let corridors = Corridors { lattice: self.lattice, occupants: &self.now };
        let partner = corridors.partner(member, here, options[0]);
        let partner = partner.filter(|&other| self.next[other as usize] == NONE);
        if partner.is_some() {
            // It backs away, and the partner follows.
            options.reverse();
        }
        for &node in options.iter() {
            if self.claim(member, node) {
                let other = self.now[node as usize];
                if other == NONE
                    || self.next[other as usize] != NONE
                    || self.choose(other, places, random)
                {
                    if let Some(other) = partner.filter(|&it| self.next[it as usize] == NONE)
                        && node == options[0]
                    {
                        self.claim(other, here);
                    }
                    return true;
                }
                self.next[member as usize] = NONE;
            }
        }
        (self.next[member as usize], self.then[here as usize]) = (here, member);
        false
    }

    /// Gives `node` to `member`, unless it is taken or that would close a ring.
    fn claim(&mut self, member: u32, node: u32) -> bool {
        if self.then[node as usize] != NONE {
            return false;
        }
        let mut ahead = self.now[node as usize];
        while ahead != NONE && ahead != member && self.next[ahead as usize] != NONE {
            ahead = self.now[self.next[ahead as usize] as usize];
            if ahead == member {
                return false;
            }
        }
        (self.next[member as usize], self.then[node as usize]) = (node, member);
        true
    }
}
