//! How soon a robot can be at its goal for good, judged from the goal's surroundings alone.
//!
//! A robot whose goal is crossed late has time to spare. Without this bound its search would try
//! every way of arriving too early before it accepted the first one that is not.

use super::{Graph, Traffic};
use crate::geometry::{Interval, Point, heading};
use crate::model::Moves;

/// How many cardinal steps around the goal are looked at when it comes free late.
const DEPTH: usize = 4;

/// A safe interval near the goal, and the earliest time at which the robot could be in it.
struct Stay {
    vertex: u32,
    position: Point,
    safe: Interval,
    time: f64,
    is_done: bool,
}

/// A time before which no cardinal path ends, given that the goal is safe for good from
/// `free_from`. `None` if the goal cannot be entered after that.
pub fn earliest_finish(
    graph: &Graph,
    traffic: &Traffic,
    free_from: f64,
    is_late: bool,
) -> Option<f64> {
    let cardinal = |depth| through_surroundings(graph, traffic, free_from, depth);
    if is_late && let Some(time) = cardinal(DEPTH) {
        // A robot that must turn cannot follow as closely as this bound assumes.
        return Some(time + graph.agent.turn_time(Some(0.0), Some(std::f64::consts::PI)));
    }
    let (agent, goal) = (&graph.agent, &graph.goal);
    let finish_from = |&vertex: &u32| {
        let from = graph.position(vertex);
        let duration = graph.driving_time(from, goal.position);
        let window = Interval::new(agent.start_time.max(free_from - duration), f64::INFINITY);
        let direction = agent.turn_rate.map(|_| heading(goal.position - from));
        let departure = traffic.first_departure(from, goal.position, window)?;
        Some(departure + duration + agent.turn_time(direction, agent.goal_heading))
    };
    let mut vertices = Vec::new();
    graph.neighbours(goal.vertex, graph.moves, &mut vertices);
    if graph.moves == Moves::AnyAngle && graph.is_clear(graph.start.position, goal.position) {
        vertices.extend(Some(graph.start.vertex).filter(|&start| start != goal.vertex));
    }
    if is_late {
        vertices.iter().filter_map(finish_from).reduce(f64::min)
    } else {
        vertices.iter().find_map(finish_from).map(|_| free_from)
    }
}

/// Cardinal SIPP within `depth` steps of the goal, for a robot that may appear on the rim of that
/// area at any time, or anywhere in it shortly before the goal comes free.
fn through_surroundings(
    graph: &Graph,
    traffic: &Traffic,
    free_from: f64,
    depth: usize,
) -> Option<f64> {
    let step = graph.step_time();
    let since = graph.agent.start_time.max(free_from - 2.0 * depth as f64 * step);
    let (mut area, mut beside, mut intervals) =
        (vec![(graph.goal.vertex, 0)], Vec::new(), Vec::new());
    let mut stays = Vec::new();
    let mut next = 0;
    while let Some(&(vertex, steps)) = area.get(next) {
        next += 1;
        if steps < depth {
            graph.neighbours(vertex, Moves::Cardinal, &mut beside);
            beside.retain(|vertex| area.iter().all(|known| known.0 != *vertex));
            area.extend(beside.iter().map(|&vertex| (vertex, steps + 1)));
        }
        let position = graph.position(vertex);
        let is_entrance = steps == depth
            || graph.start.links.contains(&vertex)
            || !(graph.is_node(vertex) || graph.is_joined_end(vertex));
        traffic.safe_intervals(position, since, &mut intervals);
        stays.extend(intervals.iter().map(|&safe| {
            let time = if is_entrance || safe.start <= since { safe.start } else { f64::INFINITY };
            Stay { vertex, position, safe, time, is_done: false }
        }));
    }

    loop {
        let open = stays.iter_mut().filter(|stay| !stay.is_done && stay.time.is_finite());
        let here = open.min_by(|a, b| a.time.total_cmp(&b.time))?;
        if here.vertex == graph.goal.vertex && here.safe.end.is_infinite() {
            return Some(here.time);
        }
        here.is_done = true;
        let (from, time, leave_by) = (here.position, here.time, here.safe.end);
        graph.neighbours(here.vertex, Moves::Cardinal, &mut beside);
        for there in
            stays.iter_mut().filter(|stay| stay.time > time && beside.contains(&stay.vertex))
        {
            let duration = graph.driving_time(from, there.position);
            let last = leave_by.min(there.safe.end.min(there.time) - duration);
            let window = Interval::new(time.max(there.safe.start - duration), last);
            if let Some(departure) = traffic.first_departure(from, there.position, window) {
                there.time = departure + duration;
            }
        }
    }
}
