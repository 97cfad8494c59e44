//! The grant rule.
//!
//! A grant grows until the robot would come too close to
//! 1. the claim of another robot, which keeps every state safe whatever the plan; or
//! 2. a later part of another route that the timetable has passing first, which keeps the plan's
//!    order and so rules out deadlock. This is RMTRACK's rule (Čáp, Gregoire and Frazzoli 2016).

use super::contact::{Bounds, first_contact, patch_contact};
use super::neighbours::Neighbours;
use super::{Allowance, Leg, Routes};
use crate::execution::Claim;
use crate::geometry::{TOLERANCE, unsafe_departures};

/// A waiting robot stops this many metres short, so that it can be replanned from there.
const STANDOFF: f64 = 0.02;
/// A waiting robot is not moved up by less than this many metres.
const LEAST_STEP: f64 = 0.005;

/// A timetable that pauses for this many seconds has a stop.
const LEAST_PAUSE: f64 = 1e-6;

/// What keeps a grant from growing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::execution) enum Wait {
    /// The robot with this index.
    Robot(usize),
    /// The moving obstacle with this index.
    Obstacle(usize),
    /// The release time of the next leg.
    Clock,
}

/// How far a grant can grow, and what ends it.
#[derive(Clone, Copy)]
struct Limit(f64, Option<Wait>);

impl Limit {
    fn lower(&mut self, distance: Option<f64>, cause: Wait) {
        if let Some(distance) = distance.filter(|&distance| distance < self.0) {
            *self = Self(distance, Some(cause));
        }
    }
}

/// Where a robot waits that may not pass `limit` on `legs`. That is never short of a stop of its
/// plan, since just before one it may still be in the way of the robot that it waits for.
fn stand_off(legs: &[Leg], limit: f64) -> f64 {
    let stops = legs.windows(2).filter(|pair| pair[1].depart > pair[0].arrive() + LEAST_PAUSE);
    let reached = stops.map(|pair| pair[1].offset).take_while(|&stop| stop <= limit);
    reached.fold(limit - STANDOFF, f64::max)
}

impl Routes {
    /// Grows the grant of each robot that has an allowance, and its claim with it.
    pub fn extend_grants(
        &mut self,
        allowances: &[Option<Allowance>],
        claims: &mut [Claim],
        now: f64,
    ) {
        let with_owner = |(owner, claim): (usize, &Claim)| {
            claim.patches.clone().into_iter().map(move |patch| (owner, patch))
        };
        let patches: Vec<_> = claims.iter().enumerate().flat_map(with_owner).collect();
        let neighbours = self.neighbours.take().unwrap_or_else(|| Neighbours::of_routes(&self.all));
        let gridlocked: Vec<bool> = (0..self.all.len()).map(|i| self.is_gridlocked(i)).collect();
        let (mut window, mut near) = (Vec::new(), Vec::new());
        for (robot, allowance) in allowances.iter().enumerate() {
            let route = &self.all[robot];
            let blocker = self.blocker(robot);
            self.waits[robot] = None;
            let Some(allowance) = allowance else { continue };
            self.causes[robot] = None;
            let wanted = allowance.end;
            if wanted <= route.granted {
                continue;
            }
            window.clear();
            window.extend(route.between(route.granted, wanted + STANDOFF));
            let start = route.point_at(route.granted);
            let bounds =
                window.iter().fold(Bounds::of(start, start), |all, leg| all.with(leg.to()));

            let mut limit = Limit(f64::INFINITY, None);
            if !self.ignores_robots {
                neighbours.near(&bounds, &mut near);
                // Whoever held the robot up last time most likely still does, which ends the search.
                for &other in blocker.iter().chain(&near).filter(|&&other| other != robot) {
                    if limit.0 <= route.granted + if gridlocked[robot] { 0.0 } else { STANDOFF } {
                        break;
                    }
                    let contact = self.yield_point(
                        robot,
                        &window,
                        &bounds,
                        (other, &claims[other]),
                        gridlocked[robot],
                    );
                    limit.lower(contact, Wait::Robot(other));
                }
            }
            for (other, patch) in patches.iter().filter(|(other, _)| *other != robot) {
                let contact = patch_contact(&window, route.reach - 0.4 * TOLERANCE, patch);
                limit.lower(contact, Wait::Robot(*other));
            }
            if !gridlocked[robot] {
                let short = stand_off(&window, limit.0);
                limit.0 = if short < route.granted + LEAST_STEP { route.granted } else { short };
            }
            let unreleased = window.iter().find(|leg| leg.release > now);
            limit.lower(unreleased.map(|leg| leg.offset), Wait::Clock);

            if let Some(crossing) = allowance.crossing_at(limit.0.min(wanted)) {
                let cause = limit.1.filter(|_| crossing.end.is_finite());
                limit = Limit(crossing.start, cause.or(Some(Wait::Obstacle(crossing.obstacle))));
            }

            (self.waits[robot], self.causes[robot]) = (limit.1, limit.1);
            let route = &mut self.all[robot];
            if limit.0 > route.granted {
                route.granted = limit.0.min(wanted);
                claims[robot].stretch = route.stretch_corners();
            }
        }
        self.neighbours = Some(neighbours);
    }

    /// The first place in `window` where `robot` must let `other` pass.
    ///
    /// Plans have robots touch, so a ring of them could each wait for the next to move first. Robots
    /// in such a gridlock may `squeeze` a little closer than planned, which frees the earliest.
    fn yield_point(
        &self,
        robot: usize,
        window: &[Leg],
        bounds: &Bounds,
        (other, claim): (usize, &Claim),
        squeeze: bool,
    ) -> Option<f64> {
        let distance =
            if squeeze { self.squeezed(robot, other) } else { self.spacing(robot, other) };
        // A robot that has squeezed up to this route must not, by rounding, stand in its way.
        let from_held = distance - if squeeze { TOLERANCE / 10.0 } else { 0.0 };
        let theirs = &self.all[other];
        let is_near = |leg: &Leg| bounds.is_near(&Bounds::of(leg.from, leg.to()), distance);
        let last_time = window.last()?.arrive();

        let at_held = (claim.segments())
            .filter(|&(a, b)| bounds.is_near(&Bounds::of(a, b), distance))
            .filter_map(|(a, b)| window.iter().find_map(|leg| first_contact(leg, a, b, from_held)));

        let earlier = theirs.beyond().take_while(|leg| leg.depart <= last_time).filter(is_near);
        let at_earlier = earlier.filter_map(|first| {
            window.iter().find_map(|leg| {
                let contact = first_contact(leg, first.from, first.to(), distance)?;
                let clash = unsafe_departures(&leg.motion(), &first.motion(), distance)?;
                (leg.depart > clash.start).then_some(contact)
            })
        });
        at_held.chain(at_earlier).reduce(f64::min)
    }

    /// The robot that `robot` stands and waits for.
    pub fn blocker(&self, robot: usize) -> Option<usize> {
        match self.waits[robot] {
            Some(Wait::Robot(other)) if self.all[robot].is_standing() => Some(other),
            _ => None,
        }
    }

    /// The robot at the head of the queue that `robot` stands in; `None` if the queue is a ring.
    pub fn head_of_queue(&self, robot: usize) -> Option<usize> {
        let mut head = robot;
        for _ in 0..self.all.len() {
            match self.blocker(head) {
                Some(next) => head = next,
                None => return Some(head),
            }
        }
        None
    }

    /// Whether `robot` stands in a queue that no moving robot will ever free.
    pub fn is_gridlocked(&self, robot: usize) -> bool {
        let has_ended = |head: usize| self.all[head].progress >= self.all[head].length;
        self.blocker(robot).is_some() && self.head_of_queue(robot).is_none_or(has_ended)
    }
}
