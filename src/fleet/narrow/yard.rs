//! The floor around a group, as a small graph on which one member drives while the others stand.

use super::Trip;
use crate::fleet::worker::Worker;
use crate::geometry::{PLANNER_TOLERANCE, Point, distance_to_segment};
use crate::map::Walls;
use crate::sipp::{Agent, Deadline, Graph, Reservations, Traffic};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};

const MOST_VERTICES: usize = 10_000;
/// Clearances are told apart in steps of this many planning diameters, and up to this many.
const CLEARANCE_STEP: f64 = 0.05;
const AMPLE_CLEARANCE: f64 = 1.5;

/// The floor around a group. Its first places are the members' starts, then their goals, and the
/// rest follow by their distance from those.
pub struct Yard {
    pub positions: Vec<Point>,
    pub steps: Vec<Vec<usize>>,
    /// The planning diameter of the largest member, in metres.
    pub widest: f64,
}

/// The beginning of a shortest way through an empty yard.
#[derive(Clone, Copy)]
pub struct Way {
    pub metres: f64,
    pub next: Option<usize>,
}

impl Yard {
    /// The first trips that `solve` finds for `group` in yards of `vertices_each` for each member.
    /// What stays in `fixed` is left out of the floor.
    pub fn solve_in(
        worker: &Worker,
        fixed: &Reservations,
        group: &[usize],
        vertices_each: &[usize],
        solve: impl Fn(&Self, &[Agent]) -> Option<Vec<Trip>>,
    ) -> Option<Vec<Trip>> {
        let problem = worker.problem;
        let agents: Vec<Agent> = group.iter().map(|&robot| problem.agents[robot]).collect();
        let radius = |robot: usize| problem.agents[robot].disc.radius;
        let largest = group.iter().copied().max_by(|&a, &b| radius(a).total_cmp(&radius(b)))?;
        let roadmap = worker.new_course(largest, &problem.agents[largest]).ok()?.graph.roadmap;
        let graph_of = |agent| Graph::new(agent, roadmap.clone(), problem.options.moves);
        let graphs: Vec<Graph> = agents.iter().map(graph_of).collect();
        let traffic = problem.traffic(fixed, &problem.agents[largest]);
        for each in vertices_each {
            let most = MOST_VERTICES.min(each * group.len());
            let yard = Self::around(&graphs, &traffic, most, &worker.deadline)?;
            let trips = solve(&yard, &agents);
            if trips.is_some() || yard.positions.len() < most {
                return trips;
            }
        }
        None
    }

    fn around(
        graphs: &[Graph],
        traffic: &Traffic,
        most: usize,
        deadline: &Deadline,
    ) -> Option<Self> {
        let ends = || graphs.iter().map(|g| &g.start).chain(graphs.iter().map(|g| &g.goal));
        let positions: Vec<Point> = ends().map(|end| end.position).collect();
        let widest = graphs.iter().map(|g| 2.0 * g.agent.disc.radius).fold(0.0, f64::max);
        let mut yard = Self { steps: vec![Vec::new(); positions.len()], positions, widest };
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

    /// The places that can be reached from `start`, by the fewest steps first, keeping the given
    /// metres from each of the places in `standing`.
    pub fn reachable(
        &self,
        start: usize,
        standing: &[(usize, f64)],
    ) -> impl Iterator<Item = usize> {
        let mut is_seen = vec![false; self.positions.len()];
        is_seen[start] = true;
        let mut queue = VecDeque::from([start]);
        std::iter::from_fn(move || {
            let here = queue.pop_front()?;
            for &next in &self.steps[here] {
                // Robots that start inside each other's margins may part.
                let passes = |&(other, apart): &(usize, f64)| {
                    let now = || (self.positions[other] - self.positions[start]).norm();
                    let apart = if here == start { apart.min(now()) } else { apart };
                    self.passes(here, next, other, apart)
                };
                if !is_seen[next] && standing.iter().all(passes) {
                    is_seen[next] = true;
                    queue.push_back(next);
                }
            }
            Some(here)
        })
    }

    /// The way from each place to `target`, by Dijkstra's algorithm.
    pub fn ways_to(&self, target: usize) -> Vec<Way> {
        let mut ways = vec![Way { metres: f64::INFINITY, next: None }; self.positions.len()];
        ways[target].metres = 0.0;
        // The bits of a length sort as the length does.
        let mut open = BinaryHeap::from([Reverse((0, target))]);
        while let Some(Reverse((_, here))) = open.pop() {
            for &there in &self.steps[here] {
                let step = (self.positions[here] - self.positions[there]).norm();
                let metres = ways[here].metres + step;
                if metres < ways[there].metres {
                    ways[there] = Way { metres, next: Some(here) };
                    open.push(Reverse((metres.to_bits(), there)));
                }
            }
        }
        ways
    }

    /// The first place of those farthest from `walls`: the middle of a room or of a junction.
    pub fn hub(&self, walls: &Walls) -> Option<usize> {
        (0..self.positions.len()).min_by_key(|&place| {
            let metres = walls.distance(self.positions[place], AMPLE_CLEARANCE * self.widest);
            Reverse((metres / self.widest / CLEARANCE_STEP) as u32)
        })
    }

    /// Whether the step from `a` to `b` stays `apart` metres from `place`.
    pub fn passes(&self, a: usize, b: usize, place: usize, apart: f64) -> bool {
        let [a, b, place] = [a, b, place].map(|index| self.positions[index]);
        distance_to_segment(place, a, b) >= apart - PLANNER_TOLERANCE / 2.0
    }
}

/// The `places` of all of `agents` but `member`, each with the metres that `member` must keep from it.
pub fn standing(agents: &[Agent], places: &[usize], member: usize) -> Vec<(usize, f64)> {
    let others = (0..agents.len()).filter(|&other| other != member);
    others
        .map(|other| (places[other], agents[member].disc.radius + agents[other].disc.radius))
        .collect()
}
