//! Which routes pass through which part of the floor.

use super::Route;
use super::contact::Bounds;
use crate::geometry::Point;
use std::collections::HashMap;

/// A hash grid over the routes. It stays right while robots drive, since routes only get shorter.
#[derive(Clone, Debug)]
pub(super) struct Neighbours {
    cell: f64,
    /// How far from a box a route may be entered and still matter to a robot inside it.
    range: f64,
    cells: HashMap<(i64, i64), Vec<usize>>,
}

impl Neighbours {
    pub fn new(routes: &[Route]) -> Self {
        let reach = routes.iter().map(|route| route.reach).fold(0.0, f64::max);
        let longest = routes.iter().map(|route| route.length - route.progress).fold(0.0, f64::max);
        let cell = (8.0 * reach).max(longest / 256.0).max(1.0);
        let step = cell / 2.0;
        let mut index = Self { cell, range: 2.0 * reach + step / 2.0, cells: HashMap::new() };
        for (robot, route) in routes.iter().enumerate().filter(|(_, route)| route.is_placed()) {
            index.enter(route.end.position, robot);
            for leg in route.between(route.progress, route.length) {
                for sample in 0..(leg.length / step).ceil() as usize {
                    index.enter(leg.from + leg.direction * (sample as f64 * step), robot);
                }
            }
        }
        index
    }

    /// Fills `found` with every robot whose route could touch a robot inside `bounds`, in order.
    pub fn near(&self, bounds: &Bounds, found: &mut Vec<usize>) {
        let low = self.key(bounds.low.map(|value| value - self.range));
        let high = self.key(bounds.high.map(|value| value + self.range));
        found.clear();
        for column in low.0..=high.0 {
            found.extend(
                (low.1..=high.1).filter_map(|row| self.cells.get(&(column, row))).flatten(),
            );
        }
        found.sort_unstable();
        found.dedup();
    }

    fn enter(&mut self, point: Point, robot: usize) {
        let robots = self.cells.entry(self.key(point)).or_default();
        if robots.last() != Some(&robot) {
            robots.push(robot);
        }
    }

    fn key(&self, point: Point) -> (i64, i64) {
        ((point.x / self.cell).floor() as i64, (point.y / self.cell).floor() as i64)
    }
}
