//! A robot's trajectory as execution sees it: straight legs, measured in metres along the route.

use super::leg::{Leg, joined};
use crate::execution::Pose;
use crate::geometry::{Point, heading, turn_between};
use crate::model::{Drive, MotionModel, Profile, Robot, Trajectory, Waypoint};
use std::f64::consts::FRAC_PI_2;

/// Lengths in metres below this are rounding errors.
pub(in crate::execution) const ROUNDING: f64 = 1e-9;
/// Seconds for which a robot that brakes is taken to keep one speed.
const RAMP_STEP: f64 = 0.1;

/// Where one robot is to go, how far it has come and how far it may go.
#[derive(Clone, Debug)]
pub(in crate::execution) struct Route {
    pub(super) legs: Vec<Leg>,
    is_placed: bool,
    start_yaw: f64,
    /// Where the robot stays in the end.
    pub end: Pose,
    /// The distance along the route of its end.
    pub length: f64,
    /// The robot has left everything before this distance behind.
    pub progress: f64,
    /// It may drive up to this distance. The stretch from `progress` to here is its own.
    pub granted: f64,
    /// Its radius and its safety margin together.
    pub reach: f64,
}

impl Route {
    /// The route of a robot that has no place on the floor.
    pub fn nowhere(reach: f64) -> Self {
        Self {
            legs: Vec::new(),
            is_placed: false,
            start_yaw: 0.0,
            end: Pose::default(),
            length: 0.0,
            progress: 0.0,
            granted: 0.0,
            reach,
        }
    }

    pub fn is_placed(&self) -> bool {
        self.is_placed
    }

    /// Whether the robot has reached the end of its grant.
    pub fn is_standing(&self) -> bool {
        self.progress >= self.granted
    }

    /// Whether some of the route has not been granted yet.
    pub fn has_more(&self) -> bool {
        self.granted < self.length
    }

    /// The legs between two distances, cut to them.
    pub fn between(&self, start: f64, end: f64) -> impl Iterator<Item = Leg> + Clone + '_ {
        let first = self.legs.partition_point(|leg| leg.end() <= start + ROUNDING);
        let within =
            self.legs[first..].iter().take_while(move |leg| leg.offset < end && start < end);
        within.map(move |leg| leg.part(start, end))
    }

    /// The same, with the legs of each line joined.
    pub fn lines(&self, start: f64, end: f64) -> impl Iterator<Item = Leg> + '_ {
        joined(self.between(start, end))
    }

    /// The legs that are granted and not yet driven.
    pub fn stretch(&self) -> impl Iterator<Item = Leg> + Clone + '_ {
        self.between(self.progress, self.granted)
    }

    /// The legs that are not granted yet.
    pub fn beyond(&self) -> impl Iterator<Item = Leg> + Clone + '_ {
        self.between(self.granted, self.length)
    }

    /// The position at `distance`.
    pub fn point_at(&self, distance: f64) -> Point {
        let on = |leg: &Leg| leg.from + leg.direction * (distance - leg.offset).max(0.0);
        self.leg_to(distance).map_or(self.end.position, on)
    }

    /// The pose on reaching `distance`.
    pub fn pose_at(&self, distance: f64) -> Pose {
        let along =
            |leg: &Leg| if distance > leg.offset { leg.yaw_at(distance) } else { self.start_yaw };
        Pose {
            position: self.point_at(distance),
            yaw: self.leg_to(distance).map_or(self.end.yaw, along),
        }
    }

    /// The leg by which `distance` is reached, unless that is the route's end.
    fn leg_to(&self, distance: f64) -> Option<&Leg> {
        let leg = self.legs.get(self.legs.partition_point(|leg| leg.end() < distance));
        leg.filter(|_| distance < self.length)
    }

    /// How far the timetable has the robot at `time`.
    pub fn distance_at(&self, time: f64) -> f64 {
        let next = self.legs.get(self.legs.partition_point(|leg| leg.arrive() <= time));
        next.map_or(self.length, |leg| leg.offset + (time - leg.depart).max(0.0) * leg.speed)
    }

    /// The corners between two distances; at least one point.
    pub fn corners(&self, start: f64, end: f64) -> Vec<Point> {
        let first = self.point_at(start);
        std::iter::once(first).chain(self.lines(start, end).map(|line| line.to())).collect()
    }

    /// The corners of the stretch; none if the robot has no place.
    pub fn stretch_corners(&self) -> Vec<Point> {
        if self.is_placed { self.corners(self.progress, self.granted) } else { Vec::new() }
    }

    /// The distance at which the line that the robot is on begins.
    pub fn line_start(&self) -> f64 {
        let leg = self.legs.get(self.legs.partition_point(|leg| leg.end() <= self.progress));
        leg.map_or(self.progress, |leg| leg.line_offset.min(self.progress))
    }

    /// The point of the granted stretch that is nearest to `point`.
    pub fn nearest_on_stretch(&self, point: Point) -> Point {
        let on = |leg: Leg| {
            leg.from + leg.direction * leg.direction.dot(&(point - leg.from)).clamp(0.0, leg.length)
        };
        let nearer =
            |a: Point, b: Point| if (b - point).norm() < (a - point).norm() { b } else { a };
        self.stretch().map(on).fold(self.point_at(self.granted), nearer)
    }

    /// Drops what is driven and what is not granted.
    pub fn cut_at_grant(&mut self) {
        let (start, end) = (self.line_start(), self.pose_at(self.granted));
        self.start_yaw = self.pose_at(start).yaw;
        self.legs = self.between(start, self.granted).collect();
        (self.end, self.length) = (end, self.granted);
    }

    /// The route on which the robot leaves its timetable to be at rest at `time`, after `braking` at
    /// that many metres per second squared. It ends there. `None` if the robot need not brake.
    pub fn braked(&self, time: f64, braking: f64) -> Option<Self> {
        let begins = |leg: Leg| {
            let start = (time - leg.speed / braking).max(leg.depart);
            (start < leg.arrive().min(time)).then_some((start, leg.speed))
        };
        let (start, speed) = self.stretch().find_map(begins)?;
        let (first, duration) = (self.distance_at(start), time - start);
        let distance_at = |elapsed: f64| {
            let braked = first + speed * elapsed * (1.0 - elapsed / duration / 2.0);
            braked.min(self.distance_at(start + elapsed))
        };
        let mut legs: Vec<Leg> = self.between(self.line_start(), first).collect();
        let steps = (duration / RAMP_STEP).ceil();
        for step in 0..steps as u32 {
            let [from, to] = [step, step + 1].map(|step| duration * f64::from(step) / steps);
            let (begin, end) = (distance_at(from), distance_at(to));
            let speed = (end - begin) / (to - from);
            let depart = |leg: &Leg| start + from + (leg.offset - begin) / speed;
            legs.extend(self.between(begin, end).map(|it| Leg {
                depart: depart(&it),
                speed,
                ..it
            }));
        }
        let (granted, start_yaw) = (distance_at(duration), self.pose_at(self.line_start()).yaw);
        Some(Self {
            legs,
            start_yaw,
            end: self.pose_at(granted),
            length: granted,
            granted,
            ..*self
        })
    }

    /// Drops the whole route and has the robot stand at `pose`. Distances go on from the grant.
    pub fn put(&mut self, pose: Pose) {
        self.lift();
        (self.is_placed, self.start_yaw, self.end) = (true, pose.yaw, pose);
    }

    /// Drops the whole route, and leaves the robot no place on the floor.
    pub fn lift(&mut self) {
        self.legs.clear();
        (self.is_placed, self.length, self.progress) = (false, self.granted, self.granted);
    }

    /// Cuts the long legs that are not wholly granted into equal parts of at most `metres`.
    pub(super) fn split_legs(&mut self, metres: f64) {
        let granted = self.granted;
        let parts = |leg: Leg| {
            let may_split = leg.end() > granted && leg.yaws[0] == leg.yaws[1];
            let count = if may_split { (leg.length / metres) as u32 + 1 } else { 1 };
            let at = move |index: u32| match index == count {
                true => f64::INFINITY,
                false => leg.offset + leg.length * f64::from(index) / f64::from(count),
            };
            (0..count).map(move |index| Leg {
                turn: if index == 0 { leg.turn } else { 0.0 },
                ..leg.part(at(index), at(index + 1))
            })
        };
        self.legs = self.legs.iter().copied().flat_map(parts).collect();
    }

    /// Joins the parts again between which the robot does not wait.
    pub(super) fn join_legs(&mut self) {
        self.legs.dedup_by(|next, leg| {
            let is_one = (leg.direction, leg.speed, leg.release)
                == (next.direction, next.speed, next.release)
                && (leg.line_offset, leg.yaws) == (next.line_offset, [next.yaws[1]; 2])
                && (next.depart - leg.arrive()).abs() < ROUNDING / 100.0;
            leg.length = if is_one { next.end() - leg.offset } else { leg.length };
            is_one
        });
    }

    /// Moves the whole timetable `seconds` later.
    pub fn postpone(&mut self, seconds: f64) {
        self.legs.iter_mut().for_each(|leg| leg.depart += seconds);
    }

    /// Appends `trajectory`, whose time 0 is at `start`. If it is `timed`, no leg that follows a
    /// wait is released before its time.
    pub fn append(
        &mut self,
        (robot, profile): (&Robot, &Profile),
        trajectory: &Trajectory,
        start: f64,
        timed: bool,
    ) {
        if self.legs.is_empty() {
            self.start_yaw = trajectory.first().yaw;
        }
        let model = MotionModel::new(robot, profile);
        // The last leg, and where its line begins.
        let mut previous: Option<(Leg, Point)> = None;
        for pair in trajectory.waypoints().windows(2) {
            let from = previous.map_or(self.end.position, |(leg, _)| leg.to());
            let length = (pair[1].position - from).norm();
            if length <= ROUNDING {
                continue;
            }
            let direction = (pair[1].position - from) / length;
            let speed = length / (pair[1].t - pair[0].t).max(ROUNDING);
            let askew = turn_between(pair[1].yaw, heading(direction)).abs();
            let mut leg = Leg {
                offset: self.length,
                line_offset: self.length,
                depart: start + pair[0].t,
                is_reversed: model.reverse_speed.is_some() && askew > FRAC_PI_2,
                ..Leg::straight(from, direction, length, speed)
            };
            leg.yaws = match model.drive == Drive::Omni || model.has_inertia() {
                true => [pair[0].yaw, pair[1].yaw],
                false => [leg.facing(); 2],
            };
            let (mut origin, mut waits) = (from, true);
            if let Some((before, line_origin)) = previous {
                let angle = turn_between(before.yaws[1], leg.yaws[0]).abs();
                let pause = (leg.depart - before.arrive()).max(0.0);
                leg.turn = model.turn(angle).duration().min(pause);
                waits = pause > leg.turn + 1e-6;
                if leg.is_reversed == before.is_reversed && leg.continues(line_origin) {
                    (leg.line_offset, origin) = (before.line_offset, line_origin);
                }
            }
            if timed && waits {
                leg.release = leg.depart;
            }
            self.legs.push(leg);
            (self.length, previous) = (leg.end(), Some((leg, origin)));
        }
        self.end = Pose { position: trajectory.last().position, yaw: trajectory.last().yaw };
    }

    /// The timetable beyond the grant, with time 0 at `start`, when the robot is at its grant.
    pub fn timetable(&self, start: f64) -> Vec<Waypoint> {
        let Pose { position, yaw } = self.pose_at(self.granted);
        let mut waypoints = vec![Waypoint { t: 0.0, position, yaw }];
        let mut t = 0.0;
        for leg in self.beyond() {
            if leg.depart - start > t + ROUNDING {
                t = leg.depart - start;
                waypoints.push(Waypoint { t, position: leg.from, yaw: leg.yaws[0] });
            }
            t += leg.length / leg.speed;
            waypoints.push(Waypoint { t, position: leg.to(), yaw: leg.yaws[1] });
        }
        waypoints
    }
}
