//! Passing in a corridor that is one node wide: one member backs out and the other follows, until
//! there is room for them to change places. This is the swap of LaCAM* (Okumura 2023).

use super::lattice::{Lattice, NONE};

/// The lattice, with the member that stands on each node.
pub struct Corridors<'a> {
    pub lattice: &'a Lattice,
    pub occupants: &'a [u32],
}

/// Where a corridor goes on.
enum Ahead {
    DeadEnd,
    Node(u32),
    Junction,
}

impl Corridors<'_> {
    /// The neighbour that `member`, which wants to go from `here` to `next`, should back away for:
    /// one that comes towards it, or one behind it that must go deeper in.
    pub fn partner(&self, member: u32, here: u32, next: u32) -> Option<u32> {
        if next == here {
            return None;
        }
        let partner_on = |node: u32| {
            let other = self.occupants[node as usize];
            let [pusher, pushed] = if node == next { [member, other] } else { [other, member] };
            (other != NONE && self.must_pass(pusher, pushed, here, next)).then_some(other)
        };
        let behind = self.lattice.neighbours(here).filter(|&node| node != next);
        let partner = [next].into_iter().chain(behind).find_map(partner_on)?;
        self.leads_to_a_junction(next, here).then_some(partner)
    }

    /// Whether `pusher`, going from `from` to `to`, would drive `pushed` down a corridor to a place
    /// from which it has to come back past it.
    fn must_pass(&self, pusher: u32, pushed: u32, mut from: u32, mut to: u32) -> bool {
        let to_go = |member: u32, node| self.lattice.distance(member as usize, node);
        while to_go(pusher, to) < to_go(pusher, from) {
            match self.ahead(from, to) {
                Ahead::Junction => return false,
                Ahead::Node(node) => (from, to) = (to, node),
                Ahead::DeadEnd => return to_go(pushed, from) < to_go(pushed, to),
            }
        }
        to_go(pusher, from) == 0 && to_go(pushed, from) < to_go(pushed, to)
    }

    fn leads_to_a_junction(&self, first: u32, second: u32) -> bool {
        let (mut from, mut to) = (first, second);
        while to != first {
            match self.ahead(from, to) {
                Ahead::Junction => return true,
                Ahead::Node(node) => (from, to) = (to, node),
                Ahead::DeadEnd => break,
            }
        }
        false
    }

    /// What follows the step from `from` to `to`. A niche in which a member has arrived is no way.
    fn ahead(&self, from: u32, to: u32) -> Ahead {
        let is_filled_niche = |node: u32| {
            self.lattice.goals.get(self.occupants[node as usize] as usize) == Some(&node)
                && self.lattice.neighbours(node).count() == 1
        };
        let mut ways = self.lattice.neighbours(to).filter(|&it| it != from && !is_filled_niche(it));
        match (ways.next(), ways.next()) {
            (None, _) => Ahead::DeadEnd,
            (Some(node), None) => Ahead::Node(node),
            _ => Ahead::Junction,
        }
    }
}
