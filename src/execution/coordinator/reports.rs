//! What followers report: joins, restarts, progress, arrivals and stops.

use super::belief::JUMPED;
use super::link::{Heard, Link};
use super::member::{Ending, Need};
use super::state::State;
use super::stop::TestTurn;
use super::{Coordinator, Event};
use crate::execution::{Pose, Report};
use crate::geometry::turn_between;

/// Radians by which a robot is asked to turn to show that its pose follows. Half of it will do.
pub(super) const TEST_TURN: f64 = 0.7;

impl Coordinator {
    /// Takes in a follower's report. One that is old or malformed is ignored.
    pub fn report(&mut self, report: &Report, now: f64) {
        self.tick(now);
        let sound = report.pose.is_none_or(|pose| pose.is_valid())
            && report.radius.is_none_or(|radius| (1e-3..=1e3).contains(&radius))
            && report.progress.is_finite()
            && !report.robot.trim().is_empty();
        if !sound || !self.drive_for(report) {
            return;
        }
        let known = self.indices.get(&report.robot).copied();
        let Some(robot) = known.or_else(|| self.admit(report)) else { return };
        let last_seen = self.members[robot].last_seen();
        if !self.link(robot, report) {
            return;
        }
        let Some(pose) = report.pose else { return self.miss_pose(robot) };
        let Some(last_seen) = last_seen else { return self.locate(robot, pose) };
        let elapsed = last_seen.time_until(report, self.now);
        self.members[robot].state.find();
        self.weigh_pose(robot, pose, last_seen, elapsed);

        let member = &mut self.members[robot];
        if report.epoch != self.epoch || report.revision != member.revision {
            return;
        }
        if member.state.stop().is_some() {
            self.follow_stop(robot, report, pose);
        } else if report.strayed {
            member.stop("it has left its path", self.now);
        } else {
            self.follow_route(robot, report, pose, elapsed);
        }
    }

    /// Notes the report as the newest word of the robot's follower, unless it is not.
    fn link(&mut self, robot: usize, report: &Report) -> bool {
        let is_silent = self.is_silent(robot);
        let member = &mut self.members[robot];
        let heard = member.link.as_mut().map_or(Heard::Next, |link| link.hear(report, is_silent));
        match heard {
            Heard::Old => return false,
            Heard::Twin => {
                self.contain_twin(robot, report.pose);
                return false;
            }
            Heard::Restart => self.restart(robot),
            Heard::Next => {}
        }
        let member = &mut self.members[robot];
        let link = member.link.get_or_insert_with(|| Link::new(report, self.now));
        link.note(report, self.epoch, self.now);

        if let Some(radius) = report.radius.filter(|&radius| radius > member.robot.radius) {
            member.robot.radius = radius;
            member.stop("it is larger than it was planned", self.now);
            self.routes.edit(robot).reach = radius + self.margin();
            self.routes.edit(robot).cut_at_grant();
            self.make_room_for(robot);
        }
        true
    }

    /// A new follower does not know what its predecessor commanded, so it cannot tell a robot at
    /// rest from one that drove on under a frozen pose. A turn in place tells them apart.
    fn restart(&mut self, robot: usize) {
        let member = &mut self.members[robot];
        let at_rest = member.link.as_ref().is_some_and(|link| link.at_rest);
        let was_under_way = !at_rest && !self.routes[robot].is_standing();
        member.stop("its follower has just started", self.now);
        member.revision += 1;
        if let Some(stop) = member.state.stop_mut()
            && (was_under_way || stop.test_turn != TestTurn::NotNeeded)
        {
            stop.test_turn = TestTurn::Owed;
        }
    }

    /// The robot's follower has no pose. That outweighs any start that a request gave it.
    fn miss_pose(&mut self, robot: usize) {
        match &mut self.members[robot].state {
            state @ State::Assumed(_) => *state = State::Unlocated,
            state => state.lose(),
        }
    }

    /// Takes in the progress of a robot that drives its route, `elapsed` seconds after the last.
    fn follow_route(&mut self, robot: usize, report: &Report, pose: Pose, elapsed: f64) {
        self.weigh_progress(robot, report.progress, pose, elapsed);
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        let place = route.point_at(route.progress);
        member.patience.watch(place, pose.yaw, member.robot.max_speed, self.now);
        if route.is_standing() && !member.paused || elapsed > self.settings.report_timeout {
            member.patience.excuse(self.now);
        }
        let at_end = report.done && route.progress >= route.length && self.now > member.not_before;
        if at_end && member.errand.is_some() && matches!(member.need, Need::None | Need::Wish) {
            member.finish(Ending::Arrived);
        }
    }

    /// Takes in the answer of a robot that was told to stop.
    fn follow_stop(&mut self, robot: usize, report: &Report, pose: Pose) {
        let may_replan = !self.is_holding_still();
        let member = &mut self.members[robot];
        let Some(stop) = member.state.stop_mut() else { return };
        // With no path to stray from, the follower means a jump. It may restart and forget that.
        if report.strayed && !matches!(stop.test_turn, TestTurn::Asked(_)) && !stop.has_doubted() {
            stop.doubt(pose.position, JUMPED, self.now);
        }
        let is_believed = !stop.is_in_doubt(self.now);
        stop.test_turn = match stop.test_turn {
            TestTurn::NotNeeded if is_believed && report.at_rest && may_replan => {
                return self.come_to_rest(robot, pose);
            }
            TestTurn::Owed if is_believed && report.at_rest => {
                stop.why = "its follower restarted on the way; it turns to prove its pose";
                TestTurn::Asked(pose)
            }
            TestTurn::Asked(_) if report.strayed || !is_believed => TestTurn::Owed,
            TestTurn::Asked(from) if turn_between(from.yaw, pose.yaw).abs() > TEST_TURN / 2.0 => {
                TestTurn::NotNeeded
            }
            _ => return,
        };
        member.revision += 1;
    }

    /// A robot that was told to stop is at rest at `pose`: its route starts again from there.
    pub(super) fn come_to_rest(&mut self, robot: usize, pose: Pose) {
        let near = self.about_on_path();
        let (member, route) = (&mut self.members[robot], &self.routes[robot]);
        member.state.come_to_rest();
        member.revision += 1;
        member.patience.rest_at(pose.position, self.now);

        // A robot that is about on its path counts as on it, which keeps it out of others' margins.
        let on_path = route.nearest_on_stretch(pose.position);
        let is_near = (pose.position - on_path).norm() <= near;
        if is_near && route.is_standing() && (member.errand.is_some() || !route.has_more()) {
            return;
        }
        if member.errand.is_none()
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
