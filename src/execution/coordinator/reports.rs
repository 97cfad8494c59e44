//! What followers report: joins, restarts, progress, arrivals, strays and stops.

use super::member::{Ending, Link, Need};
use super::{Coordinator, Event};
use crate::execution::{Pose, Report, allowed_error};
use crate::geometry::turn_between;
use crate::model::{MAX_ROBOTS, Robot};

/// A robot that has turned by this many radians has not stalled.
const NOTICEABLE_TURN: f64 = 0.1;

impl Coordinator {
    /// Takes in a follower's report. One that is old or malformed is ignored.
    pub fn report(&mut self, report: &Report, now: f64) {
        self.tick(now);
        let sound = report.pose.is_none_or(|pose| pose.is_valid())
            && report.radius.is_none_or(|radius| (1e-3..=1e3).contains(&radius))
            && report.progress.is_finite()
            && !report.robot.trim().is_empty();
        if !sound {
            return;
        }
        if !self.is_driving() {
            self.start_driving();
        }
        let known = self.indices.get(&report.robot).copied();
        let Some(robot) = known.or_else(|| self.admit(report)) else { return };
        if !self.link(robot, report) {
            return;
        }
        let member = &mut self.members[robot];
        let current = report.epoch == self.epoch && report.revision == member.revision;
        let Some(pose) = report.pose.filter(|_| current) else { return };
        if member.stopping.is_some() {
            if report.at_rest && !self.is_holding_still() {
                self.settle(robot, pose);
            }
        } else if report.strayed {
            member.stop("it has left its path", self.now);
        } else {
            self.follow(robot, report, pose);
        }
    }

    /// Leaves plan-only use. No robot has been driven, so each is still at its start.
    fn start_driving(&mut self) {
        self.outdate_job();
        self.driven_since = Some(self.now);
        for (robot, member) in self.members.iter_mut().enumerate() {
            self.routes.edit(robot).put(member.origin);
            member.moved_at = self.now;
            if member.steps_aside {
                member.finish(Ending::None);
            }
            member.must_replan();
        }
    }

    /// Lets an unknown robot join, as an idle one.
    fn admit(&mut self, report: &Report) -> Option<usize> {
        let pose = report.pose?;
        if self.members.len() >= MAX_ROBOTS || self.is_holding_still() {
            return None;
        }
        let default = &self.settings.default_robot;
        let radius = report.radius.unwrap_or(default.radius);
        let robot = self.enrol(Robot { name: report.robot.clone(), radius, ..*default }, pose);
        self.members[robot].is_inherited = true;
        self.make_room_for(robot);
        Some(robot)
    }

    /// Notes the report as the follower's newest word, unless it is not.
    fn link(&mut self, robot: usize, report: &Report) -> bool {
        let member = &mut self.members[robot];
        let retired = match member.link {
            Some(link) if link.session == report.session => {
                if report.sequence <= link.sequence {
                    return false;
                }
                link.retired
            }
            Some(link)
                if link.retired == Some(report.session)
                    && self.now - link.heard <= self.settings.report_timeout =>
            {
                return false;
            }
            earlier => {
                member.stop("its follower has just started", self.now);
                earlier.map(|link| link.session)
            }
        };
        let Report { session, sequence, pose, radius, .. } = *report;
        member.link = Some(Link { session, retired, sequence, heard: self.now, pose, radius });

        if let Some(radius) = radius.filter(|&radius| radius > member.robot.radius) {
            member.robot.radius = radius;
            self.routes.edit(robot).reach = radius + self.margin();
            self.members[robot].stop("it is larger than it was planned", self.now);
            self.routes.edit(robot).cut_at_grant();
            self.make_room_for(robot);
        }
        true
    }

    /// Takes in the progress of a robot that drives its route.
    fn follow(&mut self, robot: usize, report: &Report, pose: Pose) {
        let advanced = self.routes.advance(robot, report.progress);
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        let turned = turn_between(member.moved_yaw, pose.yaw).abs() > NOTICEABLE_TURN;
        if advanced || turned || (route.is_standing() && !member.paused) {
            (member.moved_at, member.moved_yaw) = (self.now, pose.yaw);
        }
        let at_end = report.done && route.progress >= route.length && self.now > member.not_before;
        if at_end && member.goal.is_some() && matches!(member.need, Need::None | Need::Wish) {
            member.finish(Ending::Arrived);
        }
    }

    /// A robot that was told to stop is at rest at `pose`: its route starts again from there.
    fn settle(&mut self, robot: usize, pose: Pose) {
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        (member.stopping, member.is_inherited) = (None, false);
        member.revision += 1;
        member.moved_at = self.now;

        // A robot that is about on its path counts as on it, which keeps it out of others' margins.
        let on_path = route.nearest_on_stretch(pose.position);
        let margin = self.settings.options.safety_margin;
        let is_near = (pose.position - on_path).norm() <= allowed_error(margin) / 2.0;
        if is_near && route.is_standing() && (member.goal.is_some() || !route.has_more()) {
            return;
        }
        if member.goal.is_none()
            && route.progress >= route.length
            && member.ending == Ending::Arrived
        {
            member.ending = Ending::None;
            self.events.push(Event::Withdrawn { robot: member.robot.name.clone() });
        }
        let position = if is_near { on_path } else { pose.position };
        self.routes.edit(robot).put(Pose { position, yaw: pose.yaw });
        self.make_room_for(robot);
    }
}
