//! Emptying a narrow place and filling it again, for groups too large for a joint search.
//!
//! Every member first drives to a *siding*: a place where it shuts nobody in. From there the
//! instance is well-formed (Čáp et al. 2015), and the goals are filled from the innermost out.

use super::Trip;
use super::yard::{Yard, standing};
use crate::fleet::worker::Worker;
use crate::sipp::{Agent, Deadline, Reservations};

/// The vertices around the group that are looked at, for each member: first few, then many.
const VERTICES_EACH: [usize; 2] = [80, 500];
/// How many other vertices a siding may cut off: first hardly any, then a corner or a short aisle.
const MOST_CUT_OFF: [usize; 2] = [4, 40];

/// Trips that take `group` to its goals past what stays in `fixed`.
pub fn solve(worker: &Worker, fixed: &Reservations, group: &[usize]) -> Option<Vec<Trip>> {
    Yard::solve_in(worker, fixed, group, &VERTICES_EACH, |yard, agents| {
        yard.trips(agents, yard.choose_sidings(group.len(), yard.widest, &worker.deadline)?)
    })
}

impl Yard {
    /// The `count` nearest places that robots, which must be `apart` metres from each other, can
    /// all stand in while each of them can still reach the starts and the goals.
    fn choose_sidings(&self, count: usize, apart: f64, deadline: &Deadline) -> Option<Vec<usize>> {
        let ends = 0..2 * count;
        let is_near = |a: usize, b: usize| (self.positions[a] - self.positions[b]).norm() < apart;
        let mut sidings: Vec<usize> = Vec::new();
        // The steps that no siding blocks.
        let mut open = self.steps.clone();
        let mut areas = connected_areas(&open, ends.clone(), |_, _| true);
        for most_cut_off in MOST_CUT_OFF {
            for place in ends.end..self.positions.len() {
                if deadline.has_passed() {
                    return None;
                } else if areas[place].is_none()
                    || ends
                        .clone()
                        .chain(sidings.iter().copied())
                        .any(|other| is_near(other, place))
                {
                    continue;
                }
                let is_open = |a: usize, b: usize| self.passes(a, b, place, apart);
                let after = connected_areas(&open, ends.clone(), is_open);
                let is_cut_off =
                    |&other: &usize| areas[other] != after[other] && !is_near(other, place);
                if areas[ends.clone()] != after[ends.clone()]
                    || (0..areas.len()).filter(is_cut_off).count() > most_cut_off
                {
                    continue;
                }
                sidings.push(place);
                let can_leave = |&siding: &usize| {
                    let others = sidings.iter().filter(|&&other| other != siding);
                    let standing: Vec<_> = others.map(|&other| (other, apart)).collect();
                    self.reachable(siding, &standing).any(|reached| after[reached].is_some())
                };
                if !sidings.iter().all(can_leave) {
                    sidings.pop();
                } else if sidings.len() == count {
                    return Some(sidings);
                } else {
                    open.iter_mut()
                        .enumerate()
                        .for_each(|(a, steps)| steps.retain(|&b| is_open(a, b)));
                    areas = after;
                }
            }
        }
        None
    }

    /// The trips from the starts to `sidings`, and from there to the goals.
    fn trips(&self, agents: &[Agent], mut sidings: Vec<usize>) -> Option<Vec<Trip>> {
        let count = agents.len();
        let starts = (0..count).collect();
        let outwards = self.leave(agents, starts, |_, place| sidings.contains(&place))?;
        outwards.iter().for_each(|&(member, siding)| sidings[member] = siding);
        // Filling the goals is leaving them, backwards.
        let goals = (count..2 * count).collect();
        let inwards = self.leave(agents, goals, |member, place| place == sidings[member])?;
        let inwards = inwards.into_iter().rev().map(|(member, _)| (member, count + member));
        let trips = outwards.into_iter().chain(inwards);
        Some(trips.map(|(member, place)| Trip { member, to: self.positions[place] }).collect())
    }

    /// An order in which the members can each drive from `places` to a target, and those targets.
    fn leave(
        &self,
        agents: &[Agent],
        mut places: Vec<usize>,
        is_target: impl Fn(usize, usize) -> bool,
    ) -> Option<Vec<(usize, usize)>> {
        let mut waiting: Vec<usize> = (0..agents.len()).collect();
        let mut order = Vec::new();
        while !waiting.is_empty() {
            let before = waiting.len();
            waiting.retain(|&member| {
                let standing = standing(agents, &places, member);
                let target =
                    self.reachable(places[member], &standing).find(|&at| is_target(member, at));
                order.extend(target.map(|target| (member, target)));
                target.map(|target| places[member] = target).is_none()
            });
            if waiting.len() == before {
                return None;
            }
        }
        Some(order)
    }
}

/// For each place, the first of `seeds` that open steps join it to.
fn connected_areas(
    steps: &[Vec<usize>],
    seeds: std::ops::Range<usize>,
    is_open: impl Fn(usize, usize) -> bool,
) -> Vec<Option<usize>> {
    let mut areas = vec![None; steps.len()];
    for seed in seeds {
        let mut stack = Vec::from_iter(areas[seed].is_none().then_some(seed));
        areas[seed].get_or_insert(seed);
        while let Some(here) = stack.pop() {
            for &next in &steps[here] {
                if areas[next].is_none() && is_open(here, next) {
                    areas[next] = Some(seed);
                    stack.push(next);
                }
            }
        }
    }
    areas
}
