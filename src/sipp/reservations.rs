//! Where every other disc is at every time, indexed by place and time.

use super::Disc;
use super::blocks::Blocks;
use super::passages::{Passages, Track};
use crate::geometry::{Interval, Motion, Point, TOLERANCE};
use std::ops::ControlFlow;

/// One wait or straight move of a robot or an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub motion: Motion,
    pub disc: Disc,
    pub owner: usize,
}

/// The motions of numbered owners. Each block lists the segments that a robot whose centre is in
/// the block could touch, so a query walks only the blocks under its centre line.
#[derive(Clone, Debug)]
pub struct Reservations {
    blocks: Blocks,
    largest_radius: f64,
    passages: Vec<Passages>,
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
            passages: vec![Passages::default(); blocks.count()],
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
                self.passages[block].add(segment, &motion, disc.radius, stay);
            });
        }
    }

    /// Removes everything that `owner` has.
    pub fn clear(&mut self, owner: usize) {
        for id in self.by_owner[owner].drain(..) {
            let Segment { motion, disc, .. } = &self.segments[id as usize];
            self.blocks.near(motion, disc.radius + self.largest_radius, |block, _| {
                self.passages[block].remove(id);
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
        self.passages[self.blocks.at(place)].during(during)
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
            self.passages[block].during(stay.widened(margin)).try_for_each(&mut visit)
        })
    }

    /// Like [`along`](Self::along), but leaves out most segments that a disc of `radius` misses. The
    /// times must be finite.
    #[inline]
    pub fn touching_move<T>(
        &self,
        motion: &Motion,
        radius: f64,
        margin: f64,
        mut visit: impl FnMut(u32) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        // Being early or late by the margin is no worse than being larger by the way driven in it.
        let drift = if margin > 0.0 { margin * motion.velocity.norm() } else { 0.0 };
        let during = Interval::new(motion.start, motion.end).widened(margin);
        let disc = Track::in_all_lanes(motion, radius + drift, during);
        self.blocks.along(motion, |block, stay| {
            let visit = |id| visit(id).map_continue(|()| None);
            self.passages[block].touching(&disc, stay.widened(margin), visit)
        })
    }

    /// Calls `visit` with each segment that may touch a disc of `radius` at `place` after the time
    /// `from`. It returns a time, and segments that come only after that may then be left out.
    #[inline]
    pub fn touching_place(
        &self,
        place: Point,
        radius: f64,
        from: f64,
        mut visit: impl FnMut(u32) -> f64,
    ) {
        let during = Interval::new(from, f64::INFINITY);
        let disc = Track::in_all_lanes(&Motion::standing(place, from, from), radius, during);
        let visit = |id| ControlFlow::<(), _>::Continue(Some(visit(id)));
        let _ = self.passages[self.blocks.at(place)].touching(&disc, during, visit);
    }
}
