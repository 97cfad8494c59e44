//! Keeping a preferred clearance: moving a path away from the walls where there is room.
//!
//! The path is cut into beads. Each slides sideways until it has the clearance or is midway between
//! two walls, and as few of them as keep that gain become the new corners (an elastic band, after
//! Quinlan and Khatib 1993). The route is the search's, so no door is closed.

use super::timer::Timer;
use super::{Deadline, Graph, Path, Traffic};
use crate::geometry::{Point, Vector};
use std::collections::VecDeque;
use std::ops::Range;

/// The distance between beads, in radii.
const SPACING: f64 = 0.7;
/// The clearance gained for each metre from a start or a goal that is near a wall.
const RAMP: f64 = 0.6;
/// The least clearance gained for each metre to the side. Sliding along a wall would be a detour.
const LEAST_GAIN: f64 = 0.6;
/// A straight leg may give up this share of what its beads have gained. They aim that much higher.
const SLACK: f64 = 0.15;
/// Waits and speed zones may cost more by the time that it takes to drive this many radii.
const LONGER_WAIT: f64 = 6.0;
/// Where traffic forbids the whole change, its halves are tried: at most this many parts in all,
/// and none of fewer beads than this.
const MOST_PARTS: usize = 31;
const FEWEST_BEADS: usize = 4;

#[derive(Clone, Copy)]
struct Bead {
    position: Point,
    /// The distance from the walls that a leg must keep as it passes this bead.
    room: f64,
    /// Whether it must stay a corner.
    is_fixed: bool,
}

/// `path` with the robot's centre `wanted` metres from the walls, as far as they and `traffic` allow.
pub fn keep_clear(
    graph: &Graph,
    traffic: &Traffic,
    mut path: Path,
    wanted: f64,
    deadline: &Deadline,
) -> Path {
    let (agent, mut timer) = (&graph.agent, Timer::new(&graph.agent, traffic));
    let Some([mut beads, moved]) = beads_of(graph, &path, wanted, deadline) else { return path };
    let lost = |path: &Path| {
        path.waiting_time(agent) + (path.driving_time() - path.length() / agent.speed)
    };
    let most_lost = lost(&path) + LONGER_WAIT * agent.disc.radius / agent.speed;
    let mut parts = VecDeque::from([Range { start: 0, end: beads.len() }]);
    for _ in 0..MOST_PARTS {
        let Some(part) = parts.pop_front().filter(|_| !deadline.has_passed()) else { break };
        if part.clone().all(|index| beads[index].position == moved[index].position) {
            continue;
        }
        let mut trial = beads.clone();
        trial[part.clone()].copy_from_slice(&moved[part.clone()]);
        let legs = corners(graph, &trial).and_then(|corners| timer.fastest(&corners));
        let new = legs.map(|legs| Path::new(agent, legs, path.cell_size));
        if let Some(new) = new.filter(|new| lost(new) <= most_lost) {
            (path, beads) = (new, trial);
        } else if part.len() >= 2 * FEWEST_BEADS {
            let middle = part.start.midpoint(part.end);
            parts.extend([part.start..middle, middle..part.end]);
        }
    }
    Path { is_kept_clear: true, ..path }
}

/// The beads where they lie on `path`, and where they would rather be.
fn beads_of(
    graph: &Graph,
    path: &Path,
    wanted: f64,
    deadline: &Deadline,
) -> Option<[Vec<Bead>; 2]> {
    let (agent, grid) = (&graph.agent, graph.roadmap.grid());
    let (walls, radius) = (grid.pixels(), agent.disc.radius);
    let aim = radius + (wanted - radius) / (1.0 - SLACK);
    let ends = [agent.start, agent.goal].map(|end| (end, walls.distance(end, aim)));
    let fixed = |position| Bead { position, room: 0.0, is_fixed: true };
    let (mut lying, mut moved) = (vec![fixed(agent.start)], vec![fixed(agent.start)]);
    for (index, leg) in path.legs.iter().enumerate() {
        let along = leg.to - leg.from;
        let count = (along.norm() / (SPACING * radius)).ceil() as u32;
        for step in 1..=count {
            let is_corner = step == count;
            let share = f64::from(step) / f64::from(count);
            let position = if is_corner { leg.to } else { leg.from + along * share };
            let next = path.legs.get(index + 1).filter(|_| is_corner);
            let ahead = along.normalize() + next.map_or(along, |leg| leg.to - leg.from).normalize();
            let ahead = ahead.try_normalize(1e-6).unwrap_or(along.normalize());
            let ramps = ends.map(|(end, room)| room + RAMP * (position - end).norm());
            let aim = aim.min(ramps[0]).min(ramps[1]);
            let (there, room) = slide(graph, position, Vector::new(-ahead.y, ahead.x), aim);
            let bead = Bead { position, room: 0.0, is_fixed: is_corner };
            // Only a move from the start itself may pass through a margin.
            if is_corner || grid.is_clear(position, position, radius) {
                lying.push(bead);
                let room = room - SLACK * (room - radius);
                // A corner that no wall explains is there to avoid another robot.
                moved.push(Bead {
                    position: there,
                    room,
                    is_fixed: is_corner && there == position,
                });
            }
            if deadline.has_passed() {
                return None;
            }
        }
    }
    Some([lying, moved])
}

/// The place on the line through `place` along `side` that climbing away from the walls ends at,
/// and its distance from them, which is at most `aim`.
fn slide(graph: &Graph, mut place: Point, side: Vector, aim: f64) -> (Point, f64) {
    let (walls, finest) = (graph.roadmap.grid().pixels(), 0.01 * graph.agent.disc.radius);
    let mut room = walls.distance(place, aim);
    // A step no longer than the room cannot cross a wall.
    let mut step = room.min(aim - room);
    while step > finest {
        let tries = [step, -step].map(|step| place + side * step);
        let [left, right] = tries.map(|there| (there, walls.distance(there, aim)));
        let best = if left.1 >= right.1 { left } else { right };
        if best.1 > room + LEAST_GAIN * step {
            (place, room) = best;
            step = step.min(aim - room);
        } else {
            step /= 2.0;
        }
    }
    (place, room)
}

/// Few of `beads`, from the first to the last, with straight legs that keep the room of the rest.
fn corners(graph: &Graph, beads: &[Bead]) -> Option<Vec<Point>> {
    let (mut corners, mut rest) = (vec![beads[0].position], beads);
    while rest.len() > 1 {
        let most =
            rest[1..].iter().position(|bead| bead.is_fixed).map_or(rest.len() - 1, |n| n + 1);
        let (mut reached, mut step) = (1, 1);
        while step > 0 {
            let next = most.min(reached + step);
            if next > reached && keeps_room(graph, &rest[..=next]) {
                (reached, step) = (next, 2 * step);
            } else {
                step /= 4;
            }
        }
        let (from, to) = (rest[0].position, rest[reached].position);
        if from == to || !graph.is_clear(from, to) {
            return None;
        }
        corners.push(to);
        rest = &rest[reached..];
    }
    Some(corners)
}

/// Whether a leg from the first of `beads` to the last passes each with the room that it asks for.
fn keeps_room(graph: &Graph, beads: &[Bead]) -> bool {
    let (from, to) = (beads[0].position, beads[beads.len() - 1].position);
    let along = to - from;
    let passes = |bead: &Bead| {
        let share = (bead.position - from).dot(&along) / along.norm_squared();
        let beside = from + along * share.clamp(0.0, 1.0);
        graph.roadmap.grid().is_clear(beside, beside, bead.room)
    };
    from != to
        && graph.is_clear(from, to)
        && beads.iter().filter(|bead| bead.room > 0.0).all(passes)
}
