//! The routes of a fleet, their passing order, and the grants that keep it.

mod allowance;
mod contact;
mod grants;
mod leg;
mod neighbours;
mod passages;
mod retime;
mod route;
mod tight_pairs;

pub(super) use allowance::{Allowance, Crossing};
pub(super) use contact::Bounds;
pub(super) use grants::Wait;
pub(super) use leg::Leg;
pub(super) use retime::Timing;
pub(super) use route::{ROUNDING, Route};

use super::Claim;
use crate::geometry::{Point, TOLERANCE, unsafe_departures};
use contact::{first_contact, patch_contact};
use neighbours::Neighbours;
use std::collections::HashMap;
use std::ops::Index;

/// The share of the safety margin that robots in a gridlock may give up.
const SQUEEZE: f64 = 0.01;

/// Every robot's route, by index.
#[derive(Clone, Debug, Default)]
pub(super) struct Routes {
    all: Vec<Route>,
    /// What ended each robot's grant at the last update.
    waits: Vec<Option<Wait>>,
    /// The same, kept while the robot is being planned and its grant may not grow.
    causes: Vec<Option<Wait>>,
    /// The least planned distance of each pair that is planned closer than its margins.
    tight: HashMap<(usize, usize), f64>,
    /// Built when needed, and dropped when a route changes.
    neighbours: Option<Neighbours>,
    margin: f64,
    /// Grants take no notice of other robots. This serves to show what grants prevent.
    pub ignores_robots: bool,
}

impl Index<usize> for Routes {
    type Output = Route;

    fn index(&self, robot: usize) -> &Route {
        &self.all[robot]
    }
}

impl Routes {
    pub fn new(margin: f64) -> Self {
        Self { margin, ..Self::default() }
    }

    /// A copy to plan on.
    pub fn snapshot(&self) -> Self {
        let (all, waits, tight) = (self.all.clone(), self.waits.clone(), self.tight.clone());
        Self { all, waits, causes: self.causes.clone(), tight, neighbours: None, ..*self }
    }

    pub fn all(&self) -> &[Route] {
        &self.all
    }

    /// Whether every robot is at the end of its route.
    pub fn is_still(&self) -> bool {
        self.all.iter().all(|route| route.progress >= route.length)
    }

    /// What ended the robot's grant when it was last allowed to grow.
    pub fn wait(&self, robot: usize) -> Option<Wait> {
        self.causes[robot]
    }

    pub fn push(&mut self, route: Route) {
        self.all.push(route);
        self.waits.push(None);
        self.causes.push(None);
        self.neighbours = None;
    }

    /// A route to change.
    pub fn edit(&mut self, robot: usize) -> &mut Route {
        self.neighbours = None;
        self.waits[robot] = None;
        &mut self.all[robot]
    }

    /// Keeps the robots for which `keep` holds; their indices close up.
    pub fn retain(&mut self, keep: &[bool]) {
        let kept: Vec<usize> = (0..keep.len()).filter(|&robot| keep[robot]).collect();
        let moved = |robot| kept.binary_search(&robot).ok();
        let pairs = self.tight.drain().filter_map(|((a, b), d)| Some(((moved(a)?, moved(b)?), d)));
        self.tight = pairs.collect();
        self.all = kept.iter().map(|&robot| self.all[robot].clone()).collect();
        (self.waits, self.causes) = (vec![None; kept.len()], vec![None; kept.len()]);
        self.neighbours = None;
    }

    /// Takes in a robot's reported progress.
    pub fn advance(&mut self, robot: usize, progress: f64) {
        let route = &mut self.all[robot];
        let reached = progress >= route.granted - TOLERANCE / 20.0;
        route.progress = if reached { route.granted } else { progress.max(route.progress) };
    }

    /// Takes every robot to be on time at `now`, and bound to its timetable until `handover`.
    pub fn follow_timetable(&mut self, now: f64, handover: f64) {
        for route in &mut self.all {
            (route.progress, route.granted) = (route.distance_at(now), route.distance_at(handover));
        }
    }

    /// Takes over the progress and grants of the fleet that this is a replanned snapshot of.
    pub fn copy_progress_from(&mut self, live: &Self) {
        for (route, live) in self.all.iter_mut().zip(&live.all) {
            (route.progress, route.granted) = (live.progress.max(route.progress), live.granted);
        }
    }

    /// Whether `robot`, replanned in this snapshot, passes first somewhere that `live` has granted
    /// to another robot in the meantime.
    pub fn is_overtaken(&self, robot: usize, live: &Self) -> bool {
        let pairs = self.all.iter().zip(&live.all).enumerate();
        pairs.filter(|&(other, _)| other != robot).any(|(other, (then, now))| {
            then.between(then.granted, now.granted).any(|granted| {
                let distance = self.planned_spacing(robot, other);
                self.all[robot].beyond().any(|leg| {
                    let clash = unsafe_departures(&leg.motion(), &granted.motion(), distance);
                    clash.is_some_and(|clash| 2.0 * leg.depart < clash.start + clash.end)
                })
            })
        })
    }

    /// Whether `legs` of `robot` run into something of `reach` that stands at `place`.
    pub fn runs_into(
        &self,
        robot: usize,
        mut legs: impl Iterator<Item = Leg>,
        place: Point,
        reach: f64,
    ) -> bool {
        let distance = self.all[robot].reach + reach - self.squeeze() - TOLERANCE;
        legs.any(|leg| first_contact(&leg, place, place, distance).is_some())
    }

    /// Whether `robot` could drive `leg` without entering the claim of another.
    pub fn is_unclaimed(&self, robot: usize, leg: &Leg, claims: &[Claim]) -> bool {
        let reach = self.all[robot].reach - 0.4 * TOLERANCE;
        let others = claims.iter().enumerate().filter(|&(other, _)| other != robot);
        others.map(|(_, claim)| claim).all(|claim| {
            let enters = |(a, b)| first_contact(leg, a, b, reach + claim.reach).is_some();
            !claim.is_everywhere
                && !claim.segments().any(enters)
                && claim.patches.iter().all(|patch| patch_contact(&[*leg], reach, patch).is_none())
        })
    }

    fn largest_reach(&self) -> f64 {
        self.all.iter().map(|route| route.reach).fold(0.0, f64::max)
    }

    /// The distance that two robots keep: a hair less than the planner left, for rounding.
    fn spacing(&self, a: usize, b: usize) -> f64 {
        self.all[a].reach + self.all[b].reach - 0.4 * TOLERANCE
    }

    /// The same, but no more than the timetable gives this pair.
    fn planned_spacing(&self, a: usize, b: usize) -> f64 {
        let tight = self.tight.get(&(a.min(b), a.max(b)));
        tight.map_or(self.spacing(a, b), |least| (least - 0.2 * TOLERANCE).max(0.0))
    }

    /// The distance that two robots keep in a gridlock. It is not cumulative, so repeated
    /// gridlocks cannot use up the margin. What a tight pair was allowed may date from a false pose
    /// or a smaller radius, so their bodies are the limit in any case.
    fn squeezed(&self, a: usize, b: usize) -> f64 {
        let bodies = self.spacing(a, b) - 2.0 * self.margin - 2.0 * TOLERANCE;
        (self.spacing(a, b) - self.squeeze()).min(self.planned_spacing(a, b)).max(bodies)
    }

    fn squeeze(&self) -> f64 {
        2.0 * SQUEEZE * self.margin + 0.3 * TOLERANCE
    }
}
