//! Where a leg first comes too close to a stretch of someone else's path.

use super::Leg;
use crate::execution::claim::Patch;
use crate::geometry::{Motion, Point, closest_fraction};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(in crate::execution) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn of(a: Point, b: Point) -> Self {
        Self { low: a.inf(&b), high: a.sup(&b) }
    }

    pub fn with(self, point: Point) -> Self {
        Self { low: self.low.inf(&point), high: self.high.sup(&point) }
    }

    /// False only if the boxes are at least `distance` apart.
    pub fn is_near(&self, other: &Self, distance: f64) -> bool {
        self.low.x < other.high.x + distance
            && other.low.x < self.high.x + distance
            && self.low.y < other.high.y + distance
            && other.low.y < self.high.y + distance
    }
}

/// The distance along the route at which `leg` first comes within `distance` of the segment from
/// `a` to `b`. A leg that begins closer than that is free to lead away.
pub(in crate::execution) fn first_contact(
    leg: &Leg,
    a: Point,
    b: Point,
    distance: f64,
) -> Option<f64> {
    if !Bounds::of(leg.from, leg.to()).is_near(&Bounds::of(a, b), distance) {
        return None;
    }
    // Along a line the distance to a segment is convex: if it does not fall at first, it never does.
    let away = leg.from - (a + (b - a) * closest_fraction(leg.from, a, b));
    if away.norm() < distance {
        let leads_away = away.norm() > 0.0 && away.dot(&leg.direction) >= -1e-12;
        return (!leads_away).then_some(leg.offset);
    }

    let ray = Motion { from: leg.from, velocity: leg.direction, start: 0.0, end: leg.length };
    let at_ends = [a, b].into_iter().filter_map(|end| ray.times_near(end, distance));
    let entries = at_ends.map(|near| near.start).chain(side_entry(leg, a, b, distance));
    entries.reduce(f64::min).map(|along| leg.offset + along)
}

/// The distance along the route at which a robot of this `reach` that drives `legs` first enters
/// `patch`. In a vague patch it may not move at all.
pub(super) fn patch_contact(legs: &[Leg], reach: f64, patch: &Patch) -> Option<f64> {
    let (first, distance) = (legs.first()?, reach + patch.radius);
    if patch.is_vague && (first.from - patch.centre).norm() < distance {
        return Some(first.offset);
    }
    legs.iter().find_map(|leg| first_contact(leg, patch.centre, patch.centre, distance))
}

/// How far into `leg` it crosses one of the two lines that run `distance` beside the segment.
fn side_entry(leg: &Leg, a: Point, b: Point, distance: f64) -> Option<f64> {
    let length = (b - a).norm();
    let axis = (b - a).try_normalize(0.0)?;
    let aside = axis.perp(&(leg.from - a));
    let closing = -axis.perp(&leg.direction) * aside.signum();
    if closing <= 0.0 || aside.abs() < distance - 1e-12 {
        return None;
    }
    let along = (aside.abs() - distance).max(0.0) / closing;
    let level = (leg.from + leg.direction * along - a).dot(&axis);
    (along < leg.length && (0.0..=length).contains(&level)).then_some(along)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Vector, distance_to_segment};

    #[test]
    fn first_contact_matches_dense_sampling() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || Point::new(6.0 * random.f64(), 6.0 * random.f64());
        let mut contacts = 0;
        for case in 0..3000 {
            let (from, to, a) = (point(), point(), point());
            let b = if case % 10 == 0 { a } else { point() };
            if distance_to_segment(from, a, b) < 1.0 {
                continue;
            }
            let length = (to - from).norm();
            let direction: Vector = (to - from) / length;
            let leg = Leg { offset: 5.0, ..Leg::straight(from, direction, length, 1.0) };
            let gap = |along: f64| distance_to_segment(from + direction * along, a, b) - 1.0;
            let found = first_contact(&leg, a, b, 1.0).map(|distance| distance - 5.0);
            let clear = found.unwrap_or(length);
            assert!((0..=500).all(|step| gap(clear * f64::from(step) / 500.0) > -1e-9), "{case}");
            assert!(found.is_none_or(|along| gap(along).abs() < 1e-9), "{case}");
            contacts += usize::from(found.is_some());
        }
        assert!(contacts > 500);
    }
}
