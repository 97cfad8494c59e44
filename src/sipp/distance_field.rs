//! Distances to a goal around the walls, computed only as far as they are asked for.

use super::bucket_queue::BucketQueue;
use super::{Roadmap, SlowZones};
use crate::geometry::{Point, Vector};
use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};
use wide::{CmpEq, CmpGe, CmpLt, CmpNe, f32x4};

/// How strongly the march leans towards the start. Below 1, so that interpolation finds its
/// inputs ready.
const FOCUS: f32 = 0.965;
/// A bucket is narrower than `1 - FOCUS`, so no node is settled above its cardinal distance.
const BUCKETS_PER_CELL: f32 = 32.0;
/// The four bits of each number below 16, lowest first.
const BITS: [[f32; 4]; 16] = {
    let (mut bits, mut index) = ([[0.0; 4]; 16], 0);
    while index < 64 {
        bits[index / 4][index % 4] = ((index / 4) >> (index % 4) & 1) as f32;
        index += 1;
    }
    bits
};

/// A resumable fast march from a goal, in cells.
///
/// Slanted distances are interpolated between neighbours and multiplied by a weight. A cardinal
/// step always counts 1, so no value exceeds the cardinal distance: Property 2 rests on that. In a
/// speed zone, each step counts as many times as it is slower.
#[derive(Debug, Default)]
pub struct DistanceField {
    /// The distance plus one, negated once settled; 0 where the march has not been.
    values: Vec<f32>,
    queue: BucketQueue,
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
            self.queue.ever_pushed().for_each(|node| self.values[node as usize] = 0.0);
        }
        self.queue.clear();
        let size = roadmap.grid().cell_size();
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
        if !self.is_settled(node) && !self.march_to(roadmap, node) {
            return f64::INFINITY;
        }
        f64::from(-self.values[node as usize] - 1.0)
    }

    /// Marches until `node` is settled; false if it never is.
    fn march_to(&mut self, roadmap: &Roadmap, node: u32) -> bool {
        while !self.is_settled(node) {
            if !self.advance(roadmap) {
                return false;
            }
        }
        true
    }

    /// The direction in which the distance falls fastest at `node`; zero if it does not fall.
    pub fn downhill(&mut self, roadmap: &Roadmap, node: u32) -> Vector {
        let (here, open) = (self.distance(roadmap, node), roadmap.steps(node));
        let [right, up, left, down] = [0, 1, 2, 3].map(|direction| match open >> direction & 1 {
            1 => (here - self.distance(roadmap, roadmap.beside(node, direction))).max(0.0),
            _ => 0.0,
        });
        Vector::new(if right > left { right } else { -left }, if up > down { up } else { -down })
    }

    #[inline]
    pub fn is_settled(&self, node: u32) -> bool {
        self.values.get(node as usize).is_some_and(|&value| value < 0.0)
    }

    /// Settles one more node; false if none is left.
    #[inline(always)]
    pub fn advance(&mut self, roadmap: &Roadmap) -> bool {
        let (node, value) = loop {
            let Some(node) = self.queue.pop() else { return false };
            let value = self.values[node as usize];
            if value > 0.0 {
                break (node, value);
            }
        };
        self.values[node as usize] = -value;
        if node < roadmap.node_count() {
            self.relax_steps(roadmap, node, value);
        }
        if roadmap.has_landmarks() {
            self.relax_links(roadmap, node, value);
        }
        true
    }

    /// Passes the `value` of `vertex` on along the steps to and from landmarks.
    #[inline(never)]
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

    /// Passes the `value` of `node` on to its four neighbours, one in each lane.
    #[inline(always)]
    fn relax_steps(&mut self, roadmap: &Roadmap, node: u32, value: f32) {
        let open = roadmap.steps(node);
        // A closed step leads back to `node`, which is settled.
        let beside = |direction: usize| {
            let is_open = open >> direction & 1 == 1;
            std::hint::select_unpredictable(is_open, roadmap.beside(node, direction), node)
        };
        let next = [beside(0), beside(1), beside(2), beside(3)];
        let at = |direction: usize| self.values[next[direction] as usize];
        let (known, value) = (f32x4::new([at(0), at(1), at(2), at(3)]), f32x4::splat(value));

        // How much nearer to the goal each neighbour is. The one to the left or the right of a step
        // counts if the diagonal between them is open.
        let [east, north, west, south] =
            (known.cmp_ne(f32x4::ZERO) & (value - known.abs())).to_array();
        let diagonals = usize::from(open >> 4);
        let left = f32x4::new([north, west, south, east]) * f32x4::new(BITS[diagonals]);
        let right = f32x4::new([south, east, north, west])
            * f32x4::new(BITS[(diagonals << 1 | diagonals >> 3) & 15]);
        let drop = left.fast_max(right).fast_max(f32x4::ZERO);
        let step = if self.zones.exist() {
            let slowness = f32x4::new(next.map(|next| self.slowness(roadmap, next, node)));
            slowness * self.step(drop / slowness)
        } else {
            self.step(drop)
        };
        let value = value + step;

        let (column, row) = roadmap.cell(node);
        let dx = f32x4::new([1., 0., -1., 0.]) + (column as f32 - self.focus.0);
        let dy = f32x4::new([0., 1., 0., -1.]) + (row as f32 - self.focus.1);
        let priority = value + (dx * dx + dy * dy).sqrt() * FOCUS - self.first_priority;
        let buckets = (priority * BUCKETS_PER_CELL).fast_trunc_int();
        let is_lower = known.cmp_eq(f32x4::ZERO) | value.cmp_lt(known);
        for (next, value) in next.into_iter().zip(is_lower.blend(value, known).to_array()) {
            self.values[next as usize] = value;
        }
        self.queue.push_some(next, buckets, is_lower.move_mask());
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
    fn step(&self, drop: f32x4) -> f32x4 {
        let Some(weight) = self.weight else { return f32x4::ONE };
        let steep = f32x4::splat(weight * SQRT_2) - drop.fast_min(f32x4::ONE);
        let shallow = (f32x4::splat(weight * weight) - drop * drop).sqrt();
        drop.cmp_ge(f32x4::splat(weight * FRAC_1_SQRT_2)).blend(steep, shallow).fast_min(f32x4::ONE)
    }

    #[inline]
    fn lower(&mut self, node: u32, (column, row): (f32, f32), value: f32) {
        let known = self.values[node as usize];
        if known != 0.0 && known <= value {
            return;
        }
        let (dx, dy) = (column - self.focus.0, row - self.focus.1);
        let priority = value + FOCUS * (dx * dx + dy * dy).sqrt() - self.first_priority;
        self.values[node as usize] = value;
        self.queue.push(node, (priority * BUCKETS_PER_CELL) as u32);
    }
}

/// `place` as a column and a row of cells of `size` metres, whole at their centres.
fn in_cells(place: Point, size: f64) -> (f32, f32) {
    ((place.x / size - 0.5) as f32, (place.y / size - 0.5) as f32)
}
