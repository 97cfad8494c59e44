//! Bringing the timetable up to date, so that new routes can be planned against it.
//!
//! The legs and their passing order form a temporal plan graph (Hönig et al., ICAPS 2016).

use super::contact::Bounds;
use super::neighbours::Neighbours;
use super::{Leg, Routes};
use crate::geometry::{Motion, Point, TOLERANCE, unsafe_departures};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Seconds that retiming leaves between two robots, if the plan left as much.
const HEADWAY: f64 = 0.05;

/// An ungranted leg, and how much later it must be.
struct Shifted {
    robot: usize,
    leg: Leg,
    bounds: Bounds,
    shift: f64,
}

/// A leg in the queue; the largest shift comes first.
#[derive(PartialEq)]
struct Queued(f64, usize);

impl Eq for Queued {}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Routes {
    /// Gives the ungranted legs the earliest times that keep their passing order, if each robot
    /// leaves the end of its grant no sooner than its entry in `ready`.
    ///
    /// A leg passes its shift on to those after it, less the time that lay between them. That loss
    /// is never negative, so Dijkstra's algorithm settles the legs in order of falling shift.
    pub fn retime(&mut self, ready: &[f64], time_margin: f64) {
        let mut legs = Vec::new();
        for (robot, route) in self.all.iter().enumerate() {
            legs.extend(route.beyond().enumerate().map(|(index, leg)| {
                let earliest = if index == 0 { leg.release.max(ready[robot]) } else { leg.release };
                let bounds = Bounds::of(leg.from, leg.to());
                Shifted { robot, leg, bounds, shift: earliest - leg.depart }
            }));
        }
        let neighbours = Neighbours::of_legs(&self.all, legs.iter().map(|shifted| &shifted.leg));
        let mut near = Vec::new();
        let mut queue: BinaryHeap<_> =
            legs.iter().enumerate().map(|(index, leg)| Queued(leg.shift, index)).collect();
        while let Some(Queued(shift, first)) = queue.pop() {
            if shift < legs[first].shift {
                continue;
            }
            // The robot's own next leg touches this one, so it is among them.
            neighbours.along(&legs[first].leg, &mut near);
            for &second in &near {
                let (a, b) = (&legs[first], &legs[second]);
                let spare = if b.shift >= shift {
                    None
                } else if a.robot == b.robot {
                    (second == first + 1).then(|| b.leg.depart - a.leg.arrive() - b.leg.turn)
                } else {
                    self.lead(a, b).map(|lead| lead - time_margin - HEADWAY)
                };
                if let Some(shift) = spare.map(|spare| shift - spare.max(0.0))
                    && shift > b.shift
                {
                    legs[second].shift = shift;
                    queue.push(Queued(shift, second));
                }
            }
        }
        for own in legs.chunk_by(|a, b| a.robot == b.robot) {
            let all = self.all[own[0].robot].legs.iter_mut();
            all.rev().zip(own.iter().rev()).for_each(|(leg, shifted)| leg.depart += shifted.shift);
        }
    }

    /// How much earlier `second` could depart and still pass after `first`, if it does so now.
    fn lead(&self, first: &Shifted, second: &Shifted) -> Option<f64> {
        let reach = self.all[first.robot].reach + self.all[second.robot].reach;
        if !first.bounds.is_near(&second.bounds, reach) {
            return None;
        }
        let distance = self.planned_spacing(first.robot, second.robot);
        let clash = unsafe_departures(&second.leg.motion(), &first.leg.motion(), distance)?;
        (2.0 * second.leg.depart > clash.start + clash.end).then_some(second.leg.depart - clash.end)
    }

    /// Finds the pairs whose timetables, from `start` on, come closer than their margins: robots
    /// that started so, and may leave as long as they get no closer.
    ///
    /// Unless the timetables are `verified` together, one may still lead through a robot that is
    /// about to be replanned. Then no pair is allowed closer than it already is or was allowed.
    pub fn find_tight_pairs(&mut self, start: f64, verified: bool) {
        let timetables: Vec<(Bounds, Vec<Motion>)> = (self.all.iter())
            .map(|route| {
                let waypoints = route.timetable(start);
                let (first, last) = (waypoints[0].position, waypoints[waypoints.len() - 1]);
                let bounds =
                    waypoints.iter().fold(Bounds::of(first, first), |b, w| b.with(w.position));
                let moves = (waypoints.windows(2)).map(|pair| {
                    Motion::between(pair[0].position, pair[1].position, pair[0].t, pair[1].t)
                });
                (
                    bounds,
                    moves.chain([Motion::standing(last.position, last.t, f64::INFINITY)]).collect(),
                )
            })
            .collect();
        let before = std::mem::take(&mut self.tight);
        for (a, (a_bounds, a_motions)) in timetables.iter().enumerate() {
            for (b, (b_bounds, b_motions)) in timetables.iter().enumerate().skip(a + 1) {
                let reach = self.all[a].reach + self.all[b].reach;
                if a_bounds.is_near(b_bounds, reach) {
                    let present = (a_motions[0].from - b_motions[0].from).norm();
                    let allowed = before.get(&(a, b)).map_or(present, |&least| present.min(least));
                    let floor = if verified { 0.0 } else { allowed };
                    if floor >= reach {
                        continue;
                    }
                    let least = least_distance(a_motions, b_motions).max(floor);
                    if least < reach - 0.2 * TOLERANCE {
                        self.tight.insert((a, b), least);
                    }
                }
            }
        }
    }
}

/// The least distance between two points whose motions each run from time 0 for ever.
fn least_distance(mut ours: &[Motion], mut theirs: &[Motion]) -> f64 {
    let mut least = f64::INFINITY;
    while let ([a, ..], [b, ..]) = (ours, theirs) {
        let (start, end) = (a.start.max(b.start), a.end.min(b.end));
        let end = if end.is_finite() { end } else { start };
        let (from, to) =
            (Point::from(a.at(start) - b.at(start)), Point::from(a.at(end) - b.at(end)));
        least = least.min(crate::geometry::distance_to_segment(Point::origin(), from, to));
        if a.end <= b.end { ours = &ours[1..] } else { theirs = &theirs[1..] }
    }
    least
}
