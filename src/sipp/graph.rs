//! A roadmap with one robot's exact start and goal joined to it.

use super::{Agent, Deadline, Failure, Roadmap, SlowZones};
use crate::geometry::{PLANNER_TOLERANCE, Point};
use crate::model::Moves;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

/// Positions closer than this, in metres, are one vertex.
const SAME_PLACE: f64 = PLANNER_TOLERANCE / 10.0;
/// The most cells that a link from a start or a goal spans in each direction.
const LONGEST_LINK: f64 = 12.0;

/// A start or a goal.
#[derive(Clone, Debug)]
pub struct End {
    /// The node whose centre it is, or else a number after the last node.
    pub vertex: u32,
    pub position: Point,
    /// The vertices that checked moves join it to; empty if it is a node itself.
    pub links: Vec<u32>,
    /// The most that a link saves over cardinal moves, in metres.
    pub saving: f64,
}

/// The vertices and steps that one robot's search uses.
#[derive(Debug)]
pub struct Graph {
    pub agent: Agent,
    pub roadmap: Arc<Roadmap>,
    pub moves: Moves,
    pub zones: SlowZones,
    pub start: End,
    pub goal: End,
}

impl Graph {
    pub fn new(agent: &Agent, roadmap: Arc<Roadmap>, moves: Moves) -> Self {
        // A link must be long enough to lead out of two margins.
        let margins = 2.0 * (agent.disc.radius - agent.disc.body) / roadmap.grid().cell_size();
        let range = (margins.floor() + 2.0).min(LONGEST_LINK) as i32;
        let join = |position: Point, radius: f64, vertex: u32| {
            let is_here = |&node: &u32| (roadmap.position(node) - position).norm() < SAME_PLACE;
            if let Some(vertex) = roadmap.nodes_around(position, 0).find(is_here) {
                return End { vertex, position, links: Vec::new(), saving: 0.0 };
            }
            let is_joined = |vertex: &u32| {
                let (grid, there) = (roadmap.grid(), roadmap.position(*vertex));
                !is_here(vertex)
                    && grid.is_clear(position, there, radius)
                    && !agent.scrapes(grid.pixels(), position, there)
            };
            let mut links: Vec<_> = roadmap.nodes_around(position, range).collect();
            roadmap.landmarks_around(position, range as u32, &mut links);
            links.retain(is_joined);
            let offsets = links.iter().map(|&node| roadmap.position(node) - position);
            let saving = offsets.map(|link| link.abs().sum() - link.norm()).fold(0.0, f64::max);
            End { vertex, position, links, saving }
        };
        let start = join(agent.start, agent.room_at_start, roadmap.node_count());
        let goal = if agent.goal == agent.start {
            start.clone()
        } else {
            join(agent.goal, agent.disc.radius, roadmap.node_count() + 1)
        };
        Self { agent: *agent, roadmap, moves, zones: SlowZones::default(), start, goal }
    }

    /// The seconds that the robot drives from `a` to `b`.
    #[inline]
    pub fn driving_time(&self, a: Point, b: Point) -> f64 {
        self.zones.driving_time(&self.agent, a, b)
    }

    /// The seconds that the robot takes to cross a cell at top speed.
    #[inline]
    pub fn step_time(&self) -> f64 {
        self.roadmap.grid().cell_size() / self.agent.speed
    }

    /// A time before which no cardinal path reaches `place`.
    #[inline]
    pub fn earliest_cardinal_arrival(&self, place: Point) -> f64 {
        let metres = (place - self.agent.start).abs().sum() - self.start.saving - self.goal.saving;
        self.agent.start_time + metres / self.agent.speed
    }

    /// How many vertices there are, not counting landmarks.
    pub fn vertex_count(&self) -> usize {
        self.roadmap.node_count() as usize + 2
    }

    /// Whether `vertex` is the centre of a cell.
    #[inline]
    pub fn is_node(&self, vertex: u32) -> bool {
        vertex < self.roadmap.node_count()
    }

    /// Whether `vertex` is a start or a goal that is not a node.
    #[inline]
    pub fn is_joined_end(&self, vertex: u32) -> bool {
        vertex.wrapping_sub(self.roadmap.node_count()) < 2
    }

    #[inline]
    pub fn position(&self, vertex: u32) -> Point {
        if vertex == self.start.vertex {
            self.start.position
        } else if vertex == self.goal.vertex {
            self.goal.position
        } else {
            self.roadmap.position(vertex)
        }
    }

    /// Replaces `found` with the vertices one checked step from `vertex`.
    #[inline]
    pub fn neighbours(&self, vertex: u32, moves: Moves, found: &mut Vec<u32>) {
        found.clear();
        if self.is_joined_end(vertex) {
            let end = if vertex == self.start.vertex { &self.start } else { &self.goal };
            return found.extend(&end.links);
        }
        if self.is_node(vertex) {
            let directions = if moves == Moves::Cardinal { Roadmap::CARDINAL } else { u8::MAX };
            self.roadmap.neighbours(vertex, directions).for_each(|node| found.push(node));
        }
        if moves == Moves::AnyAngle {
            found.extend(self.roadmap.links(vertex).iter().map(|link| link.to));
        }
        if self.goal.links.contains(&vertex) {
            found.push(self.goal.vertex);
        }
    }

    /// Whether the robot can drive straight from `a` to `b` without touching a wall.
    #[inline]
    pub fn is_clear(&self, a: Point, b: Point) -> bool {
        let (agent, grid) = (&self.agent, self.roadmap.grid());
        if agent.room_at_start < agent.disc.radius && (a == agent.start || b == agent.start) {
            // Only the way out of the margin is excused, not the rest of a long move.
            let far = if a == agent.start { b } else { a };
            let length = (far - agent.start).norm();
            let out =
                agent.start + (far - agent.start) * (4.0 * agent.disc.radius / length).min(1.0);
            return grid.is_clear(agent.start, out, agent.room_at_start)
                && grid.is_clear(out, far, agent.disc.radius)
                && !agent.scrapes(grid.pixels(), a, b);
        }
        grid.is_clear(a, b, agent.disc.radius)
    }

    /// The nodes that stand for `end` on the roadmap.
    pub fn nodes_of<'a>(&self, end: &'a End) -> &'a [u32] {
        if self.is_node(end.vertex) { std::slice::from_ref(&end.vertex) } else { &end.links }
    }

    /// Fails if the start or the goal is shut in a pocket of at most `size` nodes. That takes time
    /// in proportion to the pocket, however large the rest of the map is.
    pub fn rule_out_pockets(&self, size: usize, deadline: &Deadline) -> Result<(), Failure> {
        let (mut side_of, mut beside) = (HashMap::new(), Vec::new());
        let mut fronts = [&self.start, &self.goal]
            .map(|end| self.nodes_of(end).iter().copied().collect::<VecDeque<_>>());
        for turn in 0..2 * 4 * size {
            let side = turn % 2;
            let node = fronts[side].pop_front().ok_or(Failure::NoRoute)?;
            match side_of.insert(node, side) {
                None => {
                    self.neighbours(node, self.moves, &mut beside);
                    beside.retain(|&next| !self.is_joined_end(next));
                    fronts[side]
                        .extend(beside.iter().filter(|next| side_of.get(next) != Some(&side)));
                }
                Some(other) if other != side => break,
                Some(_) => {}
            }
            if turn % 256 == 0 && deadline.has_passed() {
                return Err(Failure::TimedOut);
            }
        }
        Ok(())
    }
}
