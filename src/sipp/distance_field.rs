//! Distances to a goal around the walls, computed only as far as they are asked for.

use super::{Roadmap, SlowZones};
use crate::geometry::Point;
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

/// How strongly the march leans towards the start. Below 1, so that interpolation finds its
/// inputs ready.
const FOCUS: f32 = 0.93;
/// A bucket is narrower than `1 - FOCUS`, so no node is settled above its cardinal distance.
const BUCKETS_PER_CELL: f32 = 16.0;
const NONE: u32 = u32::MAX;

/// A resumable fast march from a goal, in cells.
///
/// Slanted distances are interpolated between neighbours and multiplied by a weight. A cardinal
/// step always counts 1, so no value exceeds the cardinal distance: Property 2 rests on that. In a
/// speed zone, each step counts as many times as it is slower.
#[derive(Debug, Default)]
pub struct DistanceField {
    /// The distance plus one, negated once settled; 0 where the march has not been.
    values: Vec<f32>,
    /// Every node ever queued, each with the next entry of its bucket.
    entries: Vec<(u32, u32)>,
    buckets: Vec<u32>,
    current: usize,
    focus: (f32, f32),
    first_priority: f32,
    /// `None` allows cardinal steps only.
    weight: Option<f32>,
    zones: SlowZones,
}

impl DistanceField {
    /// Begins anew from `goal`, which is joined to the nodes `seeds`, and heads for `start`.
    pub fn restart(
        &mut self,
        roadmap: &Roadmap,
        seeds: &[u32],
        [start, goal]: [Point; 2],
        weight: Option<f64>,
        zones: &SlowZones,
    ) {
        if self.values.len() < roadmap.node_count() as usize {
            self.values = vec![0.0; roadmap.node_count() as usize];
        } else {
            self.entries.iter().for_each(|&(node, _)| self.values[node as usize] = 0.0);
        }
        self.entries.clear();
        self.buckets.clear();
        let size = roadmap.grid().cell_size();
        self.current = 0;
        self.focus = in_cells(start, size);
        self.first_priority = FOCUS * ((goal - start).norm() / size) as f32;
        self.weight = weight.map(|weight| weight as f32);
        self.zones = zones.clone();
        self.spread(roadmap, seeds, goal, 1.0);
    }

    /// Lets the march pass through `place`, which has a step to each of `vertices`. One of them
    /// must be settled.
    pub fn join(&mut self, roadmap: &Roadmap, vertices: &[u32], place: Point) {
        let through = |&vertex: &u32| {
            let step = (roadmap.position(vertex) - place).norm() / roadmap.grid().cell_size();
            self.is_settled(vertex).then(|| step as f32 - self.values[vertex as usize])
        };
        let value = vertices.iter().filter_map(through).fold(f32::INFINITY, f32::min);
        self.spread(roadmap, vertices, place, value);
    }

    /// Passes the `value` of `place` on to `vertices`.
    fn spread(&mut self, roadmap: &Roadmap, vertices: &[u32], place: Point, value: f32) {
        let size = roadmap.grid().cell_size();
        for &vertex in vertices {
            if self.values.len() <= vertex as usize {
                self.values.resize(vertex as usize + 1, 0.0);
            }
            let position = roadmap.position(vertex);
            let step = (position - place).norm() / size * self.zones.slowness(position, place);
            self.lower(vertex, in_cells(position, size), value + step as f32);
        }
    }

    /// The distance from `node` to the goal; infinite if there is no route.
    #[inline]
    pub fn distance(&mut self, roadmap: &Roadmap, node: u32) -> f64 {
        while !self.is_settled(node) {
            if !self.advance(roadmap) {
                return f64::INFINITY;
            }
        }
        f64::from(-self.values[node as usize] - 1.0)
    }

    #[inline]
    pub fn is_settled(&self, node: u32) -> bool {
        self.values.get(node as usize).is_some_and(|&value| value < 0.0)
    }

    /// Settles one more node; false if none is left.
    pub fn advance(&mut self, roadmap: &Roadmap) -> bool {
        let Some(node) = self.pop() else { return false };
        let value = self.values[node as usize];
        self.values[node as usize] = -value;
        if node < roadmap.node_count() {
            if self.zones.exist() {
                self.relax_steps::<true>(roadmap, node, value);
            } else {
                self.relax_steps::<false>(roadmap, node, value);
            }
        }
        if roadmap.has_landmarks() {
            self.relax_links(roadmap, node, value);
        }
        true
    }

    /// Passes the `value` of `vertex` on along the steps to and from landmarks.
    fn relax_links(&mut self, roadmap: &Roadmap, vertex: u32, value: f32) {
        let (size, weight) = (roadmap.grid().cell_size(), self.weight.unwrap_or(1.0));
        for link in roadmap.links(vertex) {
            if self.values.len() <= link.to as usize {
                self.values.resize(link.to as usize + 1, 0.0);
            }
            let (known, value) = (self.values[link.to as usize], value + weight * link.length);
            if known == 0.0 || value < known {
                let value =
                    value + weight * link.length * (self.slowness(roadmap, link.to, vertex) - 1.0);
                self.lower(link.to, in_cells(roadmap.position(link.to), size), value);
            }
        }
    }

    /// Passes the `value` of `node` on to its four neighbours.
    #[inline]
    fn relax_steps<const HAS_ZONES: bool>(&mut self, roadmap: &Roadmap, node: u32, value: f32) {
        let open = roadmap.steps(node);
        let (column, row) = roadmap.cell(node);
        // How much nearer to the goal each cardinal neighbour is.
        let drops: [f32; 4] = std::array::from_fn(|direction| {
            let is_open = open >> direction & 1 == 1;
            let beside = if is_open { roadmap.beside(node, direction) } else { node };
            let other = self.values[beside as usize].abs();
            if other > 0.0 { value - other } else { 0.0 }
        });
        for (direction, (right, up)) in
            [(1., 0.), (0., 1.), (-1., 0.), (0., -1.)].iter().enumerate()
        {
            let next = roadmap.beside(node, direction);
            if open >> direction & 1 == 0 || self.is_settled(next) {
                continue;
            }
            let (left_side, right_side) = ((direction + 1) % 4, (direction + 3) % 4);
            let across = |side: usize, diagonal: usize| {
                if open >> (4 + diagonal) & 1 == 1 { drops[side] } else { 0.0 }
            };
            let drop = across(left_side, direction).max(across(right_side, right_side));
            let slowness = if HAS_ZONES { self.slowness(roadmap, next, node) } else { 1.0 };
            let step = slowness * self.step(drop / slowness);
            self.lower(next, (column as f32 + right, row as f32 + up), value + step);
        }
    }

    #[inline]
    fn slowness(&self, roadmap: &Roadmap, from: u32, to: u32) -> f32 {
        if !self.zones.exist() {
            return 1.0;
        }
        self.zones.slowness(roadmap.position(from), roadmap.position(to)) as f32
    }

    /// What a cardinal step adds, where the distance falls by `drop` per cell across the step.
    #[inline]
    fn step(&self, drop: f32) -> f32 {
        match self.weight {
            Some(weight) if drop >= weight * FRAC_1_SQRT_2 => weight * SQRT_2 - drop.min(1.0),
            Some(weight) if drop > 0.0 => (weight * weight - drop * drop).sqrt(),
            _ => 1.0,
        }
        .min(1.0)
    }

    #[inline]
    fn lower(&mut self, node: u32, (column, row): (f32, f32), value: f32) {
        let known = &mut self.values[node as usize];
        if *known != 0.0 && *known <= value {
            return;
        }
        *known = value;
        let (dx, dy) = (column - self.focus.0, row - self.focus.1);
        let priority = value + FOCUS * (dx * dx + dy * dy).sqrt() - self.first_priority;
        let bucket = ((priority * BUCKETS_PER_CELL) as u32 as usize).max(self.current);
        if bucket >= self.buckets.len() {
            self.buckets.resize(bucket + 64, NONE);
        }
        self.entries.push((node, self.buckets[bucket]));
        self.buckets[bucket] = self.entries.len() as u32 - 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        loop {
            let head = self.buckets.get_mut(self.current)?;
            if *head == NONE {
                self.current += 1;
                continue;
            }
            let node;
            (node, *head) = self.entries[*head as usize];
            if !self.is_settled(node) {
                return Some(node);
            }
        }
    }
}

/// `place` as a column and a row of cells of `size` metres, whole at their centres.
fn in_cells(place: Point, size: f64) -> (f32, f32) {
    ((place.x / size - 0.5) as f32, (place.y / size - 0.5) as f32)
}
