//! Goals and commands from users.

use super::member::{Ending, Member};
use super::state::State;
use super::stop::Stop;
use super::{Command, CommandError, Coordinator, Event, Goal};
use crate::execution::PROOF_TIME;
use crate::model::{MAX_ROBOTS, Place, Request, Task};
use std::collections::HashSet;

/// The most requests that may wait.
const MAX_PENDING: usize = MAX_ROBOTS;

/// A request that has not been answered.
pub(super) struct Pending {
    pub serial: u64,
    pub id: String,
    pub goals: Vec<Goal>,
    /// What the answer should say about robots that were taken out of it.
    pub notes: Vec<String>,
    /// When it failed among robots that were still coming to rest. It gets one more try.
    pub put_off_at: Option<f64>,
}

impl Coordinator {
    /// Gives robots new goals. The request waits for a map and for earlier requests, but takes the
    /// robots that it names out of those.
    pub fn request(&mut self, id: String, goals: Vec<Goal>, now: f64) {
        self.tick(now);
        if let Some(reason) = self.objection(&goals) {
            return self.events.push(Event::Refused { request_id: id, reason });
        }
        let names = goals.iter().map(|goal| goal.robot.name.as_str()).collect();
        for request_id in self.withdraw_goals(&names, &format!("superseded by request {id:?}")) {
            self.events.push(Event::Superseded { request_id, by: id.clone() });
        }
        if let Some(running) = &self.running {
            running.interrupt.stop_improving();
            if running.can_wait {
                self.outdate_job();
            }
        }
        self.serial += 1;
        let (serial, notes) = (self.serial, Vec::new());
        self.requests.push_back(Pending { serial, id, goals, notes, put_off_at: None });
    }

    /// Carries out `command` for the robots in `names`, or for all if it is empty.
    pub fn command(
        &mut self,
        command: Command,
        names: &[String],
        now: f64,
    ) -> Result<(), CommandError> {
        self.tick(now);
        // Robots whose followers are awaited can be paused before they come.
        let is_awaited = |it: &Member| matches!(it.state, State::Unlocated);
        let are_all_awaited = !self.members.is_empty() && self.members.iter().all(is_awaited);
        if command == Command::Pause && !self.is_driving() && !are_all_awaited {
            return Err(CommandError::NoFollowers);
        }
        let ends_goal = matches!(command, Command::Cancel | Command::Remove);
        let requested =
            self.requests.iter().flat_map(|request| &request.goals).filter(|_| ends_goal);
        let known: HashSet<String> =
            self.indices.keys().chain(requested.map(|goal| &goal.robot.name)).cloned().collect();
        if let Some(unknown) = names.iter().find(|&name| !known.contains(name)) {
            return Err(CommandError::UnknownRobot(unknown.clone()));
        }
        let names: HashSet<&str> = match names {
            [] => known.iter().map(String::as_str).collect(),
            names => names.iter().map(String::as_str).collect(),
        };
        let chosen: Vec<bool> =
            self.members.iter().map(|m| names.contains(&*m.robot.name)).collect();

        if ends_goal {
            self.outdate_job();
            for request_id in self.withdraw_goals(&names, "cancelled") {
                let reason = "cancelled before it was planned".into();
                self.events.push(Event::Refused { request_id, reason });
            }
        }
        for robot in (0..chosen.len()).filter(|&robot| chosen[robot]) {
            let member = &mut self.members[robot];
            match command {
                Command::Pause => member.paused = true,
                Command::Resume => {
                    member.paused = false;
                    member.patience.excuse(self.now);
                }
                Command::Pin | Command::Unpin => member.pinned = command == Command::Pin,
                Command::Cancel => self.cancel(robot),
                Command::Remove if member.state.is_out_of_service() => self.vouch_for(robot),
                Command::Remove => {
                    member.state.take_out_of_service();
                    self.events.push(Event::Withdrawn { robot: member.robot.name.clone() });
                    if member.last_seen().is_none() {
                        self.routes.edit(robot).lift();
                    }
                    if self.is_driving() {
                        self.cancel(robot);
                    }
                }
            }
        }
        if command == Command::Pin && self.is_driving() {
            self.outdate_job();
        }
        self.forget_those_who_left();
        Ok(())
    }

    /// A robot that is out of service may not turn, so its pose may never prove itself. Removing it
    /// again is the operator's word that a pose which has held is right.
    fn vouch_for(&mut self, robot: usize) {
        let has_held =
            |stop: &Stop| self.now - stop.since >= PROOF_TIME && !stop.is_in_doubt(self.now);
        let pose = self
            .live_pose(robot)
            .filter(|_| self.members[robot].state.stop().is_some_and(has_held));
        pose.into_iter().for_each(|pose| self.come_to_rest(robot, pose));
    }

    fn cancel(&mut self, robot: usize) {
        let member = &mut self.members[robot];
        if member.errand.is_some() {
            member.finish(Ending::None);
            if !member.state.is_out_of_service() {
                self.events.push(Event::Withdrawn { robot: member.robot.name.clone() });
            }
            self.halt(robot, "its goal was cancelled");
        }
    }

    /// Why a request cannot be taken.
    fn objection(&self, goals: &[Goal]) -> Option<String> {
        let tasks = goals.iter().map(|Goal { robot, start, goal }| {
            Task::new(robot.clone(), start.unwrap_or(Place::new(0.0, 0.0)), *goal)
        });
        if let Err(error) = (Request { tasks: tasks.collect(), obstacles: Vec::new() }).validate() {
            Some(error.to_string())
        } else if goals.is_empty() {
            Some("the request names no robot".into())
        } else {
            (self.requests.len() >= MAX_PENDING)
                .then(|| format!("{MAX_PENDING} requests are waiting"))
        }
    }

    /// Takes robots out of the waiting requests, and returns the ids of those left empty.
    fn withdraw_goals(&mut self, names: &HashSet<&str>, why: &str) -> Vec<String> {
        self.roster.resumed.retain(|name, _| !names.contains(name.as_str()));
        let mut emptied = Vec::new();
        self.requests.retain_mut(|request| {
            for goal in request.goals.extract_if(.., |goal| names.contains(&*goal.robot.name)) {
                request.notes.push(format!("the goal of {:?} was {why}", goal.robot.name));
            }
            if request.goals.is_empty() {
                emptied.push((request.serial, std::mem::take(&mut request.id)));
            }
            !request.goals.is_empty()
        });
        let planned = self.running.as_ref().and_then(|running| running.request);
        if emptied.iter().any(|&(serial, _)| Some(serial) == planned) {
            self.outdate_job();
        }
        emptied.into_iter().map(|(_, id)| id).collect()
    }
}
