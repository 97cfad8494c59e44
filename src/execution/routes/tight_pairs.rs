//! Robots that started inside each other's margins, and may leave as long as they get no closer.

use super::contact::Bounds;
use super::{Route, Routes};
use crate::geometry::{Motion, Point, TOLERANCE, distance_to_segment};
use std::collections::HashMap;

impl Routes {
    /// Finds the pairs whose timetables, from `start` on, come closer than their margins. Those
    /// timetables must have been verified together.
    pub fn find_tight_pairs(&mut self, start: f64) {
        let timetables = Vec::from_iter(self.all.iter().map(|route| motions(route, start)));
        let bounds = |motions: &Vec<Motion>| {
            let first = motions[0].from;
            motions.iter().fold(Bounds::of(first, first), |all, it| all.with(it.from))
        };
        self.tight.clear();
        for (a, b) in self.pairs_in_reach(&Vec::from_iter(timetables.iter().map(bounds))) {
            self.note_if_tight((a, b), least_distance(&timetables[a], &timetables[b]));
        }
    }

    /// The same after some robots have got new routes. A timetable may still lead through a robot
    /// that is about to be replanned, so no pair is allowed closer than it is or was allowed.
    pub fn update_tight_pairs(&mut self, start: f64) {
        let places = Vec::from_iter(self.all.iter().map(|route| route.point_at(route.granted)));
        let before = std::mem::take(&mut self.tight);
        let close = self.pairs_in_reach(&Vec::from_iter(places.iter().map(|&p| Bounds::of(p, p))));
        let mut timetables = HashMap::new();
        for (a, b) in close.into_iter().chain(before.keys().copied()) {
            let present = (places[a] - places[b]).norm();
            let allowed = before.get(&(a, b)).map_or(present, |&least| present.min(least));
            if allowed < self.all[a].reach + self.all[b].reach {
                for robot in [a, b] {
                    timetables.entry(robot).or_insert_with(|| motions(&self.all[robot], start));
                }
                let least = least_distance(&timetables[&a], &timetables[&b]);
                self.note_if_tight((a, b), least.max(allowed));
            }
        }
    }

    fn note_if_tight(&mut self, (a, b): (usize, usize), least: f64) {
        let are_placed = self.all[a].is_placed() && self.all[b].is_placed();
        if are_placed && least < self.all[a].reach + self.all[b].reach - 0.2 * TOLERANCE {
            self.tight.insert((a, b), least);
        }
    }

    /// The pairs of robots, the lower first, that could clash inside their `bounds`.
    fn pairs_in_reach(&self, bounds: &[Bounds]) -> Vec<(usize, usize)> {
        let mut order = Vec::from_iter(0..bounds.len());
        order.sort_by(|&a, &b| bounds[a].low.x.total_cmp(&bounds[b].low.x));
        let (most, mut pairs) = (2.0 * self.largest_reach(), Vec::new());
        for (rank, &a) in order.iter().enumerate() {
            let level = order[rank + 1..].iter().copied();
            let level = level.take_while(|&b| bounds[b].low.x < bounds[a].high.x + most);
            let is_near =
                |&b: &usize| bounds[a].is_near(&bounds[b], self.all[a].reach + self.all[b].reach);
            pairs.extend(level.filter(is_near).map(|b| (a.min(b), a.max(b))));
        }
        pairs
    }
}

/// The timetable of `route` from `start` on, for ever.
fn motions(route: &Route, start: f64) -> Vec<Motion> {
    let waypoints = route.timetable(start);
    let last = waypoints[waypoints.len() - 1];
    let moves = (waypoints.windows(2))
        .map(|pair| Motion::between(pair[0].position, pair[1].position, pair[0].t, pair[1].t));
    moves.chain([Motion::standing(last.position, last.t, f64::INFINITY)]).collect()
}

/// The least distance between two points whose motions each run from time 0 for ever.
fn least_distance(mut ours: &[Motion], mut theirs: &[Motion]) -> f64 {
    let mut least = f64::INFINITY;
    while let ([a, ..], [b, ..]) = (ours, theirs) {
        let (start, end) = (a.start.max(b.start), a.end.min(b.end));
        let end = if end.is_finite() { end } else { start };
        let (from, to) =
            (Point::from(a.at(start) - b.at(start)), Point::from(a.at(end) - b.at(end)));
        least = least.min(distance_to_segment(Point::origin(), from, to));
        if a.end <= b.end { ours = &ours[1..] } else { theirs = &theirs[1..] }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::{Route, Routes};
    use crate::execution::Pose;

    /// How near two robots of radius 0.2 m may squeeze, once one has come from `earlier` to (1, 0).
    fn allowed_after(earlier: Option<Pose>) -> f64 {
        let mut routes = Routes::new(0.1);
        (0..2).for_each(|_| routes.push(Route::nowhere(0.3)));
        routes.edit(0).put(Pose::new(0.0, 0.0, 0.0));
        earlier.into_iter().for_each(|pose| routes.edit(1).put(pose));
        routes.update_tight_pairs(0.0);
        routes.edit(1).put(Pose::new(1.0, 0.0, 0.0));
        routes.squeezed(0, 1)
    }

    #[test]
    fn a_robot_with_no_place_is_not_taken_to_be_at_the_origin() {
        assert!(allowed_after(None) > 0.59);
    }

    #[test]
    fn poses_that_once_overlapped_never_let_the_bodies_overlap() {
        assert!(allowed_after(Some(Pose::new(0.05, 0.0, 0.0))) > 0.3999);
    }
}
