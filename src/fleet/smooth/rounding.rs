//! Choosing a curve for each corner.
//!
//! A shortest path touches whatever it goes round, so a curve that cut its corner would hit that.
//! The corner is therefore moved outwards, or along one of its legs where that leg has no room to
//! either side, as in a door. A stop at the search's own corner is always allowed.

use super::floor::Floor;
use super::outline::{Outline, Rounding};
use super::polygon::STRAIGHT;
use crate::geometry::Vector;
use crate::sipp::Deadline;

/// The sizes of curve that are tried, as shares of the one for top speed.
const SIZES: [f64; 7] = [1.0, 0.75, 0.55, 0.4, 0.27, 0.17, 0.08];
/// Metres by which a curve passes outside the old corner, so that its legs can tilt a little.
const SPARE: f64 = 0.008;
/// Every corner gets the curve for this many radians at least, since its neighbours may move.
const LEAST_ANGLE: f64 = 0.15;
/// A change must save this many seconds.
const WORTHWHILE: f64 = 0.02;
/// How often each corner is given the chance to improve.
const SWEEPS: usize = 3;

/// Rounds the corners of `outline` as widely as the floor allows.
pub fn round_corners(outline: &mut Outline, floor: &Floor, deadline: &Deadline) {
    let bends: Vec<usize> =
        (0..outline.last()).filter(|&index| outline.is_passable(index)).collect();
    let mut guides = vec![None; outline.corners.len()];
    bends.iter().for_each(|&index| guides[index] = Some(Guide::new(outline, index)));
    swing_all_wide(outline, &guides, floor);

    let mut may_improve = vec![true; guides.len()];
    for &index in bends.iter().cycle().take(SWEEPS * bends.len()) {
        if let Some(guide) = guides[index].filter(|_| std::mem::take(&mut may_improve[index]))
            && !deadline.has_passed()
            && improve(outline, index, &guide, floor)
        {
            (may_improve[index - 1], may_improve[index + 1]) = (true, true);
        }
    }
}

/// The measures of a corner that its roundings are made from.
#[derive(Clone, Copy)]
struct Guide {
    /// Unit vectors along the leg before, along the leg after, and outwards.
    into: Vector,
    onward: Vector,
    outwards: Vector,
    /// Those of the curve for top speed, or of the largest that its legs have room for.
    reach: f64,
    depth: f64,
}

impl Guide {
    fn new(outline: &Outline, index: usize) -> Self {
        let (before, after) = (outline.leg(index - 1), outline.leg(index));
        let (into, onward) = (before.normalize(), after.normalize());
        let angle = outline.angle(index).abs();
        let curve = outline.full_curve(index, angle.max(LEAST_ANGLE));
        let reach = curve.reach().min(before.norm().max(after.norm()));
        let depth = curve.depth() * reach / curve.reach() * (angle / LEAST_ANGLE).min(1.0);
        let outwards = (into - onward).try_normalize(STRAIGHT).unwrap_or_default();
        Self { into, onward, outwards, reach, depth }
    }

    /// The curve of this `size`, with its corner moved outwards by a `share` of its depth.
    fn wide(&self, size: f64, share: f64) -> Rounding {
        let shift = self.outwards * (share * (size * self.depth + SPARE));
        // Moving a corner outwards makes it sharper, and its curve longer.
        Rounding { shift, reach: size * self.reach * (1.0 + 0.1 * share) }
    }

    fn all(&self) -> impl Iterator<Item = Rounding> {
        SIZES.into_iter().flat_map(move |size| {
            let wide = [0.0, 0.5, 1.0, 1.5].map(|share| self.wide(size, share));
            let along = [self.into, -self.onward].into_iter().flat_map(move |direction| {
                let reach = 1.2 * size * self.reach;
                [0.4, 0.7, 1.0].map(|share| Rounding { shift: direction * (share * reach), reach })
            });
            wide.into_iter().chain(along)
        })
    }
}

/// Lets every curve pass through its old corner, and then shrinks those that do not fit. Corners
/// that turn opposite ways can only move together like this: each alone would tilt the leg between
/// them into the other's obstacle.
fn swing_all_wide(outline: &mut Outline, guides: &[Option<Guide>], floor: &Floor) {
    const LADDER: [f64; 3] = [1.0, 0.5, 0.2];
    let rounding = |index: usize, rung: usize| {
        let wide = guides[index].zip(LADDER.get(rung)).map(|(guide, &size)| guide.wide(size, 1.0));
        wide.unwrap_or_default()
    };
    let mut rungs = vec![0; guides.len()];
    outline.roundings = (0..guides.len()).map(|index| rounding(index, 0)).collect();
    let mut index = 0;
    while index < outline.last() {
        let culprit = if !outline.is_leg_free(index, floor) {
            let along = outline.corners[index + 1].point - outline.corners[index].point;
            let aside = |index: usize| along.perp(&outline.roundings[index].shift).abs();
            let has_moved = outline.roundings[index] != Rounding::default();
            if has_moved && aside(index) >= aside(index + 1) { index } else { index + 1 }
        } else if !outline.is_corner_free(index, floor) {
            index
        } else {
            index += 1;
            continue;
        };
        rungs[culprit] += 1;
        outline.roundings[culprit] = rounding(culprit, rungs[culprit]);
        index = culprit.saturating_sub(2);
    }
}

/// Gives the corner the quickest rounding that the floor allows. False if it had that already.
fn improve(outline: &mut Outline, index: usize, guide: &Guide, floor: &Floor) -> bool {
    let present = outline.roundings[index];
    let to_beat = outline.time_around(index) - WORTHWHILE;
    let mut quicker = Vec::new();
    for rounding in guide.all() {
        outline.roundings[index] = rounding;
        let time = outline.time_around(index);
        quicker.extend((time < to_beat).then_some((time, rounding)));
    }
    quicker.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, rounding) in quicker {
        outline.roundings[index] = rounding;
        let mut legs = index.saturating_sub(2)..outline.last().min(index + 2);
        if [index, index - 1, index + 1].iter().all(|&corner| outline.is_corner_free(corner, floor))
            && legs.all(|leg| outline.is_leg_free(leg, floor))
        {
            return true;
        }
    }
    outline.roundings[index] = present;
    false
}
