//! The segments that pass one block, stored so that a move is tested against eight at a time.
//!
//! The tests here are in single precision and only rule segments out. Each radius is widened by more
//! than rounding can move its disc, so a segment that the exact test would report is never missed.

use crate::geometry::{Interval, Motion};
use std::ops::ControlFlow;
use wide::{CmpGe, CmpGt, CmpLe, f32x8};

const LANES: usize = 8;
/// Well above the relative error of a few operations in single precision.
const ROUNDING: f64 = 2e-6;

/// A disc that moves evenly, in single precision. Each `T` is one number, or one for each lane.
#[derive(Clone, Copy, Debug, Default)]
pub struct Track<T> {
    /// Where its line of motion is at time 0.
    place: [T; 2],
    velocity: [T; 2],
    radius: T,
}

impl Track<f32> {
    /// A disc of `radius` on the line of `motion`, for tests in the time `during`.
    #[inline]
    fn new(motion: &Motion, radius: f64, during: Interval) -> Self {
        let place = motion.at(0.0);
        let latest = if motion.is_standing() { 0.0 } else { during.start.abs() + during.end.abs() };
        let speed = motion.velocity.x.abs() + motion.velocity.y.abs();
        let scale = radius + place.x.abs() + place.y.abs() + speed * (latest + 1.0);
        Self {
            place: [place.x as f32, place.y as f32],
            velocity: [motion.velocity.x as f32, motion.velocity.y as f32],
            radius: (radius + ROUNDING * scale) as f32,
        }
    }
}

impl Track<f32x8> {
    /// The same disc in every lane.
    #[inline]
    pub fn in_all_lanes(motion: &Motion, radius: f64, during: Interval) -> Self {
        let Track { place: [x, y], velocity: [vx, vy], radius } =
            Track::new(motion, radius, during);
        let all = f32x8::splat;
        Self { place: [all(x), all(y)], velocity: [all(vx), all(vy)], radius: all(radius) }
    }

    /// The lanes in which the two discs stay apart from `start` to `end`.
    #[inline(always)]
    fn misses(&self, other: &Self, start: f32x8, end: f32x8) -> f32x8 {
        let (x, y) = (self.place[0] - other.place[0], self.place[1] - other.place[1]);
        let (vx, vy) = (other.velocity[0] - self.velocity[0], other.velocity[1] - self.velocity[1]);
        let closest = (x * vx + y * vy) / (vx * vx + vy * vy + f32x8::splat(1e-30));
        let time = closest.fast_max(start).fast_min(end);
        let (x, y, reach) = (x - vx * time, y - vy * time, self.radius + other.radius);
        (x * x + y * y).cmp_gt(reach * reach)
    }
}

/// Eight passages.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct Group {
    start: f32x8,
    end: f32x8,
    tracks: Track<f32x8>,
    segments: [u32; LANES],
}

impl Group {
    /// The numbers of all lanes, in a fixed order.
    fn columns(&mut self) -> [&mut [f32; LANES]; 7] {
        let Track { place: [x, y], velocity: [vx, vy], radius } = &mut self.tracks;
        [&mut self.start, &mut self.end, x, y, vx, vy, radius].map(bytemuck::cast_mut)
    }

    fn set(&mut self, lane: usize, segment: u32, numbers: [f32; 7]) {
        self.segments[lane] = segment;
        self.columns().into_iter().zip(numbers).for_each(|(column, number)| column[lane] = number);
    }
}

/// The stays of segments near one block, in no order.
#[derive(Clone, Debug, Default)]
pub struct Passages {
    /// A lane that is not in use ends at NaN, and so overlaps no time.
    groups: Vec<Group>,
    count: usize,
}

impl Passages {
    /// Adds the time `stay` of `segment`, which is a disc of `radius` on `motion`.
    pub fn add(&mut self, segment: u32, motion: &Motion, radius: f64, stay: Interval) {
        if self.count == LANES * self.groups.len() {
            if self.groups.len() == self.groups.capacity() {
                self.groups.reserve_exact(1 + self.groups.len() / 2);
            }
            self.groups.push(Group { end: f32x8::splat(f32::NAN), ..Group::default() });
        }
        let Track { place: [x, y], velocity: [vx, vy], radius } = Track::new(motion, radius, stay);
        let numbers = [stay.start as f32, stay.end as f32, x, y, vx, vy, radius];
        self.groups[self.count / LANES].set(self.count % LANES, segment, numbers);
        self.count += 1;
    }

    /// Removes the stay of `segment`, and moves the last one into its lane.
    pub fn remove(&mut self, segment: u32) {
        let is_it = |index: &usize| self.groups[index / LANES].segments[index % LANES] == segment;
        let Some(index) = (0..self.count).rfind(is_it) else { return };
        self.count -= 1;
        let (last, lane) = (&mut self.groups[self.count / LANES], self.count % LANES);
        let (moved, numbers) = (last.segments[lane], last.columns().map(|column| column[lane]));
        self.groups[index / LANES].set(index % LANES, moved, numbers);
        self.groups[self.count / LANES].set(lane, 0, [f32::NAN; 7]);
        self.groups.truncate(self.count.div_ceil(LANES));
    }

    /// The segments that are here at some time in `during`. Rounding keeps the order of times, so a
    /// comparison of rounded times misses no overlap.
    pub fn during(&self, during: Interval) -> impl Iterator<Item = u32> {
        let (start, end) = (f32x8::splat(during.start as f32), f32x8::splat(during.end as f32));
        self.groups.iter().flat_map(move |group| {
            let overlaps = group.start.cmp_le(end) & group.end.cmp_ge(start);
            lanes(overlaps.move_mask()).map(|lane| group.segments[lane])
        })
    }

    /// Calls `visit` with each segment that may touch `disc` at some time in `during`. It may go on
    /// with an earlier end for that time.
    #[inline(always)]
    pub fn touching<T>(
        &self,
        disc: &Track<f32x8>,
        during: Interval,
        mut visit: impl FnMut(u32) -> ControlFlow<T, Option<f64>>,
    ) -> ControlFlow<T> {
        let (first, mut until) = (f32x8::splat(during.start as f32), during.end as f32);
        for group in &self.groups {
            let last = f32x8::splat(until);
            let overlaps = (group.start.cmp_le(last) & group.end.cmp_ge(first)).move_mask();
            if overlaps == 0 {
                continue;
            }
            let (start, end) = (group.start.fast_max(first), group.end.fast_min(last));
            for lane in lanes(overlaps & !group.tracks.misses(disc, start, end).move_mask()) {
                if group.start.as_array_ref()[lane] <= until
                    && let Some(time) = visit(group.segments[lane])?
                {
                    until = time as f32;
                }
            }
        }
        ControlFlow::Continue(())
    }
}

/// The lanes whose bits are set in `mask`.
#[inline(always)]
fn lanes(mut mask: i32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask - 1;
        lane
    })
}
