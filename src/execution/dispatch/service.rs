//! What a running node does with single tasks: it takes them up again, confirms and cancels them,
//! and says how far they are.

use super::backlog::Ticket;
use super::hand::{Aim, Duty, Hand, Posting};
use super::{Dispatcher, FleetTask, Layout, TaskEnd, Visit};
use crate::execution::coordinator::{DISPATCHED, Outlook, Presence, Stage};
use crate::execution::{Command, Coordinator, Pose};
use crate::model::InvalidInput;
use std::collections::{HashMap, HashSet};

/// What has been done of a task that only one robot can finish.
#[derive(Clone, Debug, PartialEq)]
pub struct Progress {
    pub robot: String,
    pub visits: Vec<Visit>,
    /// Whether the robot is at the next stop, and whether that has been confirmed.
    pub is_at_stop: bool,
    pub is_confirmed: bool,
    /// The task stands for a plain goal: it displaces other work, and the robot stays where it ends.
    pub is_direct: bool,
}

/// What a robot does when it has no task.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Rest {
    /// It stands where it is, until another robot needs that place.
    #[default]
    GivesWay,
    Parks,
    /// It keeps the place of its own goal.
    Stays,
}

/// What the robot of a task is doing.
#[derive(Clone, Debug, PartialEq)]
pub enum Doing {
    Driving,
    /// With the reason.
    Waiting(String),
    Dwelling,
    AwaitingConfirmation,
}

/// A task in the hands of a robot, at one instant.
pub struct Assignment<'a> {
    pub task: &'a FleetTask,
    pub progress: Progress,
    /// If not, another robot may still take it.
    pub has_started: bool,
    pub doing: Doing,
    /// When the robot will be at its stop, or was.
    pub arrival: f64,
    pub pose: Pose,
    /// Metres and seconds to the last stop, with straight lines between the stops.
    pub rest: (f64, f64),
}

impl Dispatcher {
    /// A dispatcher for a fleet whose robots come and go. Tasks wait for robots to come, and a robot
    /// that has had no task stays where it is until its place is needed.
    pub fn open_ended(layout: Layout) -> Self {
        Self { is_open_ended: true, ..Self::new(layout) }
    }

    /// Sets the time for what is done before the next [`update`](Self::update).
    pub fn set_time(&mut self, now: f64) {
        self.now = now;
    }

    /// Whether the task with this id has been submitted and has not ended.
    pub fn is_open(&self, id: &str) -> bool {
        self.open.contains(id)
    }

    /// Takes a task that belongs to one robot, in place of the task that the robot has.
    pub fn hand_over(
        &mut self,
        task: FleetTask,
        progress: Progress,
        coordinator: &mut Coordinator,
    ) -> Result<(), InvalidInput> {
        let now = self.now;
        let ticket = self.issue_ticket(task)?;
        self.take_in(coordinator);
        let Progress { robot, visits, is_at_stop, is_confirmed, is_direct } = progress;
        let Some(index) = self.hands.iter().position(|hand| hand.name() == robot) else {
            let end = TaskEnd::Failed(format!("robot {robot:?} has left the fleet"));
            self.end(ticket, end, Some((robot, now)), visits);
            return Ok(());
        };
        self.notice_other_requests(index);
        self.relieve(index, &format!("was sent elsewhere by {:?}", ticket.task.id));
        let (arrived, fresh) = (is_at_stop.then_some(now), Duty::new(ticket, now));
        let duty = Duty { visits, arrived, is_confirmed, is_direct, is_bound: true, ..fresh };
        let hand = &mut self.hands[index];
        let Outlook { presence, stage, request_id, is_requested, .. } = &hand.outlook;
        let is_on_own_way =
            matches!(stage, Stage::UnderWay(_)) && !request_id.starts_with(DISPATCHED);
        if is_on_own_way || *is_requested || *presence != Presence::Present {
            // The dispatcher may not send it on at once, and its last goal must not outlive this.
            coordinator.command(Command::Cancel, &[robot], coordinator.last_time()).ok();
        }
        let at_stop = Posting { place: duty.stop().place, aim: Aim::Serve, request_id: None };
        hand.posting = is_at_stop.then_some(at_stop);
        (hand.duty, hand.must_halt) = (Some(duty), false);
        (hand.has_own_goal, hand.has_worked, self.last_progress) = (false, !is_direct, now);
        Ok(())
    }

    /// Ends the open tasks among `ids` as cancelled.
    pub fn cancel(&mut self, ids: &HashSet<String>, why: &str) {
        let is_named = |ticket: &Ticket| ids.contains(&ticket.task.id);
        for index in 0..self.hands.len() {
            if self.hands[index].duty.as_ref().is_some_and(|duty| is_named(&duty.ticket)) {
                self.end_duty(index, TaskEnd::Cancelled(why.to_owned()));
            }
        }
        if ids.iter().any(|id| self.is_open(id)) {
            for ticket in self.backlog.take_if(is_named) {
                self.end_unassigned(ticket, TaskEnd::Cancelled(why.to_owned()));
            }
        }
    }

    /// An operator has cancelled the goals of `robots`, or of all if it is empty. Their tasks end,
    /// and they stay where they stop until they get new ones.
    pub fn stand_down(&mut self, robots: &[String]) {
        for index in 0..self.hands.len() {
            let name = self.hands[index].name().to_owned();
            if robots.is_empty() || robots.contains(&name) {
                let why = format!("the goal of robot {name:?} was cancelled");
                self.end_duty(index, TaskEnd::Cancelled(why));
                (self.hands[index].posting, self.hands[index].has_worked) = (None, false);
            }
        }
    }

    /// Lets the robot of a task leave its stop. `stop` counts from 1, and `None` is the present one.
    pub fn confirm(&mut self, id: &str, stop: Option<usize>) -> Result<(), String> {
        let mut duties = self.hands.iter_mut().filter_map(|hand| hand.duty.as_mut());
        let duty = duties.find(|duty| duty.ticket.task.id == id).ok_or("no robot has it yet")?;
        let present = duty.visits.len() + 1;
        let stop = stop.unwrap_or(present);
        if stop < present || stop == present && duty.is_confirmed {
            Ok(())
        } else if stop > present || duty.arrived.is_none() {
            Err(format!("its robot is not at stop {stop}"))
        } else if duty.stop().needs_confirmation {
            duty.is_confirmed = true;
            Ok(())
        } else {
            Err(format!("stop {stop} waits for no confirmation"))
        }
    }

    /// The tasks that robots have.
    pub fn assignments(&self, coordinator: &Coordinator) -> Vec<Assignment<'_>> {
        let assignment = |hand| Some(self.assignment(hand, hand.duty.as_ref()?, coordinator));
        self.hands.iter().filter_map(assignment).collect()
    }

    fn assignment<'a>(&self, hand: &Hand, duty: &'a Duty, fleet: &Coordinator) -> Assignment<'a> {
        let (pose, mut metres, mut seconds) = fleet.trip(hand.name());
        let (speed, stops) =
            (hand.outlook.robot.max_speed, &duty.ticket.task.stops[duty.visits.len()..]);
        let gap = hand.outlook.end.map_or(0.0, |end| (stops[0].place.position - end).norm());
        let has_route = hand.aim() == Some(Aim::Serve) && metres > 0.0;
        if !has_route && duty.arrived.is_none() {
            metres = (metres + gap).max((stops[0].place.position - pose.position).norm());
            seconds = seconds.max(metres / speed);
        }
        let legs = stops.windows(2).map(|it| (it[1].place.position - it[0].place.position).norm());
        let onward: f64 = legs.sum();
        let (robot, visits) = (hand.name().to_owned(), duty.visits.clone());
        let Duty { is_confirmed, is_direct, .. } = *duty;
        let is_at_stop = duty.arrived.is_some();
        Assignment {
            task: &duty.ticket.task,
            progress: Progress { robot, visits, is_at_stop, is_confirmed, is_direct },
            has_started: duty.has_started(),
            doing: doing(hand, duty),
            arrival: duty.arrived.unwrap_or(self.now + seconds),
            pose,
            rest: (metres + onward, seconds + onward / speed),
        }
    }

    /// At most `most` of the tasks that no robot has, the most urgent first, and why each waits.
    pub fn queued(&self, most: usize) -> Vec<(&FleetTask, &'static str)> {
        let present = || self.hands.iter().filter(|it| it.outlook.presence != Presence::Lost);
        let is_anyone = present().any(|hand| !hand.outlook.is_pinned && !hand.is_stuck);
        let why = |task: &FleetTask| match &task.robot {
            _ if task.release > self.now => "it is not released yet",
            None if !is_anyone => "every robot is lost, stuck or pinned",
            _ => "",
        };
        self.backlog.first(most).into_iter().map(|it| (&it.task, why(&it.task))).collect()
    }

    /// What each robot does when it has no task.
    pub fn rests(&self) -> HashMap<&str, Rest> {
        let rest = |hand: &Hand| match (hand.has_own_goal, hand.has_worked) {
            (true, _) => Rest::Stays,
            (_, true) => Rest::Parks,
            _ => Rest::GivesWay,
        };
        self.hands.iter().map(|hand| (hand.name(), rest(hand))).collect()
    }

    /// Takes over the [`rests`](Self::rests) of an earlier dispatcher.
    pub fn set_rests(&mut self, rests: &HashMap<String, Rest>, fleet: &Coordinator) {
        self.take_in(fleet);
        for hand in &mut self.hands {
            let rest = rests.get(hand.name()).copied().unwrap_or_default();
            (hand.has_own_goal, hand.has_worked) = (rest == Rest::Stays, rest == Rest::Parks);
        }
    }
}

fn doing(hand: &Hand, duty: &Duty) -> Doing {
    let waiting = |why: &str| Doing::Waiting(why.to_owned());
    match (hand.outlook.presence, &duty.trouble, &hand.outlook.stage) {
        (Presence::Lost | Presence::Removed, ..) => waiting("its robot is not located"),
        _ if duty.arrived.is_some() && duty.lacks_confirmation() => Doing::AwaitingConfirmation,
        _ if duty.arrived.is_some() => Doing::Dwelling,
        (Presence::Paused, ..) => waiting("its robot is paused"),
        (_, Some((why, _)), _) | (_, _, Stage::UnderWay(Some(why))) => waiting(why),
        _ if hand.aim() == Some(Aim::Serve) => Doing::Driving,
        _ => waiting("its stop is taken"),
    }
}
