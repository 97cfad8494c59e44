//! Emptying a narrow place and filling it again, for groups too large for a joint search.
//!
//! Every member first drives to a *siding*: a place where it shuts nobody in. From there the
//! instance is well-formed (Čáp et al. 2015), and the goals are filled from the innermost out.

use super::Trip;
use crate::fleet::worker::Worker;
use crate::geometry::{PLANNER_TOLERANCE, Point, distance_to_segment};
use crate::sipp::{Agent, Deadline, Graph, Reservations, Traffic};
use std::collections::{HashMap, VecDeque};

/// The vertices around the group that are looked at, for each member: first few, then many.
const VERTICES_EACH: [usize; 2] = [80, 500];
const MOST_VERTICES: usize = 10_000;
/// How many other vertices a siding may cut off: first hardly any, then a corner or a short aisle.
const MOST_CUT_OFF: [usize; 2] = [4, 40];

/// Trips that take `group` to its goals past what stays in `fixed`.
pub fn solve(worker: &Worker, fixed: &Reservations, group: &[usize]) -> Option<Vec<Trip>> {
    let (problem, deadline) = (worker.problem, &worker.deadline);
    let agents: Vec<Agent> = group.iter().map(|&robot| problem.agents[robot]).collect();
    let radius = |robot: usize| problem.agents[robot].disc.radius;
    let largest = group.iter().copied().max_by(|&a, &b| radius(a).total_cmp(&radius(b)))?;
    let roadmap = worker.new_course(largest, &problem.agents[largest]).ok()?.graph.roadmap;
    let graphs: Vec<Graph> = agents
        .iter()
        .map(|agent| Graph::new(agent, roadmap.clone(), problem.options.moves))
        .collect();
    let traffic = problem.traffic(fixed, &problem.agents[largest]);
    VERTICES_EACH.iter().find_map(|each| {
        let yard =
            Yard::around(&graphs, &traffic, MOST_VERTICES.min(each * group.len()), deadline)?;
        let sidings = yard.choose_sidings(group.len(), 2.0 * radius(largest), deadline)?;
        yard.trips(&agents, sidings)
    })
}

/// The floor around a group. Its first places are the members' starts, then their goals, and the
/// rest follow by their distance from those.
struct Yard {
    positions: Vec<Point>,
    steps: Vec<Vec<usize>>,
}

impl Yard {
    fn around(
        graphs: &[Graph],
        traffic: &Traffic,
        most: usize,
        deadline: &Deadline,
    ) -> Option<Self> {
        let ends = || graphs.iter().map(|g| &g.start).chain(graphs.iter().map(|g| &g.goal));
        let positions: Vec<Point> = ends().map(|end| end.position).collect();
        let mut yard = Self { steps: vec![Vec::new(); positions.len()], positions };
        let graph = &graphs[0];
        let mut unvisited: VecDeque<Vec<u32>> =
            ends().map(|end| graph.nodes_of(end).into()).collect();
        let mut index_of = HashMap::new();
        for here in 0.. {
            let Some(beside) = unvisited.pop_front() else { break };
            if deadline.has_passed() {
                return None;
            }
            for vertex in beside.into_iter().filter(|&vertex| !graph.is_joined_end(vertex)) {
                let position = graph.roadmap.position(vertex);
                if (yard.positions.len() >= most && !index_of.contains_key(&vertex))
                    || traffic.clear_for_good(yard.positions[here], position).is_infinite()
                {
                    continue;
                }
                let there = *index_of.entry(vertex).or_insert_with(|| {
                    let mut beside = Vec::new();
                    graph.neighbours(vertex, graph.moves, &mut beside);
                    unvisited.push_back(beside);
                    yard.positions.push(position);
                    yard.steps.push(Vec::new());
                    yard.positions.len() - 1
                });
                if !yard.steps[here].contains(&there) {
                    yard.steps[here].push(there);
                    yard.steps[there].push(here);
                }
            }
        }
        Some(yard)
    }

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
                    self.nearest(siding, &standing, |reached| after[reached].is_some()).is_some()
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
                let radii = |other: usize| agents[member].disc.radius + agents[other].disc.radius;
                let others = (0..agents.len()).filter(|&other| other != member);
                let standing: Vec<_> = others.map(|other| (places[other], radii(other))).collect();
                let target = self.nearest(places[member], &standing, |at| is_target(member, at));
                order.extend(target.map(|target| (member, target)));
                target.map(|target| places[member] = target).is_none()
            });
            if waiting.len() == before {
                return None;
            }
        }
        Some(order)
    }

    /// The target that the fewest steps lead to from `start`, keeping the given metres from each of
    /// the places in `standing`.
    fn nearest(
        &self,
        start: usize,
        standing: &[(usize, f64)],
        is_target: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut is_seen = vec![false; self.positions.len()];
        let mut queue = VecDeque::from([start]);
        while let Some(here) = queue.pop_front() {
            if is_target(here) {
                return Some(here);
            }
            for &next in &self.steps[here] {
                // Robots that start inside each other's margins may part.
                let passes = |&(other, apart): &(usize, f64)| {
                    let now = (self.positions[other] - self.positions[start]).norm();
                    self.passes(
                        here,
                        next,
                        other,
                        if here == start { apart.min(now) } else { apart },
                    )
                };
                if !is_seen[next] && standing.iter().all(passes) {
                    is_seen[next] = true;
                    queue.push_back(next);
                }
            }
        }
        None
    }

    /// Whether the step from `a` to `b` stays `apart` metres from `place`.
    fn passes(&self, a: usize, b: usize, place: usize, apart: f64) -> bool {
        let [a, b, place] = [a, b, place].map(|index| self.positions[index]);
        distance_to_segment(place, a, b) >= apart - PLANNER_TOLERANCE / 2.0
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
