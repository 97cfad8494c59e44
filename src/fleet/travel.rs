//! How far it is between two places for a robot that has the map to itself.

use super::Planner;
use crate::geometry::Point;
use crate::model::Moves;
use crate::sipp::{Agent, Disc, DistanceField, Graph, Roadmap};
use std::collections::VecDeque;
use std::sync::{Arc, Weak};

/// The most vertices, over all goals, that distances are remembered for.
const KEPT_VERTICES: usize = 8_000_000;

/// Distances round the walls. It marches from each goal once, and only as far as it is asked.
#[derive(Debug)]
pub(crate) struct TravelDistances {
    planner: Arc<Planner>,
    /// By goal and roadmap, with the one that was used last at the front. A roadmap that is made
    /// anew for the same radius numbers its landmarks differently.
    fields: VecDeque<((Point, Weak<Roadmap>), DistanceField)>,
}

impl TravelDistances {
    pub fn new(planner: Arc<Planner>) -> Self {
        Self { planner, fields: VecDeque::new() }
    }

    pub fn planner(&self) -> &Arc<Planner> {
        &self.planner
    }

    /// Whether a disc of `radius` can stand at `place`. Places are in the world's frame.
    pub fn fits(&self, place: Point, radius: f64) -> bool {
        let place = self.planner.map().frame().to_local(place);
        self.planner.grids().pixels().is_clear(place, place, radius)
    }

    /// About the metres from `from` to `to` for a robot of `radius` that keeps `margin` from the
    /// walls. `None` if there is no route.
    pub fn metres(&mut self, from: Point, to: Point, radius: f64, margin: f64) -> Option<f64> {
        let (grids, disc) = (self.planner.grids(), Disc { radius: radius + margin, body: radius });
        let [start, goal] = [from, to].map(|place| grids.map.frame().to_local(place));
        let walls = grids.pixels();
        if walls.is_clear(start, goal, disc.radius) {
            return Some((goal - start).norm());
        } else if !walls.is_clear(goal, goal, disc.radius) {
            return None;
        }
        let room_at_start = walls.room_at(start, radius / 2.0, disc.radius)?;
        let agent = Agent { room_at_start, ..Agent::plain(disc, start, goal) };
        let roadmap = grids.roadmap_with_landmarks(2.0 * disc.radius, disc.radius).ok()?;
        let key = (goal, Arc::downgrade(&roadmap));
        let graph = Graph::new(&agent, roadmap, Moves::AnyAngle);

        let kept = self.fields.iter().position(|(it, _)| it.0 == goal && it.1.ptr_eq(&key.1));
        let mut field = kept.and_then(|index| self.fields.remove(index)).map_or_else(
            || {
                let mut field = DistanceField::default();
                field.restart(
                    &graph.roadmap,
                    graph.nodes_of(&graph.goal),
                    [start, goal],
                    Some(1.0),
                    &graph.zones,
                );
                field
            },
            |(_, field)| field,
        );
        let entrances = graph.nodes_of(&graph.start);
        while !entrances.iter().any(|&it| field.is_settled(it)) && field.advance(&graph.roadmap) {}
        let cell_size = graph.roadmap.grid().cell_size();
        let through = |&vertex: &u32| {
            let rest = field.is_settled(vertex).then(|| field.distance(&graph.roadmap, vertex))?;
            Some((graph.position(vertex) - start).norm() + rest * cell_size)
        };
        let metres = entrances.iter().filter_map(through).reduce(f64::min);
        self.fields.push_front((key, field));
        self.fields.truncate((KEPT_VERTICES / graph.vertex_count()).clamp(1, 1024));
        metres
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{Frame, OccupancyMap};

    #[test]
    fn distances_hold_for_more_radii_than_roadmaps_are_kept() {
        let is_pillar = |column: usize, row: usize| column % 16 >= 12 && row % 16 >= 12;
        let map = OccupancyMap::from_fn(400, 400, 0.1, Frame::default(), is_pillar).unwrap();
        let planner = Arc::new(Planner::new(map.into()));
        let (mut travel, goal) = (TravelDistances::new(planner.clone()), Point::new(20.0, 20.0));
        for from in [Point::new(16.6, 16.8), Point::new(37.5, 2.2), Point::new(0.6, 39.0)] {
            for radius in (0..16).map(|step| 0.15 + 0.01 * f64::from(step)) {
                let fresh = TravelDistances::new(planner.clone()).metres(from, goal, radius, 0.05);
                let kept = travel.metres(from, goal, radius, 0.05);
                assert!((kept.unwrap() / fresh.unwrap() - 1.0).abs() < 0.05, "{kept:?} {fresh:?}");
            }
        }
    }
}
