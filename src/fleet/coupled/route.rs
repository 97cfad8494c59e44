//! Timed routes on the lattice, for discs that fill a cell, all drive at one speed and turn at once.

use super::lattice::{Lattice, NONE};

/// Time in whole numbers, so that it compares exactly.
pub type Ticks = u32;
/// The time for one step.
pub const STEP: Ticks = 70;
/// That time multiplied by the square root of 2, rounded up.
const CORNER: Ticks = 99;
/// The longest [`headway`].
pub const LONGEST_HEADWAY: Ticks = 2 * STEP;
/// Later than any plan ends, with room to add to it.
pub const NEVER: Ticks = Ticks::MAX / 4;

/// The least time between one disc leaving a node and the next one reaching it, by the directions
/// in which they drive. In a line they may touch all the way, and round a corner only once.
#[inline]
pub fn headway(leaving: u8, entering: u8) -> Ticks {
    [STEP, CORNER, LONGEST_HEADWAY, CORNER][usize::from(leaving.wrapping_sub(entering) % 4)]
}

/// A stay on a node, which may take no time.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub node: u32,
    pub arrival: Ticks,
}

/// The stops of one member from its start to its goal. It leaves each a step before it reaches the
/// next.
pub type Route = Vec<Stop>;

/// When the member reaches its goal for good; 0 if it has no route.
pub fn cost(route: &[Stop]) -> Ticks {
    route.last().map_or(0, |stop| stop.arrival)
}

pub fn sum_of_costs(routes: &[Route]) -> u64 {
    routes.iter().map(|route| u64::from(cost(route))).sum()
}

/// The routes through `steps`, which give the node of each member at one moment after another.
pub fn from_steps(lattice: &Lattice, steps: &[impl AsRef<[u32]>]) -> Vec<Route> {
    let mut routes = vec![Route::new(); lattice.starts.len()];
    for (places, count) in steps.iter().zip(0..) {
        for (route, &node) in routes.iter_mut().zip(places.as_ref()) {
            if route.last().is_none_or(|stop| stop.node != node) {
                route.push(Stop { node, arrival: count * STEP });
            }
        }
    }
    pull_forward(lattice, &mut routes);
    routes
}

/// Every move, as a member and the index of the stop that it leads to. Each comes after the move
/// that clears its node, so they could be made one at a time.
pub fn passing_order(lattice: &Lattice, routes: &[Route]) -> Vec<(usize, usize)> {
    let mut moves = Vec::new();
    let mut user = vec![NONE; lattice.node_count()];
    for (route, member) in routes.iter().zip(0_u32..) {
        user[route[0].node as usize] = member;
        moves.extend(route[1..].iter().map(|stop| (stop.arrival, member)));
    }
    moves.sort_unstable();
    let (mut order, mut reached) = (Vec::with_capacity(moves.len()), vec![0; routes.len()]);
    let mut queue = Vec::new();
    for (arrival, first) in moves {
        // Those in a queue move at the same time, and the one at its head is listed first.
        let mut member = first as usize;
        while let Some(next) = routes.get(member).and_then(|route| route.get(reached[member] + 1))
            && next.arrival == arrival
        {
            queue.push(member);
            member = user[next.node as usize] as usize;
        }
        while let Some(member) = queue.pop() {
            user[routes[member][reached[member]].node as usize] = NONE;
            reached[member] += 1;
            user[routes[member][reached[member]].node as usize] = member as u32;
            order.push((member, reached[member]));
        }
    }
    order
}

/// Gives every move the earliest time that keeps the order of visits to each node.
pub fn pull_forward(lattice: &Lattice, routes: &mut [Route]) {
    let mut last_left = vec![None; lattice.node_count()];
    for (member, index) in passing_order(lattice, routes) {
        let (from, to) = (routes[member][index - 1], &mut routes[member][index]);
        let direction = lattice.direction(from.node, to.node);
        let free = last_left[to.node as usize]
            .map_or(0, |(departure, leaving)| departure + headway(leaving, direction));
        to.arrival = free.max(from.arrival + STEP);
        last_left[from.node as usize] = Some((to.arrival - STEP, direction));
    }
}
