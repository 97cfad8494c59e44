//! The caller's clock, which may be stepped or reset.

use super::member::Ending;
use super::obstacles::Obstacles;
use super::state::State;
use super::{Coordinator, Event};
use crate::execution::{CLOCK_JITTER, CLOCK_RESET};

impl Coordinator {
    /// Tells the coordinator that the caller's clock was stepped by `seconds`, forwards if they
    /// are positive. No time has passed, so no goal fails and no follower counts as silent.
    pub fn clock_stepped(&mut self, seconds: f64) {
        if let Some(origin) = self.origin.as_mut().filter(|_| seconds.is_finite()) {
            *origin += seconds;
        }
    }

    /// Reads the caller's clock.
    ///
    /// After a small step back, driven robots carry on in their own time. Robots that follow timed
    /// paths go by the clock, so their timetables wait for it to catch up.
    pub(crate) fn tick(&mut self, now: f64) {
        let back = self.now - (now - *self.origin.get_or_insert(now));
        if back > CLOCK_RESET {
            self.origin = Some(now - self.now);
            self.forget_the_past();
        } else if back > CLOCK_JITTER && self.is_driving() {
            self.origin = Some(now - self.now);
        } else {
            self.now = self.now.max(now - self.origin.unwrap_or(now));
        }
    }

    /// After a reset of the clock no plan and no obstacle's timetable means anything.
    fn forget_the_past(&mut self) {
        self.outdate_job();
        self.obstacles = Obstacles::default();
        for member in &mut self.members {
            self.events.push(Event::Withdrawn { robot: member.robot.name.clone() });
            if member.errand.is_some() {
                member.finish(Ending::Failed(None, "the clock was reset".into()));
            }
            member.stop("the clock was reset", self.now);
        }
        if !self.is_driving() {
            let expected = |name| self.roster.expects(name);
            let keep: Vec<bool> = self.members.iter().map(|m| expected(&m.robot.name)).collect();
            self.retain(&keep);
            for (robot, member) in self.members.iter_mut().enumerate() {
                (member.state, member.link) = (State::Unlocated, None);
                self.routes.edit(robot).lift();
            }
        }
    }
}
