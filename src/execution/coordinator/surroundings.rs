//! New maps and moving obstacles, and the routes that they spoil.

use super::Coordinator;
use super::member::Need;
use super::obstacles::Obstacles;
use crate::execution::routes::{Leg, Wait};
use crate::execution::trajectory_through;
use crate::fleet::Planner;
use crate::geometry::{Motion, Point, TOLERANCE};
use crate::map::{Frame, OccupancyMap};
use crate::model::{
    InvalidInput, MovingObstacle, Plan, Request, Robot, RobotPlan, Site, Status, Waypoint,
};
use crate::verify::{least_clearance, verify};
use std::sync::Arc;

/// Driving robots are checked against obstacles this many seconds ahead...
const FORESIGHT: f64 = 15.0;
/// ...at every so many updates.
const UPDATES_PER_CHECK: u64 = 5;
/// A timetable that gains no more than this many metres in a speed zone keeps its limit.
const SPEEDING: f64 = 1e-4;

impl Coordinator {
    /// Takes a new map, and has the robots replanned whose routes it blocks. Returns false, and
    /// does nothing, if the map is the same as the present one.
    pub fn set_map(&mut self, map: Arc<OccupancyMap>, now: f64) -> bool {
        self.set_site(&Site::new(map), now)
    }

    /// As [`set_map`](Self::set_map), for a map with its rules.
    pub fn set_site(&mut self, site: &Site, now: f64) -> bool {
        self.tick(now);
        let has_new_zones = self.set_speed_zones(site);
        let is_same_map = self.planner.as_ref().is_some_and(|planner| planner.map() == site.map());
        if is_same_map && !has_new_zones {
            return false;
        }
        let before = self.planner.replace(Arc::new(Planner::for_site(site)));
        if let Some(before) = before {
            self.check_routes(0..self.members.len(), before.map());
        }
        true
    }

    /// Has the grants hold robots to the speed zones of `site`. Returns whether those are new.
    pub(in crate::execution) fn set_speed_zones(&mut self, site: &Site) -> bool {
        let zones = site.speed_zones().map(|zones| zones.seen_from(Frame::default()));
        std::mem::replace(&mut self.speed_zones, zones) != self.speed_zones
    }

    /// Replaces the moving obstacles, whose time 0 is at `start`, and has the robots replanned that
    /// would meet them.
    pub fn set_obstacles(
        &mut self,
        obstacles: Vec<MovingObstacle>,
        start: f64,
        now: f64,
    ) -> Result<(), InvalidInput> {
        self.tick(now);
        let request = Request { tasks: Vec::new(), obstacles };
        request.validate()?;
        let obstacles = Obstacles::new(request.obstacles, start - self.origin.unwrap_or(now));
        if obstacles != self.obstacles {
            (self.obstacles, self.obstacles_changed) = (obstacles, self.serial);
            self.check_against_obstacles();
        }
        Ok(())
    }

    /// Checks routes that were planned on the map `before` against the present one.
    pub(super) fn check_routes(
        &mut self,
        robots: impl IntoIterator<Item = usize>,
        before: &OccupancyMap,
    ) {
        let Some(planner) = self.planner.clone() else { return };
        if !self.is_driving() {
            self.routes.follow_timetable(self.now, self.now + self.settings.start_delay);
        }
        for robot in robots {
            let route = &self.routes[robot];
            let is_spoilt = |end: f64| {
                let mut legs = route.lines(route.progress, end);
                legs.any(|leg| loses_room(before, planner.map(), &leg, route.reach))
            };
            if is_spoilt(route.granted) {
                self.halt(robot, "the new map blocks its path");
                self.members[robot].must_replan();
            } else if is_spoilt(route.length) || self.would_speed(robot) {
                self.members[robot].must_replan();
            }
        }
    }

    /// Whether a robot that goes by its timetable is too fast for a speed zone on its way. Grants
    /// hold a driven one to the limits.
    fn would_speed(&self, robot: usize) -> bool {
        let Some(zones) = self.speed_zones.as_ref().filter(|_| !self.is_driving()) else {
            return false;
        };
        let top_speed = self.members[robot].robot.max_speed;
        self.routes[robot].beyond().any(|leg| {
            let parts = zones.stretches(leg.from, leg.to(), top_speed);
            parts
                .iter()
                .any(|&(from, to, limit)| (to - from) * (1.0 - limit / leg.speed) > SPEEDING)
        })
    }

    /// Whether `leg` keeps the robot's margin from the walls, or as much as it has at its start.
    pub(super) fn keeps_off_walls(&self, robot: usize, leg: &Leg) -> bool {
        let Some(map) = self.planner.as_ref().map(|planner| planner.map()) else { return false };
        let (reach, radius) = (self.routes[robot].reach, self.members[robot].robot.radius);
        let at_start = if fits(map, leg.from, leg.from, reach) {
            reach
        } else {
            room(map, leg.from, leg.from)
        };
        fits(map, leg.from, leg.to(), at_start.max(radius)) && fits(map, leg.to(), leg.to(), reach)
    }

    /// Robots run late and obstacles do not, so a plan that was clear of them may not stay so.
    pub(super) fn look_out_for_obstacles(&mut self) {
        if self.grants_sent.is_multiple_of(UPDATES_PER_CHECK) {
            self.check_against_obstacles();
        }
    }

    pub(super) fn check_against_obstacles(&mut self) {
        if self.obstacles.all.is_empty() {
            return;
        }
        let driving = self.is_driving();
        let until = if driving { self.now + FORESIGHT } else { f64::MAX };
        if !driving {
            self.routes.follow_timetable(self.now, self.now);
        }
        let motions = |obstacle| (obstacle, self.obstacles.motions(obstacle, self.now, until));
        let obstacles: Vec<_> = self.obstacles.all.iter().map(motions).collect();
        for robot in 0..self.members.len() {
            // Half of the margins may be lost before a robot that drives on is given a new route.
            let is_held_up = self.routes[robot].is_standing()
                && matches!(self.routes.wait(robot), Some(Wait::Obstacle(_)));
            let share = if driving && !is_held_up { 0.5 } else { 1.0 };
            let (ours, radius) = (self.forecast(robot, until), self.members[robot].robot.radius);
            let meets = obstacles.iter().any(|(obstacle, theirs)| {
                let margins = share * (self.margin() + obstacle.margin);
                let distance = radius + obstacle.radius + margins - TOLERANCE;
                ours.iter().any(|a| theirs.iter().any(|b| a.comes_within(b, distance)))
            });
            let member = &mut self.members[robot];
            let stays = member.must_stay() || !self.routes[robot].is_placed();
            if meets && !stays && member.need == Need::None {
                let must = !driving && member.errand.is_some();
                member.need = if must { Need::Must } else { Need::Wish };
            }
        }
    }

    /// How a robot moves from now on if nothing holds it up.
    fn forecast(&self, robot: usize, until: f64) -> Vec<Motion> {
        let route = &self.routes[robot];
        let (mut motions, mut time) = (Vec::new(), self.now);
        for leg in route.between(route.progress, route.length) {
            let turn = if motions.is_empty() { 0.0 } else { leg.turn };
            let depart =
                if self.is_driving() { leg.release.max(time + turn) } else { leg.depart.max(time) };
            let motion = leg.motion().starting_at(depart);
            motions.extend([Motion::standing(leg.from, time, depart), motion]);
            time = motion.end;
        }
        motions.push(Motion::standing(route.end.position, time, until));
        motions
    }
}

/// Whether the map `after` leaves a robot of this `reach` too little room somewhere on `leg`.
///
/// A leg may begin inside the margin of a wall. There, and only there, it needs no more room than
/// it had `before`.
fn loses_room(before: &OccupancyMap, after: &OccupancyMap, leg: &Leg, reach: f64) -> bool {
    let parts = (leg.length / reach).ceil();
    let at = |part: u32| leg.from + leg.direction * (leg.length * f64::from(part) / parts);
    !fits(after, leg.from, leg.to(), reach)
        && (0..parts as u32).map(|part| (at(part), at(part + 1))).any(|(from, to)| {
            !fits(after, from, to, reach)
                && room(after, from, to) < room(before, from, to) - TOLERANCE
        })
}

/// Whether a disc can move straight from `from` to `to` on `map`.
fn fits(map: &OccupancyMap, from: Point, to: Point, radius: f64) -> bool {
    verify(map, &straight_move(from, to, radius)).is_ok()
}

/// The least distance from the line between two points to a wall.
fn room(map: &OccupancyMap, from: Point, to: Point) -> f64 {
    least_clearance(map, &straight_move(from, to, 0.0)).least()
}

fn straight_move(from: Point, to: Point, radius: f64) -> Plan {
    let ends = [(0.0, from), ((to - from).norm(), to)];
    let waypoints = ends.map(|(t, position)| Waypoint { t, position, yaw: 0.0 });
    let disc = RobotPlan {
        robot: Robot::new("disc", radius.min(1e3), 2.0),
        status: Status::Planned,
        message: String::new(),
        trajectory: trajectory_through(waypoints.into()),
    };
    Plan { robots: vec![disc], ..Plan::default() }
}
