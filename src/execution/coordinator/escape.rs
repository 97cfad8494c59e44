//! Getting out of an obstacle's way: braking before it, hurrying on, or stepping straight aside.

use super::Coordinator;
use super::member::Errand;
use super::ways::{Caution, Pass, SETTING_OFF, Visit, Ways};
use super::yielding::Outlook;
use crate::execution::routes::{Allowance, Bounds, Crossing, Leg, ROUNDING};
use crate::execution::{Claim, trajectory_through};
use crate::geometry::{Vector, heading};
use crate::model::{Drive, Place, Waypoint};
use std::cmp::Ordering;
use std::f64::consts::TAU;

/// The share of the margins that a robot in a hurry keeps.
const LEAST_MARGINS: f64 = 0.25;
/// A robot leaves an obstacle's way this many seconds before it comes.
const WARNING_TIME: f64 = 20.0;
/// A way out is not tried if the robot would have to take less than this share of its time.
const LEAST_SLOWNESS: f64 = 0.6;
/// The directions in which a step aside is looked for.
const DIRECTIONS: u32 = 32;
/// A step aside is at most this many seconds of driving long.
const LONGEST_STEP: f64 = 10.0;

/// A place out of the obstacles' ways that a robot can get to.
#[derive(Clone, Copy, Debug)]
struct Refuge {
    visit: Visit,
    /// How many times as long as expected the robot may take, and still not be hit.
    slowness: f64,
    /// Seconds for which it can stay there before it has to move again.
    rest: f64,
}

impl Refuge {
    /// The nearest refuge along `visits` for each length of rest.
    fn along(visits: impl Iterator<Item = Visit>, ways: &Ways) -> Vec<Self> {
        let mut rests = Caution::LEVELS.map(|level| level.rest).to_vec();
        let (mut found, mut slowness) = (Vec::new(), Caution::LEVELS[0].slowness);
        for visit in visits {
            if let Some((due, _)) = ways.next_due(visit.place, visit.earliest, LEAST_MARGINS) {
                let spare = if due > visit.earliest { due } else { 0.0 };
                slowness = slowness.min(spare / (SETTING_OFF + visit.expected));
            }
            if slowness < LEAST_SLOWNESS || rests.is_empty() {
                break;
            }
            let can_stay = |rest: &mut f64| {
                let caution = Caution { rest: *rest + WARNING_TIME, ..Caution::LEVELS[0] };
                ways.disturbs(&visit, caution, 0.0).is_none()
            };
            found.extend(rests.extract_if(.., can_stay).map(|rest| Self { visit, slowness, rest }));
        }
        found
    }

    /// Most time to spare first, then the longest rest, then the nearest.
    fn order(&self, other: &Self) -> Ordering {
        (other.slowness.total_cmp(&self.slowness))
            .then(other.rest.total_cmp(&self.rest))
            .then(self.visit.expected.total_cmp(&other.visit.expected))
    }
}

impl Outlook {
    /// The obstacle that will soon come to the end of the robot's grant.
    fn threat(&self) -> Option<usize> {
        let end = self.end();
        let (due, obstacle) = self.ways.next_due(end.place, end.earliest, LEAST_MARGINS)?;
        (due < end.expected + WARNING_TIME).then_some(obstacle)
    }

    pub fn ends_in_danger(&self) -> bool {
        self.threat().is_some()
    }

    /// The seconds after which an obstacle comes to where the robot would stand if it braked now,
    /// which `rolls` it on by so many metres.
    pub fn hit_if_stopped(&self, rolls: f64) -> Option<f64> {
        let rolls_to = self.visits[0].distance + rolls;
        let rolling = self.visits[..self.granted].iter().take_while(|it| it.distance <= rolls_to);
        let due = |visit: &Visit| self.ways.next_due(visit.place, visit.earliest, LEAST_MARGINS);
        rolling.filter_map(due).map(|(due, _)| due).reduce(f64::min)
    }

    /// Whether the robot should give up its stretch, having been granted it with this `caution`.
    ///
    /// It brakes if it may be hit and can still stop clear. If it would be hit whatever its pace
    /// it brakes too, unless it is driving away from the obstacle.
    pub fn must_brake(&self, caution: Caution, hit_if_stopped: Option<f64>) -> bool {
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
        let stops_clear = hit_if_stopped.is_none_or(|due| due > WARNING_TIME);
        let touched = |visit: &Visit| {
            self.ways.next_due(visit.place, visit.earliest, 0.0).map_or(f64::INFINITY, |it| it.0)
        };
        let flees = || ahead.iter().all(|visit| touched(visit) > touched(here));
        (meets(Caution::NONE) && !flees()) || (meets(caution) && stops_clear)
    }
}

impl Coordinator {
    /// Sends a robot whose grant ends in an obstacle's way to the refuge that leaves it most time:
    /// along its route, if its grant `may_go_on` to some distance, or by a step aside. With no
    /// refuge it drives on as well as it can. Returns its allowance.
    pub(super) fn escape(
        &mut self,
        robot: usize,
        outlook: &Outlook,
        may_go_on: Option<f64>,
        passes: &[Pass],
        claims: &mut [Claim],
    ) -> Option<Allowance> {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        if !self.is_ready(member) || member.must_stay() {
            return None;
        }
        let is_held_up = route.is_standing() && self.routes.wait(robot).is_some();
        let onward = outlook.visits[outlook.granted..].iter().copied();
        let onward = Refuge::along(onward, &outlook.ways).into_iter().min_by(Refuge::order);
        let onward = onward.filter(|_| may_go_on.is_some() && !is_held_up);

        let to_beat = onward.map_or(0.0, |refuge| refuge.slowness);
        let is_free = |leg: &Leg| {
            self.routes.is_unclaimed(robot, leg, claims) && self.keeps_off_walls(robot, leg)
        };
        let better =
            self.steps_aside(robot, passes).into_iter().filter(|it| it.0.slowness > to_beat);
        if let Some(leg) = better.map(|(_, leg)| leg).find(is_free) {
            self.step_aside(robot, &leg);
            claims[robot] = self.members[robot].claim(&self.routes[robot]);
            return None;
        }
        let Some(Refuge { visit, .. }) = onward else {
            let caution = Caution::LEVELS.into_iter().find(|&it| outlook.can_cross(it, 0.0));
            return Some(outlook.allowance(may_go_on?, caution.unwrap_or(Caution::NONE)));
        };
        let mut allowance = Allowance::up_to(visit.distance);
        let obstacle = outlook.threat()?;
        allowance.add(Crossing { start: route.granted, end: visit.distance, obstacle });
        Some(allowance)
    }

    /// Grants `leg` in place of the rest of the robot's route, whatever the passing order.
    fn step_aside(&mut self, robot: usize, leg: &Leg) {
        let profile = self.profile(robot);
        let (member, route) = (&mut self.members[robot], self.routes.edit(robot));
        let home = Place { position: route.end.position, yaw: Some(route.end.yaw) };
        member.errand.get_or_insert(Errand { goal: home, steps_aside: true });
        let ends = [(0.0, leg.from), (leg.length / leg.speed, leg.to())];
        let yaw = match profile.drive {
            Drive::Differential => heading(leg.direction),
            Drive::Omni => route.pose_at(route.granted).yaw,
        };
        let step = ends.map(|(t, position)| Waypoint { t, position, yaw });
        route.cut_at_grant();
        route.append((&member.robot, &profile), &trajectory_through(step.into()), self.now, false);
        route.granted = route.length;
        self.make_room_for(robot);
    }

    /// The straight steps from the end of the robot's grant to a refuge, the best first.
    fn steps_aside(&self, robot: usize, passes: &[Pass]) -> Vec<(Refuge, Leg)> {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let Some(traveller) = self.traveller(robot) else { return Vec::new() };
        let (from, speed) = (route.point_at(route.granted), member.robot.max_speed);
        let length = (LONGEST_STEP * speed).max(4.0 * route.reach);
        let bounds = Bounds::of(from - Vector::repeat(length), from + Vector::repeat(length));
        let ways = Ways::near(passes, &bounds, from, member.robot.radius, self.margin());
        let facing = route.stretch().last().map_or(traveller.yaw, |leg| heading(leg.direction));

        let mut steps = Vec::new();
        for direction in 0..DIRECTIONS {
            let (sin, cos) =
                (facing + TAU * f64::from(direction) / f64::from(DIRECTIONS)).sin_cos();
            let ray = Leg::straight(from, Vector::new(cos, sin), length, speed);
            let legs = route.lines(route.progress, route.granted);
            let visits = traveller.visits(legs.chain([Leg { offset: route.granted, ..ray }]));
            let beyond = visits.filter(|visit| visit.distance > route.granted + ROUNDING);
            let leg = |refuge: Refuge| Leg { length: refuge.visit.distance - route.granted, ..ray };
            steps.extend(Refuge::along(beyond, &ways).into_iter().map(|it| (it, leg(it))));
        }
        steps.sort_by(|a, b| a.0.order(&b.0));
        steps
    }
}
