//! Getting out of an obstacle's way: braking before it, or stepping straight aside.

use super::Coordinator;
use super::member::Errand;
use super::state::State;
use super::ways::{Caution, Pass, SETTING_OFF, Visit, Ways, visits};
use super::yielding::Outlook;
use crate::execution::routes::{Bounds, Leg};
use crate::execution::{Claim, trajectory_through};
use crate::geometry::{Vector, heading};
use crate::model::{Place, Waypoint};
use std::f64::consts::TAU;

/// A robot that is told to stop is taken to roll on for this many seconds at its top speed.
const BRAKING_TIME: f64 = 0.75;
/// The share of the margins that a robot in a hurry keeps.
const LEAST_MARGINS: f64 = 0.25;
/// A robot that stands in an obstacle's way steps aside this many seconds before it comes.
const WARNING_TIME: f64 = 20.0;
/// A step aside is not tried if the robot would have to take less than this share of its time.
const LEAST_SLOWNESS: f64 = 0.6;
/// The directions in which a step aside is looked for.
const DIRECTIONS: u32 = 32;
/// A step aside is at most this many seconds of driving long.
const LONGEST_STEP: f64 = 10.0;
/// Robots that find no step aside look again after this many updates.
const UPDATES_PER_SEARCH: u64 = 4;

impl Outlook {
    /// Whether the robot should give up its stretch, having been granted it with this `caution`.
    ///
    /// It brakes if it would be hit whatever its pace, or if it may be and can still stop clear.
    fn must_brake(&self, caution: Caution, braking_distance: f64) -> bool {
        let Some((here, ahead)) = self.visits[..self.granted].split_first() else { return false };
        let meets = |caution: Caution| {
            // The robot has set off, so the time allowed for that is its slack.
            let under_way =
                |visit: &Visit| Visit { expected: visit.expected - SETTING_OFF, ..*visit };
            let meets = |visit| self.ways.meets(&under_way(visit), caution, 0.0).is_some();
            let is_disturbed = |end| {
                let short_rest = Caution { rest: caution.rest / 2.0, ..caution };
                self.ways.disturbs(&under_way(end), short_rest, 0.0).is_some()
            };
            ahead.iter().any(meets) || ahead.last().is_some_and(is_disturbed)
        };
        let stops_clear = || {
            let rolling =
                ahead.iter().take_while(|it| it.distance <= here.distance + braking_distance);
            [here].into_iter().chain(rolling).all(|visit| {
                let due = self.ways.next_due(visit.place, visit.earliest, LEAST_MARGINS);
                due.is_none_or(|(due, _)| due > WARNING_TIME + caution.rest / 2.0)
            })
        };
        meets(Caution::NONE) || (meets(caution) && stops_clear())
    }
}

impl Coordinator {
    /// Stops the robots whose stretches are no longer safe from the obstacles, and has those step
    /// aside that stand in the way of one. With the fleet `frozen`, no grant may grow.
    pub(super) fn escape_obstacles(&mut self, passes: &[Pass], claims: &mut [Claim], frozen: bool) {
        for robot in 0..self.members.len() {
            let route = &self.routes[robot];
            let outlook = (!passes.is_empty()).then(|| self.outlook(robot, passes, route.granted));
            let member = &mut self.members[robot];
            let Some(outlook) = outlook.flatten() else {
                member.caution = Caution::LEVELS[0];
                continue;
            };
            let stretch = &outlook.visits[..outlook.granted];
            let due = |visit: &Visit| outlook.ways.next_due(visit.place, 0.0, LEAST_MARGINS);
            let is_urgent = |visit| due(visit).is_some_and(|(due, _)| due < WARNING_TIME);
            if !stretch.iter().any(is_urgent) && route.is_standing() {
                member.caution = Caution::LEVELS[0];
            } else if !matches!(member.state, State::OnRoute) {
                continue;
            } else if !route.is_standing() {
                if outlook.must_brake(member.caution, BRAKING_TIME * member.robot.max_speed) {
                    member.stop("an obstacle is due on its path", self.now);
                }
            } else if !frozen && self.grants_sent.is_multiple_of(UPDATES_PER_SEARCH) {
                self.step_aside(robot, passes, claims);
            }
        }
    }

    /// Grants a standing robot a straight step out of the obstacles' ways, whatever the passing
    /// order. If there is none, the robot drives its route with no time to spare.
    fn step_aside(&mut self, robot: usize, passes: &[Pass], claims: &mut [Claim]) {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        if !self.is_ready(member) || member.must_stay() {
            return;
        }
        let is_free = |leg: &Leg| {
            self.routes.is_unclaimed(robot, leg, claims) && self.keeps_off_walls(robot, leg)
        };
        let Some(leg) = self.steps_aside(robot, passes).into_iter().find(is_free) else {
            self.members[robot].caution = Caution::NONE;
            return;
        };
        let (home, yaw) = (route.end, heading(leg.direction));
        let ends = [(0.0, leg.from), (leg.length / leg.speed, leg.to())];
        let step =
            trajectory_through(ends.map(|(t, position)| Waypoint { t, position, yaw }).into());

        let (member, route) = (&mut self.members[robot], self.routes.edit(robot));
        let goal = Place { position: home.position, yaw: Some(home.yaw) };
        member.errand.get_or_insert(Errand { goal, steps_aside: true });
        member.caution = Caution::NONE;
        route.cut_at_grant();
        route.append(&member.robot, &step, self.now, false);
        route.granted = route.length;
        claims[robot] = member.claim(route);
        self.make_room_for(robot);
    }

    /// The straight steps to a place where the robot can stand, those with most time to spare first.
    fn steps_aside(&self, robot: usize, passes: &[Pass]) -> Vec<Leg> {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let Some(seen) = member.last_seen() else { return Vec::new() };
        let (from, speed) = (route.point_at(route.granted), member.robot.max_speed);
        let length = (LONGEST_STEP * speed).max(4.0 * route.reach);
        let bounds = Bounds::of(from - Vector::repeat(length), from + Vector::repeat(length));
        let ways = Ways::near(passes, &bounds, from, member.robot.radius, self.margin());

        let mut steps = Vec::new();
        for (rank, caution) in Caution::LEVELS.into_iter().enumerate() {
            let caution = Caution { rest: caution.rest + WARNING_TIME, ..caution };
            for direction in 0..DIRECTIONS {
                let (sin, cos) =
                    (seen.pose.yaw + TAU * f64::from(direction) / f64::from(DIRECTIONS)).sin_cos();
                let ray = Leg::straight(from, Vector::new(cos, sin), length, speed);
                // How many times as long as expected the robot may take, and still not be hit.
                let mut slowness = Caution::LEVELS[0].slowness;
                for visit in visits([ray].into_iter(), &member.robot, seen.pose.yaw, route.reach) {
                    if let Some((due, _)) =
                        ways.next_due(visit.place, visit.earliest, LEAST_MARGINS)
                    {
                        slowness = if due > visit.earliest {
                            slowness.min(due / (SETTING_OFF + visit.expected))
                        } else {
                            0.0
                        };
                    }
                    if slowness < LEAST_SLOWNESS {
                        break;
                    }
                    if ways.disturbs(&visit, caution, 0.0).is_none() {
                        steps.push((
                            -slowness,
                            rank,
                            visit.expected,
                            Leg { length: visit.distance, ..ray },
                        ));
                        break;
                    }
                }
            }
        }
        steps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)).then(a.2.total_cmp(&b.2)));
        steps.into_iter().map(|(.., leg)| leg).collect()
    }
}
