//! Keeping grants clear of the moving obstacles, which go by the clock and heed no grant.
//!
//! A way is crossed like a box junction. The whole crossing is granted at once, up to a place where
//! the robot can stand, and only if even a slow robot is out before the obstacle comes.

use super::Coordinator;
use super::ways::{Caution, Pass, Traveller, Visit, Ways, passes};
use crate::execution::Claim;
use crate::execution::pace::{REACTION_TIME, stopping_distance};
use crate::execution::routes::{Allowance, Bounds, Crossing, ROUNDING};

/// Obstacles are looked at for this many seconds ahead.
const HORIZON: f64 = 300.0;
/// A robot waits up to this many seconds for a gap before it makes do with less caution.
const LONGEST_WAIT: u32 = 45;
/// A crossing is at most this many seconds of driving long.
const LONGEST_CROSSING: f64 = 60.0;
/// A robot that has not advanced for this many seconds gains at most this share of its top speed
/// before an order to stop reaches it.
const STANDING_START: (f64, f64) = (1.0, 0.25);
/// A robot that is told to stop is taken to roll on for at least this many seconds at its speed.
const ROLLING_TIME: f64 = 0.75;
/// The most places that are looked at on one route.
const MOST_VISITS: usize = 2000;

/// The way ahead of one robot.
pub(super) struct Outlook {
    pub ways: Ways,
    /// The places on its stretch, and then those beyond it.
    pub visits: Vec<Visit>,
    /// How many of them are on its stretch. The last of those is the end of its grant.
    pub granted: usize,
}

impl Outlook {
    /// The end of the robot's grant.
    pub fn end(&self) -> &Visit {
        &self.visits[self.granted - 1]
    }

    /// Whether the robot, setting off after `delay` seconds, gets unharmed to a place beyond its
    /// grant where it can stand.
    pub fn can_cross(&self, caution: Caution, delay: f64) -> bool {
        let beyond = self.visits[self.granted..].iter();
        let mut clear = beyond.take_while(|it| self.ways.meets(it, caution, delay).is_none());
        clear.any(|visit| self.ways.disturbs(visit, caution, delay).is_none())
    }

    /// The most caution with which the robot can go on, now or after a wait.
    fn best_caution(&self) -> Caution {
        let has_gap = |&caution: &Caution| {
            (0..=LONGEST_WAIT).any(|delay| self.can_cross(caution, f64::from(delay)))
        };
        Caution::LEVELS.into_iter().find(has_gap).unwrap_or(Caution::LEVELS[0])
    }

    /// What the obstacles leave of a grant that would reach to `wanted`.
    pub fn allowance(&self, wanted: f64, caution: Caution) -> Allowance {
        let mut allowance = Allowance::up_to(wanted);
        let (mut rest, mut entered) = (self.end().distance, None);
        for visit in &self.visits[self.granted..] {
            if let Some(obstacle) = self.ways.meets(visit, caution, 0.0) {
                entered = Some(obstacle);
                break;
            }
            if let Some(obstacle) = self.ways.disturbs(visit, caution, 0.0) {
                entered.get_or_insert(obstacle);
                continue;
            }
            if let Some(obstacle) = entered.take() {
                allowance.add(Crossing { start: rest, end: visit.distance, obstacle });
            }
            rest = visit.distance;
            if rest >= wanted {
                return allowance;
            }
        }
        if let Some(obstacle) = entered {
            allowance.add(Crossing { start: rest, end: f64::INFINITY, obstacle });
        }
        allowance
    }
}

impl Coordinator {
    /// Cuts the allowances down to what the obstacles leave, stops the robots whose stretches are
    /// no longer safe, and gets those out that are in the way. A `frozen` fleet only stops.
    ///
    /// Returns for each robot whether it is in the middle of a crossing.
    pub(super) fn yield_to_obstacles(
        &mut self,
        allowances: &mut [Option<Allowance>],
        claims: &mut [Claim],
        frozen: bool,
    ) -> Vec<bool> {
        let passes = passes(&self.obstacles, self.now, HORIZON);
        let mut is_crossing = vec![false; allowances.len()];
        if passes.is_empty() || self.planner.is_none() {
            return is_crossing;
        }
        for (robot, allowance) in allowances.iter_mut().enumerate() {
            let route = &self.routes[robot];
            let wanted = allowance.as_ref().map_or(0.0, |it| it.end).max(route.granted);
            let outlook = self.outlook(robot, &passes, wanted);
            let profile = self.profile(robot);
            let member = &mut self.members[robot];
            if route.is_standing() || outlook.is_none() {
                member.caution = Caution::LEVELS[0];
            }
            let Some(outlook) = outlook else { continue };
            let has_stood = member.patience.stood_for(self.now) > STANDING_START.0;
            let speed = member.robot.max_speed * if has_stood { STANDING_START.1 } else { 1.0 };
            let rolls =
                (ROLLING_TIME * speed).max(stopping_distance(&profile, speed, REACTION_TIME));
            let hit_if_stopped = outlook.hit_if_stopped(rolls);
            is_crossing[robot] = !route.is_standing() && hit_if_stopped.is_some();
            if outlook.must_brake(member.caution, hit_if_stopped) {
                member.stop("an obstacle is due on its path", self.now);
                *allowance = None;
            } else if outlook.ends_in_danger() && !frozen {
                let may_go_on = allowance.as_ref().map(|it| it.end);
                *allowance = self.escape(robot, &outlook, may_go_on, &passes, claims);
            } else if let Some(allowance) = allowance.as_mut().filter(|_| wanted > route.granted) {
                let caution = outlook.best_caution();
                *allowance = outlook.allowance(wanted, caution);
                if outlook.can_cross(caution, 0.0) && caution.slowness < member.caution.slowness {
                    member.caution = caution;
                }
            }
        }
        is_crossing
    }

    /// The robot as one that makes visits, once it has been seen.
    pub(super) fn traveller(&self, robot: usize) -> Option<Traveller<'_>> {
        let member = &self.members[robot];
        Some(Traveller {
            robot: &member.robot,
            profile: self.profile(robot),
            zones: self.speed_zones.as_ref(),
            yaw: member.last_seen()?.pose.yaw,
            reach: self.routes[robot].reach,
        })
    }

    /// The way ahead of a robot, unless no obstacle comes near it before the distance `wanted`.
    fn outlook(&self, robot: usize, passes: &[Pass], wanted: f64) -> Option<Outlook> {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let place = route.point_at(route.progress);
        let ways_until = |end: f64| {
            let legs = route.between(route.progress, end);
            let bounds = legs.fold(Bounds::of(place, place), |all, leg| all.with(leg.to()));
            Ways::near(passes, &bounds, place, member.robot.radius, self.margin())
        };
        if ways_until(wanted).is_empty() {
            return None;
        }
        let end = match wanted > route.granted {
            true => wanted + LONGEST_CROSSING * member.robot.max_speed,
            false => route.granted,
        };
        let legs =
            route.lines(route.progress, route.granted).chain(route.lines(route.granted, end));
        let here = Visit { distance: route.progress, place, earliest: 0.0, expected: 0.0 };
        let ahead = self.traveller(robot)?.visits(legs).take(MOST_VISITS);
        let visits: Vec<Visit> = [here].into_iter().chain(ahead).collect();
        let granted = visits.partition_point(|visit| visit.distance <= route.granted + ROUNDING);
        Some(Outlook { ways: ways_until(end), visits, granted })
    }
}
