//! Giving routes on the lattice the times that make them safe for the real robots, by a temporal plan
//! graph (Hönig et al. 2016).
//!
//! Only the order in which robots use each node is kept. A robot sets off for a node as soon as it
//! can follow the node's last user without touching it, which is later round a corner than in a line.

use super::placement::Placement;
use super::route::{Route, passing_order};
use crate::fleet::problem::Problem;
use crate::geometry::{Motion, PLANNER_TOLERANCE, heading, unsafe_departures};
use crate::sipp::{Agent, Deadline, Path, PathLeg, Reservations};

/// Appends `routes` to `paths`, which end at their first stops. `None` if time runs out.
pub fn append(
    problem: &Problem,
    others: &Reservations,
    placement: &Placement,
    agents: &[Agent],
    routes: &[Route],
    paths: &mut [Path],
    deadline: &Deadline,
) -> Option<()> {
    let (lattice, margin) = (&placement.lattice, problem.time_margin);
    let arrivals = paths.iter().filter_map(|path| path.legs.last()).map(|leg| leg.arrival + margin);
    let all_entered = arrivals.fold(0.0, f64::max);
    // For each node, its last user and the move by which it left.
    let mut left_by: Vec<Option<(usize, Motion)>> = vec![None; lattice.node_count()];

    for (count, (member, index)) in passing_order(lattice, routes).into_iter().enumerate() {
        if count % 256 == 0 && deadline.has_passed() {
            return None;
        }
        let (old, new) = (routes[member][index - 1].node, routes[member][index].node);
        let agent = paths[member].continued_by(&agents[member]);
        let (from, to) = (agent.start, placement.position(new));
        let shape = Motion::between(from, to, 0.0, (to - from).norm() / agent.speed);
        let turned =
            agent.start_time + agent.turn_time(agent.start_heading, Some(heading(to - from)));
        let leaving = left_by[new as usize].filter(|&(user, _)| user != member);
        let behind = leaving.and_then(|(_, leaving)| {
            unsafe_departures(&shape, &leaving, placement.cell_size - PLANNER_TOLERANCE)
        });
        let departure = turned
            .max(all_entered)
            .max(behind.map_or(0.0, |times| times.end + margin))
            .max(problem.traffic(others, &agent).clear_for_good(from, to));
        left_by[old as usize] = Some((member, shape.starting_at(departure)));

        let arrival = departure + shape.end;
        let goes_straight_on = index > 1
            && lattice.direction(routes[member][index - 2].node, old)
                == lattice.direction(old, new);
        match paths[member].legs.last_mut() {
            Some(last) if goes_straight_on && departure == last.arrival => {
                (last.to, last.arrival) = (to, arrival);
            }
            _ => paths[member].legs.push(PathLeg { from, to, departure, arrival }),
        }
    }
    Some(())
}
