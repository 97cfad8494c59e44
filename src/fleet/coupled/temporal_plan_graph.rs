//! Giving discrete steps the times that make them safe for discs, by a temporal plan graph (Hönig et
//! al. 2016).
//!
//! Only the order in which robots use each node is kept. A robot sets off for a node as soon as it
//! can follow the node's last user without touching it, which is later round a corner than in a line.

use super::lacam::Places;
use super::lattice::Lattice;
use crate::fleet::problem::Problem;
use crate::geometry::{Motion, PLANNER_TOLERANCE, heading, unsafe_departures};
use crate::sipp::{Agent, Deadline, Path, PathLeg, Reservations};

/// Appends `steps` to `paths`, which end at the first of them. `None` if time runs out.
pub fn append(
    problem: &Problem,
    others: &Reservations,
    lattice: &Lattice,
    agents: &[Agent],
    steps: &[Places],
    paths: &mut [Path],
    deadline: &Deadline,
) -> Option<()> {
    let margin = problem.time_margin;
    let arrivals = paths.iter().filter_map(|path| path.legs.last()).map(|leg| leg.arrival + margin);
    let all_entered = arrivals.fold(0.0, f64::max);
    let mut is_taken = vec![false; lattice.node_count()];
    lattice.starts.iter().for_each(|&node| is_taken[node as usize] = true);
    // For each node, its last user and the move by which it left.
    let mut left_by: Vec<Option<(usize, Motion)>> = vec![None; lattice.node_count()];

    for pair in steps.windows(2) {
        let (before, after) = (&pair[0], &pair[1]);
        let mut movers: Vec<usize> = (0..agents.len()).filter(|&m| before[m] != after[m]).collect();
        // A step has no rings, so each round frees the way for at least one more.
        while !movers.is_empty() {
            if deadline.has_passed() {
                return None;
            }
            movers.retain(|&member| {
                let (old, new) = (before[member] as usize, after[member] as usize);
                if is_taken[new] {
                    return true;
                }
                let agent = paths[member].continued_by(&agents[member]);
                let (from, to) = (agent.start, lattice.position(after[member]));
                let shape = Motion::between(from, to, 0.0, (to - from).norm() / agent.speed);
                let turned = agent.start_time
                    + agent.turn_time(agent.start_heading, Some(heading(to - from)));
                let behind =
                    left_by[new].filter(|&(user, _)| user != member).and_then(|(_, leaving)| {
                        unsafe_departures(&shape, &leaving, lattice.cell_size - PLANNER_TOLERANCE)
                    });
                let departure = turned
                    .max(all_entered)
                    .max(behind.map_or(0.0, |times| times.end + margin))
                    .max(problem.traffic(others, &agent).clear_for_good(from, to));
                paths[member].legs.push(PathLeg {
                    from,
                    to,
                    departure,
                    arrival: departure + shape.end,
                });
                left_by[old] = Some((member, shape.starting_at(departure)));
                (is_taken[old], is_taken[new]) = (false, true);
                false
            });
        }
    }
    Some(())
}
