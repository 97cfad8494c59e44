//! What one robot's search needs that does not depend on the other robots.

use super::{Deadline, DistanceField, Failure, Graph, clutter};
use crate::geometry::{Point, greater, lesser};
use crate::model::Moves;

/// The largest walled-off area, in nodes, that is recognised without marching through the rest.
const POCKET: usize = 20_000;
/// A march this long, in nodes, makes it worth looking for such a pocket.
const LONG_MARCH: usize = 200_000;
/// A march this short, in vertices, is finished even in haste.
const SHORT_MARCH: usize = 50_000;

/// The weight of weighted A* (Pohl 1970): how much cost a search may give up for speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    /// For paths among other robots.
    Fast,
    /// For solo paths, against which delays are measured.
    NearOptimal,
}

impl Weight {
    fn factor(self, is_narrowed: bool) -> f64 {
        match self {
            Self::Fast if is_narrowed => 1.01,
            Self::Fast => 1.02,
            Self::NearOptimal => 1.005,
        }
    }
}

/// A graph and a heuristic for it.
#[derive(Debug)]
pub struct Course {
    pub graph: Graph,
    /// How much the heuristic may overestimate slanted distances.
    pub weight: f64,
    /// Whether the goal can be seen from the start, but for clutter, with no speed zone between. If
    /// so, walls and zones are left out of the heuristic.
    pub is_in_sight: bool,
    /// Whether the search keeps to its front and strides round walls too. That is for paths on cell
    /// centres, whose corners are nudged afterwards.
    pub is_narrowed: bool,
    field: DistanceField,
}

impl Course {
    /// Prepares the heuristic in the memory of `field`, or finds that there is no route. A long march
    /// times out at `haste`, and any at `deadline`.
    pub fn new(
        graph: Graph,
        weight: Weight,
        field: DistanceField,
        [haste, deadline]: [&Deadline; 2],
    ) -> Result<Self, Failure> {
        let (start, goal) = (graph.start.position, graph.goal.position);
        let is_any_angle = graph.moves == Moves::AnyAngle;
        let is_slowed = graph.zones.slowness(start, goal) > 1.0;
        let may_go_straight = is_any_angle && !is_slowed;
        let is_in_sight = graph.start.vertex == graph.goal.vertex
            || may_go_straight && graph.is_clear(start, goal);
        let may_be_clutter = may_go_straight && !is_in_sight && weight == Weight::Fast;
        let detour = may_be_clutter.then(|| clutter::detour(&graph)).flatten();
        let is_narrowed = is_any_angle
            && weight == Weight::Fast
            && !graph.roadmap.has_landmarks()
            && graph.agent.turn_rate.is_none();
        let weight = weight.factor(is_narrowed) * detour.unwrap_or(1.0);
        let is_in_sight = is_in_sight || detour.is_some();
        let mut course = Self { graph, weight, is_in_sight, is_narrowed, field };
        if !is_in_sight {
            course.march_to_start(is_any_angle.then_some(weight), [haste, deadline])?;
        }
        Ok(course)
    }

    /// About the metres from the start to the goal. Those in a speed zone count more.
    pub fn length(&mut self) -> f64 {
        let Self { graph, field, .. } = self;
        if self.is_in_sight {
            return self.weight * graph.agent.span();
        }
        let mut shortest = f64::INFINITY;
        for &vertex in graph.nodes_of(&graph.start) {
            if field.is_settled(vertex) {
                let rest =
                    field.distance(&graph.roadmap, vertex) * graph.roadmap.grid().cell_size();
                shortest = shortest.min((graph.position(vertex) - graph.agent.start).norm() + rest);
            }
        }
        shortest
    }

    /// Gives the heuristic's memory back, for the next course.
    pub fn into_field(self) -> DistanceField {
        self.field
    }

    /// The estimated metres from `vertex`, at `position`, to the goal. Never more than the
    /// cardinal distance; infinite if there is no route.
    #[inline]
    pub fn estimate(&mut self, vertex: u32, position: Point) -> f64 {
        let graph = &self.graph;
        if self.is_in_sight || graph.is_joined_end(vertex) {
            let rest = graph.goal.position - position;
            let (straight, cardinal) = (rest.norm(), rest.x.abs() + rest.y.abs());
            return greater(lesser(self.weight * straight, cardinal - graph.goal.saving), straight);
        }
        self.field.distance(&graph.roadmap, vertex) * graph.roadmap.grid().cell_size()
    }

    /// The node about `cells` cells from `vertex` in the direction in which the estimate falls
    /// fastest, if the goal is farther and no wall is between.
    pub fn ahead(&mut self, vertex: u32, cells: f64) -> Option<u32> {
        let Self { graph, field, .. } = self;
        let (place, length) = (graph.position(vertex), cells * graph.roadmap.grid().cell_size());
        let rest = Some(graph.goal.position - place).filter(|rest| rest.norm() > length)?;
        let direction = match self.is_in_sight {
            true => rest,
            false => graph.is_node(vertex).then(|| field.downhill(&graph.roadmap, vertex))?,
        };
        let there = place + direction.try_normalize(1e-6)? * length;
        let node = graph.roadmap.nodes_around(there, 0).next()?;
        graph.is_clear(place, graph.position(node)).then_some(node)
    }

    fn march_to_start(
        &mut self,
        weight: Option<f64>,
        [haste, deadline]: [&Deadline; 2],
    ) -> Result<(), Failure> {
        let Self { graph, field, .. } = self;
        let ends = [graph.start.position, graph.goal.position];
        field.restart(&graph.roadmap, graph.nodes_of(&graph.goal), ends, weight, &graph.zones);
        let targets = graph.nodes_of(&graph.start);
        if targets.is_empty() {
            return Err(Failure::NoRoute);
        }
        const BATCH: usize = 32;
        for settled in (0..).step_by(BATCH) {
            let deadline = if settled < SHORT_MARCH { deadline } else { haste };
            let is_exhausted = !(0..BATCH).all(|_| field.advance(&graph.roadmap));
            if targets.iter().any(|&node| field.is_settled(node)) {
                break;
            } else if is_exhausted {
                return Err(Failure::NoRoute);
            } else if settled == LONG_MARCH {
                graph.rule_out_pockets(POCKET, deadline)?;
            } else if settled % 256 == 0 && deadline.has_passed() {
                return Err(Failure::TimedOut);
            }
        }
        if graph.roadmap.has_landmarks() {
            // Some may be joined by the start alone, and asking for them would flood the whole map.
            field.join(&graph.roadmap, targets, graph.start.position);
        }
        Ok(())
    }
}
