//! Weighted A* over the places of a few robots at once, of which one takes a step at a time
//! (operator decomposition, Standley 2010). Each robot keeps to its own graph, landmarks included.

use super::Trip;
use crate::fleet::worker::Worker;
use crate::geometry::{PLANNER_TOLERANCE, Point, distance_to_segment};
use crate::sipp::{Course, Deadline, Reservations, Traffic};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MOST_MEMBERS: usize = 3;
/// The most arrangements that a search keeps: for robots without a path, and to beat a known cost.
const MOST_NODES: (usize, usize) = (100_000, 30_000);
/// How much more the seconds still to go count than those spent.
const WEIGHT: f64 = 1.3;
/// Robots within this many times their two radii are taken to wait for each other.
const NEAR: f64 = 1.5;

/// For each member, the index of its place.
type Arrangement = [u32; MOST_MEMBERS];

#[derive(Clone, Copy)]
struct Node {
    places: Arrangement,
    /// Roughly when each member is at its place, in seconds. Their sum is the g-value.
    clocks: [f32; MOST_MEMBERS],
    parent: u32,
}

/// One step of one member.
struct Step {
    member: usize,
    from: Point,
    to: Point,
}

/// Trips that take `group` to its goals past what stays in `fixed`, for less than about `most_cost`.
pub fn solve(
    worker: &mut Worker,
    fixed: &Reservations,
    group: &[usize],
    most_cost: f64,
) -> Option<Vec<Trip>> {
    if group.len() > MOST_MEMBERS {
        return None;
    }
    let problem = worker.problem;
    let member = |&robot: &usize| {
        let traffic = problem.traffic(fixed, &problem.agents[robot]);
        Some(Member::new(worker.new_course(robot, &problem.agents[robot]).ok()?, traffic))
    };
    let mut members: Vec<Member> = group.iter().map(member).collect::<Option<_>>()?;
    let steps = search(&mut members, most_cost, &worker.deadline)?;
    Some(into_trips(&steps, &members))
}

fn search(members: &mut [Member], most_cost: f64, deadline: &Deadline) -> Option<Vec<Step>> {
    let most_nodes = if most_cost.is_finite() { MOST_NODES.1 } else { MOST_NODES.0 };
    let g = |node: &Node| node.clocks[0] + node.clocks[1] + node.clocks[2];
    let mut nodes =
        vec![Node { places: [0; MOST_MEMBERS], clocks: [0.0; MOST_MEMBERS], parent: 0 }];
    let mut best = HashMap::from([(nodes[0].places, 0_u32)]);
    let mut open = BinaryHeap::from([Reverse((0, 0_u32))]);
    while nodes.len() < most_nodes && !deadline.has_passed() {
        let Reverse((_, index)) = open.pop()?;
        let node = nodes[index as usize];
        if best[&node.places] != index {
            continue;
        } else if members.iter().zip(node.places).all(|(member, place)| member.is_goal(place)) {
            return Some(steps_to(index, &nodes, members));
        }
        let to_go =
            |members: &[Member], member: usize| members[member].place(node.places[member]).to_go;
        for mover in 0..members.len() {
            let others = (0..members.len()).filter(|&other| other != mover);
            let h_of_others: f64 = others.map(|other| to_go(members, other)).sum();
            for to in members[mover].steps_from(node.places[mover]) {
                let Some(next) = after_step(members, &node, mover, to) else { continue };
                let h = h_of_others + members[mover].place(to).to_go;
                let known = || best.get(&next.places).map(|&known| g(&nodes[known as usize]));
                // A small gain is not worth searching on from an arrangement again.
                if f64::from(g(&next)) + h < most_cost
                    && known().is_none_or(|g_old| g(&next) < 0.95 * g_old)
                {
                    let f = f64::from(g(&next)) + WEIGHT * h;
                    best.insert(next.places, nodes.len() as u32);
                    open.push(Reverse((f.to_bits(), nodes.len() as u32)));
                    nodes.push(Node { parent: index, ..next });
                }
            }
        }
    }
    None
}

/// `node` after `mover` has stepped to its place `to`, unless another member is in the way.
fn after_step(members: &[Member], node: &Node, mover: usize, to: u32) -> Option<Node> {
    let position = |member: usize| members[member].place(node.places[member]).position;
    let (from, there) = (position(mover), members[mover].place(to).position);
    let duration = members[mover].course.graph.driving_time(from, there) as f32;
    let mut next = *node;
    next.places[mover] = to;
    next.clocks[mover] += duration;
    for other in (0..members.len()).filter(|&other| other != mover) {
        let radii = members[mover].radius() + members[other].radius();
        let gap = distance_to_segment(position(other), from, there);
        // Robots that start inside each other's margins may part.
        if gap < radii.min((position(other) - from).norm()) - PLANNER_TOLERANCE / 2.0 {
            return None;
        } else if gap < NEAR * radii {
            next.clocks[mover] = next.clocks[mover].max(node.clocks[other]);
            if !members[other].is_goal(node.places[other]) {
                next.clocks[other] = node.clocks[other].max(node.clocks[mover]);
            }
        }
    }
    Some(next)
}

fn steps_to(mut index: u32, nodes: &[Node], members: &[Member]) -> Vec<Step> {
    let mut steps = Vec::new();
    while index != 0 {
        let after = &nodes[index as usize];
        let before = &nodes[after.parent as usize];
        for member in (0..members.len()).filter(|&m| before.places[m] != after.places[m]) {
            let [from, to] =
                [before, after].map(|n| members[member].place(n.places[member]).position);
            steps.push(Step { member, from, to });
        }
        index = after.parent;
    }
    steps.reverse();
    steps
}

/// Joins `steps` into few trips. Two steps keep their order only if they use the same floor.
fn into_trips(steps: &[Step], members: &[Member]) -> Vec<Trip> {
    let interfere = |a: &Step, b: &Step| {
        let radii = members[a.member].radius() + members[b.member].radius();
        let is_near = |a: &Step, b: &Step| {
            let ends = [a.from, a.from + (a.to - a.from) / 2.0, a.to];
            ends.iter().any(|&end| distance_to_segment(end, b.from, b.to) < radii)
        };
        is_near(a, b) || is_near(b, a)
    };
    let mut left: Vec<&Step> = steps.iter().collect();
    let mut trips = Vec::new();
    while let Some(&&Step { member, mut to, .. }) = left.first() {
        while let Some(next) = left.iter().position(|step| step.member == member)
            && !left[..next].iter().any(|earlier| interfere(earlier, left[next]))
        {
            to = left.remove(next).to;
        }
        trips.push(Trip { member, to });
    }
    trips
}

/// The part of one robot's graph that the search has seen. Place 0 is the start.
struct Member<'a> {
    course: Course,
    traffic: Traffic<'a>,
    places: Vec<Place>,
    index_of: HashMap<u32, u32>,
}

struct Place {
    vertex: u32,
    position: Point,
    /// The estimated seconds to the goal.
    to_go: f64,
    steps: Option<Vec<u32>>,
}

impl<'a> Member<'a> {
    fn new(course: Course, traffic: Traffic<'a>) -> Self {
        let mut member = Self { course, traffic, places: Vec::new(), index_of: HashMap::new() };
        member.index(member.course.graph.start.vertex);
        member
    }

    fn radius(&self) -> f64 {
        self.course.graph.agent.disc.radius
    }

    fn place(&self, index: u32) -> &Place {
        &self.places[index as usize]
    }

    fn is_goal(&self, index: u32) -> bool {
        self.place(index).vertex == self.course.graph.goal.vertex
    }

    /// The places one step from `index`, but for those that something takes for good.
    fn steps_from(&mut self, index: u32) -> Vec<u32> {
        let &Place { vertex, position, ref steps, .. } = self.place(index);
        if let Some(known) = steps {
            return known.clone();
        }
        let (graph, mut beside) = (&self.course.graph, Vec::new());
        graph.neighbours(vertex, graph.moves, &mut beside);
        beside.retain(|&next| {
            self.traffic.clear_for_good(position, graph.position(next)).is_finite()
        });
        let steps: Vec<u32> = beside.into_iter().map(|next| self.index(next)).collect();
        self.places[index as usize].steps = Some(steps.clone());
        steps
    }

    fn index(&mut self, vertex: u32) -> u32 {
        *self.index_of.entry(vertex).or_insert_with(|| {
            let position = self.course.graph.position(vertex);
            let to_go = self.course.estimate(vertex, position) / self.course.graph.agent.speed;
            self.places.push(Place { vertex, position, to_go, steps: None });
            self.places.len() as u32 - 1
        })
    }
}
