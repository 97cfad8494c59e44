//! How far a reported pose is believed, and what is claimed while it is not.

use super::Coordinator;
use super::link::Sighting;
use super::stop::Stop;
use crate::execution::claim::Patch;
use crate::execution::{Pose, allowed_error};
use crate::geometry::TOLERANCE;

/// The least speed, in metres per second, that an earlier planner may have granted a robot.
const UNKNOWN_SPEED: f64 = 2.0;
/// Seconds by which the poses of two reports may be farther apart than the reports.
const POSE_AGE: f64 = 0.2;
/// A robot's progress may grow by this many times its top speed.
const SPEED_ALLOWANCE: f64 = 1.25;

pub(super) const JUMPED: &str =
    "its pose has jumped; both places stay claimed until the new one has held";
pub(super) const TWIN: &str = "two followers report under its name; end one of them";

impl Coordinator {
    /// Takes in a robot's first pose. It may still be driving what an earlier planner granted.
    pub(super) fn locate(&mut self, robot: usize, pose: Pose) {
        self.outdate_job();
        self.resume_goal(robot);
        let speed = self.members[robot].robot.max_speed.max(UNKNOWN_SPEED);
        let radius = self.routes[robot].reach + self.lookahead_at(robot, speed);
        let mut stop = Stop::new("its follower has just started", self.now);
        stop.inherited = Some(Patch { centre: pose.position, radius, is_vague: true });
        self.members[robot].state.locate(stop);
        self.members[robot].revision += 1;
        if !self.routes[robot].is_placed() {
            self.routes.edit(robot).put(pose);
            self.make_room_for(robot);
        }
    }

    /// The metres within which a stopping robot counts as on its path. The rest of the margin is
    /// left for the error of its pose.
    pub(super) fn about_on_path(&self) -> f64 {
        allowed_error(self.margin()) / 2.0
    }

    /// Stops a robot whose pose has left its stretch, or has moved farther than it can drive in
    /// `elapsed` seconds. Its claim grows to hold every place where it may now be.
    pub(super) fn weigh_pose(&mut self, robot: usize, pose: Pose, before: Sighting, elapsed: f64) {
        let (error, position) = (allowed_error(self.margin()) + TOLERANCE, pose.position);
        let near = self.about_on_path();
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        let inherited = member.state.stop().and_then(|stop| stop.inherited);
        let speed = member.robot.max_speed.max(inherited.map_or(0.0, |_| UNKNOWN_SPEED));
        let moved = (position - before.pose.position).norm();
        let has_jumped = moved > speed * (elapsed + POSE_AGE) + 2.0 * error;
        let off_stretch = (route.nearest_on_stretch(position) - position).norm();
        if has_jumped || off_stretch > error {
            member.stop("it has left its path", self.now);
        }
        let Some(stop) = member.state.stop_mut() else { return };

        if self.now - before.heard > self.settings.report_timeout {
            stop.suspend_proof(self.now - before.heard, self.now);
        }
        let could_drive_there = off_stretch <= 2.0 * error
            || inherited.is_some_and(|patch| (patch.centre - position).norm() <= patch.radius);
        if has_jumped || !stop.stays(position, 2.0 * error).unwrap_or(could_drive_there) {
            stop.astray.into_iter().for_each(|place| stop.keep(place, error));
            stop.doubt(position, JUMPED, self.now);
        }
        // Noise may show a stray back on its stretch, so only the end of the stop frees its place.
        stop.astray = (off_stretch > near || stop.astray.is_some()).then_some(position);
    }

    /// A second follower reports `pose` under this robot's name. Nobody can tell which of the two
    /// is the robot, so it stands, and both places are claimed.
    pub(super) fn contain_twin(&mut self, robot: usize, pose: Option<Pose>) {
        let error = allowed_error(self.margin());
        let member = &mut self.members[robot];
        member.link.iter_mut().for_each(|link| link.twin_heard = self.now);
        let Some(own) = member.last_seen() else { return };
        member.stop(TWIN, self.now);
        if let Some(stop) = member.state.stop_mut() {
            pose.into_iter().for_each(|pose| stop.keep(pose.position, error));
            stop.doubt(own.pose.position, TWIN, self.now);
        }
    }

    /// Takes as much of the `reported` progress as the pose bears out and the robot could have
    /// driven. A pose that runs away from that has jumped, though in small steps.
    pub(super) fn weigh_progress(&mut self, robot: usize, reported: f64, pose: Pose, elapsed: f64) {
        let error = allowed_error(self.margin()) + TOLERANCE;
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        let (reported, speed) = (reported.min(route.granted), member.robot.max_speed);
        if (route.point_at(reported) - pose.position).norm() > error {
            return;
        }
        let most = route.progress + SPEED_ALLOWANCE * speed * elapsed;
        if reported <= most + speed * POSE_AGE + 2.0 * error {
            return self.routes.advance(robot, reported.min(most));
        }
        member.stop(JUMPED, self.now);
        if let Some(stop) = member.state.stop_mut() {
            stop.doubt(pose.position, JUMPED, self.now);
        }
    }
}
