//! What users have told each robot, so that a later planner can carry on with it.

use super::member::{Errand, Member};
use super::outlook::DISPATCHED;
use super::state::State;
use super::{Command, Coordinator};
use crate::model::{MAX_ROBOTS, Place, Robot};

/// One robot's standing orders.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Orders {
    pub robot: Robot,
    /// `None` if its pin is as the roster says.
    pub pinned: Option<bool>,
    pub is_paused: bool,
    pub is_removed: bool,
    /// The goal that it has not reached, with the id of its request. A task's stop is none.
    pub goal: Option<(String, Place)>,
}

impl Coordinator {
    /// The orders of every robot in the fleet, and of those that were removed from it.
    pub(crate) fn orders(&self) -> Vec<Orders> {
        let present = |member: &Member| {
            let name = &member.robot.name;
            let resumed = self.roster.resumed.get(name);
            let is_own = !member.steps_aside() && !member.request_id.starts_with(DISPATCHED);
            let goal = resumed.map(|it| it.1).or(member.goal().filter(|_| is_own));
            Orders {
                robot: resumed.map_or(&member.robot, |it| &it.0).clone(),
                pinned: Some(member.pinned).filter(|&pinned| pinned != self.roster.pins(name)),
                is_paused: member.paused,
                is_removed: member.state.is_out_of_service(),
                goal: goal.map(|place| (member.request_id.clone(), place)),
            }
        };
        let absent = |name: &String| Orders {
            robot: Robot { name: name.clone(), ..self.settings.default_robot },
            pinned: None,
            is_paused: false,
            is_removed: true,
            goal: None,
        };
        let gone = self.roster.removed.iter().filter(|name| !self.indices.contains_key(*name));
        self.members.iter().map(present).chain(gone.map(absent)).collect()
    }

    /// Takes over what an earlier planner was told. Call it after the roster and before any report.
    ///
    /// The robot may be anywhere, like one of the roster. Its goal waits until it is located.
    pub(crate) fn restore(&mut self, orders: Orders, now: f64) {
        self.tick(now);
        let name = orders.robot.name.clone();
        let robot = match self.indices.get(&name) {
            Some(&robot) => robot,
            None if orders.is_removed => return self.roster.removed.extend([name]),
            None if self.members.len() >= MAX_ROBOTS => return,
            None => self.enrol(orders.robot.clone(), State::Unlocated),
        };
        self.roster.restored.insert(name.clone());
        let member = &mut self.members[robot];
        (member.pinned, member.paused) = (orders.pinned.unwrap_or(member.pinned), orders.is_paused);
        if orders.is_removed {
            self.command(Command::Remove, &[name], now).ok();
        } else if let Some((request_id, place)) = orders.goal {
            member.request_id = request_id;
            member.own_requests += 1;
            self.roster.resumed.insert(name, (orders.robot, place));
        }
    }

    /// Gives a robot that has just been located the goal that was restored for it, if any.
    pub(super) fn resume_goal(&mut self, robot: usize) {
        let member = &mut self.members[robot];
        if let Some((limits, goal)) = self.roster.resumed.remove(&member.robot.name) {
            member.robot = Robot { radius: member.robot.radius.max(limits.radius), ..limits };
            member.errand = Some(Errand { goal, steps_aside: false });
            member.must_replan();
            self.routes.edit(robot).reach = self.members[robot].robot.radius + self.margin();
        }
    }
}
