//! Which routes or legs pass through which part of the floor.

use super::contact::Bounds;
use super::{Leg, Route};
use crate::geometry::Point;
use std::collections::HashMap;

/// A hash grid of numbered things that lie along routes.
#[derive(Clone, Debug)]
pub(super) struct Neighbours {
    cell: f64,
    /// How far from a box a thing may be entered and still matter to a robot inside it.
    range: f64,
    cells: HashMap<(i64, i64), Vec<usize>>,
}

impl Neighbours {
    /// The routes by robot. It stays right while robots drive, since routes only get shorter.
    pub fn of_routes(routes: &[Route]) -> Self {
        let mut index = Self::empty(routes, 8.0);
        for (robot, route) in routes.iter().enumerate().filter(|(_, route)| route.is_placed()) {
            index.enter(route.end.position, robot);
            route.lines(route.progress, route.length).for_each(|it| index.enter_leg(&it, robot));
        }
        index
    }

    /// Some `legs` of `routes`, by their place in that list.
    pub fn of_legs<'a>(routes: &[Route], legs: impl Iterator<Item = &'a Leg>) -> Self {
        let mut index = Self::empty(routes, 2.0);
        for (number, leg) in legs.enumerate() {
            index.enter_leg(leg, number);
            index.enter(leg.to(), number);
        }
        index
    }

    /// Fills `found` with every thing on which a robot could touch one inside `bounds`, in order.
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

    /// The same for a robot on `leg`. A long leg is taken in pieces, whose boxes hold less floor.
    pub fn along(&self, leg: &Leg, found: &mut Vec<usize>) {
        let piece = |start: f64| {
            let part = leg.part(start, start + 4.0 * self.cell);
            Bounds::of(part.from, part.to())
        };
        self.near(&piece(leg.offset), found);
        let mut more = Vec::new();
        for number in 1..(leg.length / (4.0 * self.cell)).ceil() as u32 {
            self.near(&piece(leg.offset + f64::from(number) * 4.0 * self.cell), &mut more);
            found.append(&mut more);
        }
        found.sort();
        found.dedup();
    }

    /// A grid whose cells are this many times the largest reach.
    fn empty(routes: &[Route], reaches: f64) -> Self {
        let reach = routes.iter().map(|route| route.reach).fold(0.0, f64::max);
        let longest = routes.iter().map(|route| route.length - route.progress).fold(0.0, f64::max);
        let cell = (reaches * reach).max(longest / 256.0).max(reaches / 8.0);
        Self { cell, range: 2.0 * reach + cell / 4.0, cells: HashMap::new() }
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
