//! The regular round: look for trouble, grow the grants and word them.

use super::Coordinator;
use super::member::Need;
use crate::execution::routes::{Hazard, Wait};
use crate::execution::{Grant, allowed_error};
use crate::geometry::heading;

/// A grant reaches at least this many metres ahead.
const LEAST_LOOKAHEAD: f64 = 1.0;
/// A stray is given the room that it could cover in this many seconds.
const STRAY_TIME: f64 = 0.5;
/// The least speed, in metres per second, that an earlier planner may have granted a robot.
const UNKNOWN_SPEED: f64 = 2.0;

impl Coordinator {
    /// Grows the grants, and returns one for each follower. Call it 10 to 20 times a second.
    pub fn update(&mut self, now: f64) -> Vec<Grant> {
        self.tick(now);
        if !self.is_driving() {
            return Vec::new();
        }
        self.forget_those_who_left();
        self.release_abandoned_routes();
        let mut hazards = self.contain_strays();
        hazards.extend(self.inherited_grants());
        hazards.extend(self.obstacles.sweeps(self.now, self.settings.lookahead));
        self.routes.extend_grants(&self.lookaheads(), &hazards, self.now);
        self.look_for_detours();
        self.look_out_for_obstacles();
        self.grants_sent += 1;
        (0..self.members.len()).filter_map(|robot| self.grant(robot)).collect()
    }

    /// A lost robot cannot confirm a stop, but once it has no goal it will not leave its stretch.
    fn release_abandoned_routes(&mut self) {
        for robot in 0..self.members.len() {
            let abandoned = self.members[robot].goal.is_none() && self.live_pose(robot).is_none();
            if abandoned && self.routes[robot].has_more() {
                self.routes.edit(robot).cut_at_grant();
                self.make_room_for(robot);
            }
        }
    }

    /// Stops those whose stretches lead to a robot that is off its own, and returns where such are.
    fn contain_strays(&mut self) -> Vec<Hazard> {
        let mut hazards = Vec::new();
        for robot in 0..self.members.len() {
            let (member, route) = (&self.members[robot], &self.routes[robot]);
            let pose = member.link.and_then(|link| link.pose).filter(|_| member.stopping.is_some());
            let Some(place) = pose.map(|pose| pose.position) else { continue };
            if (route.nearest_on_stretch(place) - place).norm() <= allowed_error(self.margin()) {
                continue;
            }
            let reach = route.reach + STRAY_TIME * member.robot.max_speed;
            hazards.push(Hazard::at(place, reach, Wait::Robot(robot)));
            self.stop_those_bound_for(robot, place, reach);
        }
        hazards
    }

    /// Wherever the robots may be that have not yet stopped for this run of the planner.
    fn inherited_grants(&self) -> impl Iterator<Item = Hazard> {
        let inherited = self.members.iter().enumerate().filter(|(_, member)| member.is_inherited);
        inherited.map(|(robot, member)| {
            let route = &self.routes[robot];
            let speed = member.robot.max_speed.max(UNKNOWN_SPEED);
            let reach = route.reach + (self.settings.lookahead * speed).max(LEAST_LOOKAHEAD);
            let place = route.point_at(route.granted);
            Hazard { is_vague: true, ..Hazard::at(place, reach, Wait::Robot(robot)) }
        })
    }

    /// How far ahead each robot may be granted; `None` for one whose grant must not grow.
    fn lookaheads(&self) -> Vec<Option<f64>> {
        let listening =
            self.driven_since.is_none_or(|t| self.now - t < self.settings.report_timeout);
        let frozen = listening || self.is_holding_still();
        let planning = self.being_planned();
        let lookahead = |(robot, member): (usize, &super::Member)| {
            let held = frozen || planning[robot] || member.paused || member.stopping.is_some();
            let ready = self.now >= member.not_before && self.live_pose(robot).is_some();
            let metres = self.settings.lookahead * member.robot.max_speed;
            (ready && !held).then_some(metres.max(LEAST_LOOKAHEAD))
        };
        self.members.iter().enumerate().map(lookahead).collect()
    }

    /// Has the robots replanned that queue behind a long stall or stand in a gridlock.
    fn look_for_detours(&mut self) {
        let timeout = self.settings.stall_timeout;
        for robot in (0..self.members.len()).filter(|_| timeout > 0.0) {
            let queues = self.routes.blocker(robot).is_some();
            let head = queues.then(|| self.routes.head_of_queue(robot)).flatten();
            let behind_stall = head.is_some_and(|head| self.stalled_for(head).is_some());
            let gridlocked = queues && self.routes.is_gridlocked(robot);
            let member = &mut self.members[robot];
            if !gridlocked {
                member.free_at = self.now;
            }
            let stuck = behind_stall || self.now - member.free_at > timeout;
            if stuck && member.need == Need::None && self.now >= member.retry_at {
                member.need = Need::Wish;
            }
        }
    }

    fn grant(&self, robot: usize) -> Option<Grant> {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let link = member.link?;
        // Starting at a corner gives the follower the exact direction of the leg that it is on.
        let offset = if route.is_standing() { route.granted } else { route.leg_start() };
        let path =
            member.stopping.map_or_else(|| route.corners(offset, route.granted), |_| Vec::new());
        let onward = route.beyond().next().map(|leg| heading(leg.direction));
        Some(Grant {
            robot: member.robot.name.clone(),
            epoch: self.epoch,
            session: link.session,
            sequence: self.grants_sent,
            answers: link.sequence,
            revision: member.revision,
            offset,
            path,
            heading: onward.or(member.heading),
            hold: member.paused || (route.is_standing() && self.now < member.not_before),
            margin: self.margin(),
            max_speed: member.robot.max_speed,
            max_turn_rate: member.robot.max_turn_rate,
        })
    }
}
