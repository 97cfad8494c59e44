//! The regular round: look for trouble, grow the grants and word them.

use super::Coordinator;
use super::member::{Member, Need};
use super::mode::Mode;
use super::state::State;
use crate::execution::pace::{REACTION_TIME, stopping_distance};
use crate::execution::routes::Allowance;
use crate::execution::{Claim, Grant, Guidance};

/// A grant reaches at least this many metres ahead.
const LEAST_LOOKAHEAD: f64 = 1.0;

impl Coordinator {
    /// Grows the grants, and returns one for each follower. Call it 10 to 20 times a second.
    pub fn update(&mut self, now: f64) -> Vec<Grant> {
        self.update_guided(now).into_iter().map(|(grant, _)| grant).collect()
    }

    /// As [`update`](Self::update), with the guidance for each robot that needs any.
    pub fn update_guided(&mut self, now: f64) -> Vec<(Grant, Option<Guidance>)> {
        self.tick(now);
        self.notice_silence();
        self.forget_those_who_left();
        self.stop_driving_without_followers();
        if !self.is_driving() {
            return Vec::new();
        }
        self.release_abandoned_routes();
        let mut claims: Vec<Claim> =
            self.members.iter().zip(self.routes.all()).map(|(m, route)| m.claim(route)).collect();
        self.stop_those_bound_for_strays(&claims);

        let all_hold = claims.iter().any(Claim::is_everywhere);
        let frozen = all_hold || self.is_listening() || self.is_holding_still();
        let mut allowances = self.allowances(frozen);
        let is_crossing = self.yield_to_obstacles(&mut allowances, &mut claims, frozen);
        self.routes.extend_grants(&allowances, &mut claims, self.now);

        self.age_waits(all_hold);
        self.look_for_detours();
        self.look_out_for_obstacles();
        self.grants_sent += 1;
        // An unlocated robot may be in the way, but an obstacle that is due certainly will be.
        let grant = |robot| self.grant(robot, all_hold && !is_crossing[robot]);
        (0..self.members.len()).filter_map(grant).collect()
    }

    /// How many metres ahead the robot is granted if it has this speed. That is never so little
    /// that it has to brake.
    pub(super) fn lookahead_at(&self, robot: usize, speed: f64) -> f64 {
        let profile = self.profile(robot);
        let room = |_| stopping_distance(&profile, speed, 2.0 * REACTION_TIME);
        let least = profile.max_acceleration.map_or(0.0, room).max(LEAST_LOOKAHEAD);
        (self.settings.lookahead * speed).max(least)
    }

    /// How far the robot's grant would reach if nothing were in its way.
    fn wanted_end(&self, robot: usize) -> f64 {
        let (route, profile) = (&self.routes[robot], self.profile(robot));
        match self.mode {
            // A follower that is granted just the room to stop keeps the timetable's speed.
            Mode::Rehearsing { by_timetable: Some(lag), .. }
                if profile.max_acceleration.is_some() =>
            {
                let [from, to] = [0.0, lag].map(|later| route.distance_at(self.now + later));
                from + stopping_distance(&profile, (to - from) / lag, lag)
            }
            _ => route.progress + self.lookahead_at(robot, self.members[robot].robot.max_speed),
        }
        .min(route.length)
    }

    pub(super) fn notice_silence(&mut self) {
        for robot in 0..self.members.len() {
            if self.is_silent(robot) {
                self.members[robot].state.lose();
            }
        }
    }

    /// A lost robot cannot confirm a stop, but once it has no goal it will not leave its stretch.
    fn release_abandoned_routes(&mut self) {
        for robot in 0..self.members.len() {
            let abandoned = self.members[robot].errand.is_none() && !self.is_coming_to_rest(robot);
            if abandoned && self.routes[robot].has_more() {
                self.routes.edit(robot).cut_at_grant();
                self.make_room_for(robot);
            }
        }
    }

    /// Stops those whose stretches lead to a place where a robot may be off its own.
    fn stop_those_bound_for_strays(&mut self, claims: &[Claim]) {
        for (robot, claim) in claims.iter().enumerate() {
            for patch in claim.patches.iter().filter(|patch| !patch.is_vague) {
                self.stop_those_bound_for(robot, patch.centre, patch.radius);
            }
        }
    }

    /// Whether the robot would drive a longer grant.
    pub(super) fn is_ready(&self, member: &Member) -> bool {
        matches!(member.state, State::OnRoute) && !member.paused && self.now >= member.not_before
    }

    /// How far each robot's grant may grow; `None` for one whose grant must not.
    fn allowances(&self, frozen: bool) -> Vec<Option<Allowance>> {
        let planning = self.being_planned();
        let allowance = |(robot, member): (usize, &Member)| {
            let may_grow = !frozen && !planning[robot] && self.is_ready(member);
            may_grow.then(|| Allowance::up_to(self.wanted_end(robot)))
        };
        self.members.iter().enumerate().map(allowance).collect()
    }

    fn age_waits(&mut self, all_hold: bool) {
        for member in &mut self.members {
            let has_to_move = member.errand.is_some() && !member.paused;
            if !(has_to_move && self.now >= member.not_before) && member.state.stop().is_none() {
                member.patience.waiting_since = self.now;
            }
            if all_hold {
                member.patience.excuse(self.now);
            }
        }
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
                member.patience.gridlocked_since = self.now;
            }
            let stuck = behind_stall || self.now - member.patience.gridlocked_since > timeout;
            if stuck && member.need == Need::None && self.now >= member.retry_at {
                member.need = Need::Wish;
            }
        }
    }
}
