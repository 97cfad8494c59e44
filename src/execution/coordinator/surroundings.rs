//! New maps and moving obstacles, and the routes that they spoil.

use super::Coordinator;
use super::member::Need;
use super::obstacles::Obstacles;
use crate::execution::trajectory_through;
use crate::fleet::Planner;
use crate::geometry::{Motion, Point, TOLERANCE};
use crate::map::OccupancyMap;
use crate::model::{
    InvalidInput, MovingObstacle, Plan, Request, Robot, RobotPlan, Status, Waypoint,
};
use crate::verify::verify;
use std::sync::Arc;

/// Driving robots are checked against obstacles this many seconds ahead...
const FORESIGHT: f64 = 15.0;
/// ...at every so many updates.
const UPDATES_PER_CHECK: u64 = 5;

impl Coordinator {
    /// Takes a new map, and has the robots replanned whose routes it blocks. Returns false, and
    /// does nothing, if the map is the same as the present one.
    pub fn set_map(&mut self, map: Arc<OccupancyMap>, now: f64) -> bool {
        self.tick(now);
        if self.planner.as_ref().is_some_and(|planner| **planner.map() == *map) {
            return false;
        }
        let before = self.planner.replace(Arc::new(Planner::new(map)));
        if let Some(before) = before {
            self.check_routes(0..self.members.len(), before.map());
        }
        true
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
            let (route, radius) = (&self.routes[robot], self.members[robot].robot.radius);
            // A route may have begun inside the margin of a wall; then only the wall itself counts.
            let is_spoilt = |end: f64| {
                let corners = route.corners(route.progress, end);
                let fits = |map, radius| fits(map, &corners, radius);
                route.progress < end
                    && !fits(planner.map(), route.reach)
                    && (fits(before, route.reach) || !fits(planner.map(), radius))
            };
            if is_spoilt(route.granted) {
                self.halt(robot, "the new map blocks its path");
                self.members[robot].must_replan();
            } else if is_spoilt(route.length) {
                self.members[robot].must_replan();
            }
        }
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
        // Half of the margins may be lost before a driving robot is given a new route.
        let share = if driving { 0.5 } else { 1.0 };
        for robot in 0..self.members.len() {
            let (ours, radius) = (self.forecast(robot, until), self.members[robot].robot.radius);
            let meets = obstacles.iter().any(|(obstacle, theirs)| {
                let margins = share * (self.margin() + obstacle.margin);
                let distance = radius + obstacle.radius + margins - TOLERANCE;
                ours.iter().any(|a| theirs.iter().any(|b| a.comes_within(b, distance)))
            });
            let has_more = self.routes[robot].has_more();
            let member = &mut self.members[robot];
            let stays = member.paused || member.leaving || (member.pinned && !has_more);
            if meets && !stays && member.need == Need::None {
                let must = !driving && member.goal.is_some();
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

/// Whether a disc can follow the line through `corners` on `map`.
fn fits(map: &OccupancyMap, corners: &[Point], radius: f64) -> bool {
    let mut t = 0.0;
    let mut waypoints = vec![Waypoint { t, position: corners[0], yaw: 0.0 }];
    for pair in corners.windows(2) {
        t += (pair[1] - pair[0]).norm();
        waypoints.push(Waypoint { t, position: pair[1], yaw: 0.0 });
    }
    let robot = Robot::new("disc", radius, 2.0);
    let disc = RobotPlan {
        robot,
        status: Status::Planned,
        message: String::new(),
        trajectory: trajectory_through(waypoints),
    };
    verify(map, &Plan { robots: vec![disc], ..Plan::default() }).is_ok()
}
