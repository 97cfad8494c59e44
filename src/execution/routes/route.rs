//! A robot's trajectory as execution sees it: straight legs, measured in metres along the route.

use crate::execution::Pose;
use crate::geometry::{Motion, Point, Vector, heading, turn_between};
use crate::model::{Robot, Trajectory, Waypoint};

/// Lengths in metres below this are rounding errors.
pub(in crate::execution) const ROUNDING: f64 = 1e-9;

/// A straight move. Its times fix the passing order; only `release` is ever waited for.
#[derive(Clone, Copy, Debug)]
pub(in crate::execution) struct Leg {
    pub from: Point,
    pub direction: Vector,
    /// The distance along the route at which the leg begins.
    pub offset: f64,
    pub length: f64,
    pub depart: f64,
    pub speed: f64,
    /// Seconds needed between the previous leg and this one, to turn.
    pub turn: f64,
    /// The leg is not granted before this time.
    pub release: f64,
}

impl Leg {
    /// A leg that begins a route at time 0.
    pub fn straight(from: Point, direction: Vector, length: f64, speed: f64) -> Self {
        let release = f64::NEG_INFINITY;
        Self { from, direction, offset: 0.0, length, depart: 0.0, speed, turn: 0.0, release }
    }

    pub fn end(&self) -> f64 {
        self.offset + self.length
    }

    pub fn to(&self) -> Point {
        self.from + self.direction * self.length
    }

    pub fn arrive(&self) -> f64 {
        self.depart + self.length / self.speed
    }

    pub fn motion(&self) -> Motion {
        let velocity = self.direction * self.speed;
        Motion { from: self.from, velocity, start: self.depart, end: self.arrive() }
    }

    /// The part between two distances along the route.
    fn part(&self, start: f64, end: f64) -> Self {
        let skipped = (start - self.offset).max(0.0);
        Self {
            from: self.from + self.direction * skipped,
            offset: self.offset + skipped,
            length: (end - self.offset).min(self.length) - skipped,
            depart: self.depart + skipped / self.speed,
            ..*self
        }
    }
}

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
            |leg: &Leg| if distance > leg.offset { heading(leg.direction) } else { self.start_yaw };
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
        std::iter::once(first).chain(self.between(start, end).map(|leg| leg.to())).collect()
    }

    /// The corners of the stretch; none if the robot has no place.
    pub fn stretch_corners(&self) -> Vec<Point> {
        if self.is_placed { self.corners(self.progress, self.granted) } else { Vec::new() }
    }

    /// The distance at which the leg that the robot is on begins.
    pub fn leg_start(&self) -> f64 {
        let leg = self.legs.iter().find(|leg| leg.end() > self.progress);
        leg.map_or(self.progress, |leg| leg.offset.min(self.progress))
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
        let (start, end) = (self.leg_start(), self.pose_at(self.granted));
        self.start_yaw = self.pose_at(start).yaw;
        self.legs = self.between(start, self.granted).collect();
        (self.end, self.length) = (end, self.granted);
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

    /// Moves the whole timetable `seconds` later.
    pub fn postpone(&mut self, seconds: f64) {
        self.legs.iter_mut().for_each(|leg| leg.depart += seconds);
    }

    /// Appends `trajectory`, whose time 0 is at `start`. If it is `timed`, no leg that follows a
    /// wait is released before its time.
    pub fn append(&mut self, robot: &Robot, trajectory: &Trajectory, start: f64, timed: bool) {
        if self.legs.is_empty() {
            self.start_yaw = trajectory.first().yaw;
        }
        let mut previous: Option<Leg> = None;
        for pair in trajectory.waypoints().windows(2) {
            let from = previous.map_or(self.end.position, |leg| leg.to());
            let length = (pair[1].position - from).norm();
            if length <= ROUNDING {
                continue;
            }
            let direction = (pair[1].position - from) / length;
            let depart = start + pair[0].t;
            let speed = length / (pair[1].t - pair[0].t).max(ROUNDING);
            let (mut turn, mut waits) = (0.0, true);
            if let Some(previous) = previous {
                let angle = turn_between(heading(previous.direction), heading(direction)).abs();
                let pause = (depart - previous.arrive()).max(0.0);
                turn = robot.max_turn_rate.map_or(0.0, |rate| angle / rate).min(pause);
                waits = pause > turn + 1e-6;
            }
            let release = if timed && waits { depart } else { f64::NEG_INFINITY };
            let leg =
                Leg { from, direction, offset: self.length, length, depart, speed, turn, release };
            self.legs.push(leg);
            (self.length, previous) = (leg.end(), Some(leg));
        }
        self.end = Pose { position: trajectory.last().position, yaw: trajectory.last().yaw };
    }

    /// The timetable beyond the grant, with time 0 at `start`, when the robot is at its grant.
    pub fn timetable(&self, start: f64) -> Vec<Waypoint> {
        let Pose { position, yaw } = self.pose_at(self.granted);
        let mut waypoints = vec![Waypoint { t: 0.0, position, yaw }];
        let mut t = 0.0;
        for leg in self.beyond() {
            let yaw = heading(leg.direction);
            if leg.depart - start > t + ROUNDING {
                t = leg.depart - start;
                waypoints.push(Waypoint { t, position: leg.from, yaw });
            }
            t += leg.length / leg.speed;
            waypoints.push(Waypoint { t, position: leg.to(), yaw });
        }
        waypoints
    }
}
