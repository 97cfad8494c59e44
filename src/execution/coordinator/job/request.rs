//! Putting the snapshot to the planner: some robots as tasks, the rest as obstacles.

use super::{Entry, Job};
use crate::execution::claim::Patch;
use crate::execution::routes::Route;
use crate::execution::trajectory_through;
use crate::model::{BRAKING_SHARE, MovingObstacle, Place, Request, Task, Trajectory, Waypoint};

/// The most discs that stand for the stretch of a stalled robot.
const MOST_DISCS: f64 = 12.0;

impl Job {
    /// A request for `robots` among the moving obstacles and the other robots that `counts`.
    pub(super) fn request(&self, robots: &[usize], counts: impl Fn(usize) -> bool) -> Request {
        let mut is_task = vec![false; self.entries.len()];
        robots.iter().for_each(|&robot| is_task[robot] = true);
        let mut obstacles = self.obstacles.clone();
        let is_obstacle = |&robot: &usize| !is_task[robot] && self.routes[robot].is_placed();
        for robot in (0..is_task.len()).filter(is_obstacle).filter(|&robot| counts(robot)) {
            self.add_as_obstacle(robot, &mut obstacles);
        }
        Request { tasks: robots.iter().map(|&robot| self.task(robot)).collect(), obstacles }
    }

    /// The same among all other robots and the floor that they claim off their routes.
    pub(super) fn request_round_patches(&self, robots: &[usize]) -> Request {
        let mut request = self.request(robots, |_| true);
        for (entry, patch) in self.patches(robots) {
            // As a margin, so that a robot inside the patch may leave it.
            request.obstacles.push(MovingObstacle {
                name: entry.robot.name.clone(),
                radius: entry.robot.radius,
                margin: (patch.radius - entry.robot.radius).clamp(0.0, 1e3),
                trajectory: Trajectory::standing(patch.centre, 0.0),
            });
        }
        request
    }

    /// The patches that all but `robots` claim, save those that are about to be given up.
    pub(super) fn patches(&self, robots: &[usize]) -> impl Iterator<Item = (&Entry, &Patch)> {
        let claiming = self.entries.iter().enumerate().filter(move |(robot, entry)| {
            self.driving && !entry.claim.patches.is_empty() && !robots.contains(robot)
        });
        claiming.flat_map(|(_, entry)| {
            let lasts = |patch: &&Patch| !(patch.is_vague && entry.is_stopping);
            entry.claim.patches.iter().filter(lasts).map(move |patch| (entry, patch))
        })
    }

    /// A robot with no goal is asked to end where it would have.
    fn task(&self, robot: usize) -> Task {
        let (entry, route) = (&self.entries[robot], &self.routes[robot]);
        let goal = entry.goal.unwrap_or(Place { position: route.end.position, yaw: entry.yaw });
        Task::new(entry.robot.clone(), self.start(robot), goal)
    }

    /// Where a new route of the robot would begin.
    pub(super) fn start(&self, robot: usize) -> Place {
        let route = &self.routes[robot];
        match self.braked(robot) {
            Some(Route { end, .. }) => Place { position: end.position, yaw: Some(end.yaw) },
            None => Place { position: route.point_at(route.granted), yaw: self.entries[robot].yaw },
        }
    }

    /// The route of a robot that goes by its timetable and must brake to be at rest at the handover.
    pub(super) fn braked(&self, robot: usize) -> Option<Route> {
        let profile = self.policy.profiles.of(&self.entries[robot].robot.name);
        let limit = profile.max_acceleration.filter(|_| !self.driving)?;
        let route = self.routes[robot].braked(self.handover, BRAKING_SHARE * limit)?;
        (route.granted < self.routes[robot].granted).then_some(route)
    }

    fn add_as_obstacle(&self, robot: usize, obstacles: &mut Vec<MovingObstacle>) {
        let (entry, route) = (&self.entries[robot], &self.routes[robot]);
        let timetable = route.timetable(self.handover);
        let disc = |margin, waypoints| MovingObstacle {
            name: entry.robot.name.clone(),
            radius: entry.robot.radius,
            margin,
            trajectory: trajectory_through(waypoints),
        };

        // A stalled robot may be anywhere on its stretch. Discs fill it until the robot is expected
        // to drive on, each a little larger to cover the dip between two of them.
        if entry.stall > 0.0 && !route.is_standing() {
            let length = route.granted - route.progress;
            let count = (4.0 * length / route.reach).ceil().min(MOST_DISCS);
            let dip = route.reach.hypot(length / count / 2.0) - route.reach;
            for step in 0..=count as usize {
                let position = route.point_at(route.progress + length * step as f64 / count);
                let waits = [0.0, entry.stall - 1.0].map(|t| Waypoint { t, position, yaw: 0.0 });
                let joins = Waypoint { t: entry.stall, ..timetable[0] };
                let waypoints =
                    waits.into_iter().chain([joins]).chain(timetable[1..].iter().copied());
                obstacles.push(disc(self.policy.options.safety_margin + dip, waypoints.collect()));
            }
        } else {
            obstacles.push(disc(self.policy.options.safety_margin, timetable));
        }
    }
}
