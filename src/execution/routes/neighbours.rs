//! Which routes pass through which part of the floor.

use super::contact::Bounds;
use super::{Leg, Route};
use crate::geometry::Point;
use rustc_hash::FxHashMap;

/// A hash grid of the robots whose routes pass each square.
#[derive(Clone, Debug)]
pub(super) struct Neighbours {
    cell: f64,
    /// How far from a box a route may be entered and still matter to a robot inside it.
    range: f64,
    cells: FxHashMap<(i64, i64), Vec<usize>>,
}

impl Neighbours {
    /// The routes by robot. It stays right while robots drive, since routes only get shorter.
    pub fn of_routes(routes: &[Route]) -> Self {
        let reach = routes.iter().map(|route| route.reach).fold(0.0, f64::max);
        let longest = routes.iter().map(|route| route.length - route.progress).fold(0.0, f64::max);
        let cell = (8.0 * reach).max(longest / 256.0).max(1.0);
        let mut index = Self { cell, range: 2.0 * reach + cell / 4.0, cells: FxHashMap::default() };
        for (robot, route) in routes.iter().enumerate().filter(|(_, route)| route.is_placed()) {
            index.enter(route.end.position, robot);
            route.lines(route.progress, route.length).for_each(|it| index.enter_leg(&it, robot));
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

    fn enter_leg(&mut self, leg: &Leg, number: usize) {
        let step = self.cell / 2.0;
        for sample in 0..(leg.length / step).ceil() as usize {
            self.enter(leg.from + leg.direction * (sample as f64 * step), number);
        }
    }

    fn enter(&mut self, point: Point, number: usize) {
        let numbers = self.cells.entry(self.key(point)).or_default();
        if numbers.last() != Some(&number) {
            numbers.push(number);
        }
    }

    fn key(&self, point: Point) -> (i64, i64) {
        ((point.x / self.cell).floor() as i64, (point.y / self.cell).floor() as i64)
    }
}
