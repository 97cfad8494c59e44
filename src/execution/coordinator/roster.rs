//! Who belongs to the fleet: robots that are expected, that join, and that leave.

use super::Coordinator;
use super::member::Member;
use super::state::State;
use crate::execution::Report;
use crate::execution::routes::Route;
use crate::model::{InvalidInput, MAX_ROBOTS, Place, Robot};
use std::collections::{HashMap, HashSet};

/// What is known about robots whether or not they are present.
#[derive(Default)]
pub(super) struct Roster {
    /// Each expected robot, and whether it is pinned.
    expected: HashMap<String, (Robot, bool)>,
    /// Robots that were removed and fell silent. They return as out of service.
    pub removed: HashSet<String>,
    /// The robots that an earlier planner knew. They are expected too.
    pub restored: HashSet<String>,
    /// The goals of an earlier planner, with their limits, until their robots are located.
    pub resumed: HashMap<String, (Robot, Place)>,
}

impl Roster {
    pub fn expects(&self, name: &str) -> bool {
        self.expected.contains_key(name) || self.restored.contains(name)
    }

    pub fn pins(&self, name: &str) -> bool {
        self.expected.get(name).is_some_and(|&(_, pinned)| pinned)
    }
}

impl Coordinator {
    /// Puts a robot on the roster, with its limits and its pin.
    ///
    /// Until it is located or removed it may be anywhere, so no other robot is granted anything.
    /// A robot that has reported or been placed keeps its limits until it has left and returns.
    pub fn expect(&mut self, robot: Robot, pinned: bool, now: f64) -> Result<(), InvalidInput> {
        self.tick(now);
        robot.validate()?;
        let is_new = !self.indices.contains_key(&robot.name);
        if is_new && self.members.len() >= MAX_ROBOTS {
            let problem = format!("has more than {MAX_ROBOTS} entries");
            return Err(InvalidInput { subject: "roster".into(), field: "robots", problem });
        }
        let changes_pin = self.roster.pins(&robot.name) != pinned;
        self.roster.expected.insert(robot.name.clone(), (robot.clone(), pinned));
        if is_new {
            self.outdate_job();
            self.enrol(robot, State::Unlocated);
        } else if let Some(&index) = self.indices.get(&robot.name)
            && !self.routes[index].is_placed()
            && self.members[index].link.is_none()
        {
            self.outdate_job();
            self.routes.edit(index).reach = robot.radius + self.margin();
            let member = &mut self.members[index];
            member.robot = robot;
            if changes_pin {
                member.pinned = pinned;
            }
        }
        Ok(())
    }

    /// Lets an unknown robot join, as an idle one.
    pub(super) fn admit(&mut self, report: &Report) -> Option<usize> {
        if self.members.len() >= MAX_ROBOTS {
            return None;
        }
        let default = &self.settings.default_robot;
        let robot = match self.roster.expected.get(&report.robot) {
            Some((robot, _)) => robot.clone(),
            None => {
                let radius = report.radius.unwrap_or(default.radius);
                Robot { name: report.robot.clone(), radius, ..*default }
            }
        };
        let was_removed = self.roster.removed.contains(&report.robot);
        self.outdate_job();
        Some(
            self.enrol(
                robot,
                if was_removed { State::OutOfService(None) } else { State::Unlocated },
            ),
        )
    }

    /// Adds a robot whose route has no place yet, and returns its index.
    pub(super) fn enrol(&mut self, robot: Robot, state: State) -> usize {
        self.roster.removed.remove(&robot.name);
        let pinned = self.roster.pins(&robot.name);
        self.routes.push(Route::nowhere(robot.radius + self.margin()));
        self.indices.insert(robot.name.clone(), self.members.len());
        self.members.push(Member { pinned, ..Member::new(robot, state, self.now) });
        self.members.len() - 1
    }

    /// Forgets each removed robot whose follower is silent, all but its name.
    pub(super) fn forget_those_who_left(&mut self) {
        let has_left =
            |robot: usize| self.members[robot].state.is_out_of_service() && self.is_silent(robot);
        if (0..self.members.len()).any(has_left) {
            let keep: Vec<bool> = (0..self.members.len()).map(|robot| !has_left(robot)).collect();
            let left = self.members.iter().zip(&keep).filter(|(_, keep)| !**keep);
            self.roster.removed.extend(left.map(|(member, _)| member.robot.name.clone()));
            self.retain(&keep);
        }
    }

    /// Forgets the robots for which `keep` is false.
    pub(super) fn retain(&mut self, keep: &[bool]) {
        self.outdate_job();
        self.routes.retain(keep);
        let mut keep = keep.iter();
        self.members.retain(|_| keep.next() == Some(&true));
        self.indices =
            self.members.iter().map(|member| member.robot.name.clone()).zip(0..).collect();
    }
}
