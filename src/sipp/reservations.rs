//! Where every other disc is at every time, indexed by place and time.

use super::Disc;
use super::blocks::Blocks;
use crate::geometry::{Interval, Motion, Point, TOLERANCE};
use std::ops::ControlFlow;

/// One wait or straight move of a robot or an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub motion: Motion,
    pub disc: Disc,
    pub owner: usize,
}

/// A segment's stay near one block. Rounding to `f32` keeps the order of times, so a comparison
/// of rounded times never misses an overlap.
#[derive(Clone, Copy, Debug)]
struct Entry {
    start: f32,
    end: f32,
    segment: u32,
}

/// The motions of numbered owners. Each block lists the segments that a robot whose centre is in
/// the block could touch, so a query walks only the blocks under its centre line.
#[derive(Clone, Debug)]
pub struct Reservations {
    blocks: Blocks,
    largest_radius: f64,
    entries: Vec<Vec<Entry>>,
    segments: Vec<Segment>,
    unused: Vec<u32>,
    by_owner: Vec<Vec<u32>>,
}

impl Reservations {
    /// An empty table for `owners` owners on a map whose far corner is `extent`. It answers
    /// robots with planning radii up to `largest_radius`.
    pub fn new(extent: Point, block_size: f64, largest_radius: f64, owners: usize) -> Self {
        let blocks = Blocks::new(extent, block_size);
        Self {
            blocks,
            largest_radius: largest_radius + TOLERANCE,
            entries: vec![Vec::new(); blocks.count()],
            segments: Vec::new(),
            unused: Vec::new(),
            by_owner: vec![Vec::new(); owners],
        }
    }

    /// Adds `motions`, which follow in time what `owner` already has.
    pub fn add(&mut self, owner: usize, disc: Disc, motions: &[Motion]) {
        for &motion in motions {
            let new = Segment { motion, disc, owner };
            let segment = self.unused.pop().unwrap_or_else(|| {
                self.segments.push(new);
                self.segments.len() as u32 - 1
            });
            self.segments[segment as usize] = new;
            self.by_owner[owner].push(segment);
            self.blocks.near(&motion, disc.radius + self.largest_radius, |block, stay| {
                let (start, end) = (stay.start as f32, stay.end as f32);
                self.entries[block].push(Entry { start, end, segment });
            });
        }
    }

    /// Removes everything that `owner` has.
    pub fn clear(&mut self, owner: usize) {
        for id in self.by_owner[owner].drain(..) {
            let Segment { motion, disc, .. } = &self.segments[id as usize];
            self.blocks.near(motion, disc.radius + self.largest_radius, |block, _| {
                self.entries[block].retain(|entry| entry.segment != id);
            });
            self.unused.push(id);
        }
    }

    #[inline]
    pub fn segment(&self, id: u32) -> &Segment {
        &self.segments[id as usize]
    }

    /// The segments of `owner`, in time order.
    pub fn segments_of(&self, owner: usize) -> &[u32] {
        &self.by_owner[owner]
    }

    /// The segments that may be near `place` at some time in `during`.
    #[inline]
    pub fn around(&self, place: Point, during: Interval) -> impl Iterator<Item = u32> {
        self.in_block(self.blocks.at(place), during)
    }

    /// Calls `visit`, perhaps more than once, with each segment that may come near `motion` within
    /// `margin` seconds of it.
    #[inline]
    pub fn along<T>(
        &self,
        motion: &Motion,
        margin: f64,
        mut visit: impl FnMut(u32) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        self.blocks.along(motion, |block, stay| {
            self.in_block(block, stay.widened(margin)).try_for_each(&mut visit)
        })
    }

    #[inline]
    fn in_block(&self, block: usize, during: Interval) -> impl Iterator<Item = u32> {
        let (start, end) = (during.start as f32, during.end as f32);
        let overlaps = move |entry: &&Entry| (entry.start <= end) & (entry.end >= start);
        self.entries[block].iter().filter(overlaps).map(|entry| entry.segment)
    }
}
