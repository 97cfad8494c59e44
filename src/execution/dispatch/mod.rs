//! Work for the fleet: tasks are matched to robots, and robots are sent from stop to stop.
//!
//! The dispatcher gives the coordinator plain goals, and never two in one place. A robot whose stop
//! is taken waits out of the way, and a robot that has served a stop always leaves it. As in token
//! passing (Ma, Li, Kumar and Koenig 2017), no robot then waits for one that is waiting.

mod assignment;
mod backlog;
mod hand;
mod postings;
mod progress;
#[cfg_attr(not(feature = "ros"), allow(dead_code))]
mod service;
mod spots;
mod task;
#[cfg(test)]
mod tests;

#[cfg(feature = "ros")]
pub use service::{Assignment, Doing, Progress, Rest};
pub use task::{FleetTask, MAX_TASKS, TaskEnd, TaskOutcome, TaskStop, Visit};

use super::Coordinator;
use super::coordinator::Presence;
use crate::fleet::TravelDistances;
use crate::geometry::Point;
use crate::model::{InvalidInput, Place};
use backlog::{Backlog, Ticket};
use hand::{Aim, Duty, Hand};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The places that a site sets aside for work.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    /// No robot waits near these.
    pub stations: Vec<Place>,
    /// Where idle robots go.
    pub parking: Vec<Place>,
}

/// Gives tasks to the robots of a [`Coordinator`]. Every `now` is seconds on one clock that never
/// jumps back, which need not be the coordinator's.
pub struct Dispatcher {
    layout: Layout,
    /// Whether robots may still come, so that it is worth waiting for them.
    is_open_ended: bool,
    backlog: Backlog,
    hands: Vec<Hand>,
    /// The ids of the tasks that have not ended.
    open: HashSet<String>,
    outcomes: Vec<TaskOutcome>,
    travel: Option<TravelDistances>,
    margin: f64,
    /// Numbers tasks and requests.
    serial: u64,
    /// When tasks are next matched to robots, unless something changes sooner.
    match_at: f64,
    /// No request is sent before this time.
    post_at: f64,
    /// When a robot last drove on, stood at a stop or was paused.
    last_progress: f64,
    now: f64,
}

impl Dispatcher {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            is_open_ended: false,
            backlog: Backlog::default(),
            hands: Vec::new(),
            open: HashSet::new(),
            outcomes: Vec::new(),
            travel: None,
            margin: 0.0,
            serial: 0,
            match_at: f64::NEG_INFINITY,
            post_at: f64::NEG_INFINITY,
            last_progress: f64::NEG_INFINITY,
            now: f64::NEG_INFINITY,
        }
    }

    /// Takes a task, which then ends in exactly one outcome.
    pub fn submit(&mut self, task: FleetTask) -> Result<(), InvalidInput> {
        let ticket = self.issue_ticket(task)?;
        self.backlog.add(ticket);
        Ok(())
    }

    fn issue_ticket(&mut self, task: FleetTask) -> Result<Ticket, InvalidInput> {
        task.validate_at(self.now.max(0.0))?;
        let refuse = |problem: String| {
            Err(InvalidInput { subject: format!("task {:?}", task.id), field: "id", problem })
        };
        if self.open.len() >= MAX_TASKS {
            return refuse(format!("is one too many: {MAX_TASKS} tasks are open"));
        } else if !self.open.insert(task.id.clone()) {
            return refuse("is used twice".into());
        }
        self.serial += 1;
        Ok(Ticket { serial: self.serial, task })
    }

    /// How many tasks have not ended.
    pub fn open_tasks(&self) -> usize {
        self.open.len()
    }

    /// Takes the outcomes since the last call, oldest first.
    pub fn outcomes(&mut self) -> Vec<TaskOutcome> {
        std::mem::take(&mut self.outcomes)
    }

    /// If no task is under way or waiting, the time at which the next is released.
    pub fn idle_until(&self) -> Option<f64> {
        let is_idle = self.backlog.owners().next().is_none();
        self.backlog
            .next_release()
            .filter(|_| is_idle && self.hands.iter().all(|it| it.duty.is_none()))
    }

    /// Ends every open task as cancelled.
    pub fn cancel_all(&mut self, why: &str) {
        for index in 0..self.hands.len() {
            self.end_duty(index, TaskEnd::Cancelled(why.to_owned()));
        }
        for ticket in self.backlog.take_if(|_| true) {
            self.end_unassigned(ticket, TaskEnd::Cancelled(why.to_owned()));
        }
    }

    /// Looks at the fleet, and gives it the goals that are due. Call it about ten times a second.
    pub fn update(&mut self, coordinator: &mut Coordinator, now: f64) {
        let Some(planner) = coordinator.planner() else { return };
        if self.travel.as_ref().is_none_or(|travel| !Arc::ptr_eq(travel.planner(), planner)) {
            self.travel = Some(TravelDistances::new(planner.clone()));
            self.hands.iter_mut().for_each(|hand| hand.is_stuck = false);
        }
        (self.margin, self.now) = (coordinator.safety_margin(), now);
        self.take_in(coordinator);
        (0..self.hands.len()).for_each(|index| self.follow(index, coordinator));
        self.give_up_on_hopeless_tasks();
        if self.backlog.release(now) || now >= self.match_at {
            self.assign();
        }
        self.halt_robots(coordinator);
        self.post_robots(coordinator);
    }

    /// Brings `hands` up to date with the fleet, in its order.
    fn take_in(&mut self, coordinator: &Coordinator) {
        let outlooks = coordinator.outlooks();
        let names = || outlooks.iter().map(|outlook| outlook.robot.name.as_str());
        if !self.hands.iter().map(Hand::name).eq(names()) {
            let fleet: HashSet<&str> = names().collect();
            for index in 0..self.hands.len() {
                if !fleet.contains(self.hands[index].name()) {
                    self.relieve(index, "has left the fleet");
                }
            }
            let mut known: HashMap<String, Hand> =
                self.hands.drain(..).map(|hand| (hand.name().to_owned(), hand)).collect();
            let hand = |it: &super::coordinator::Outlook| {
                known.remove(&it.robot.name).unwrap_or_else(|| Hand::new(it.clone(), self.now))
            };
            self.hands = outlooks.iter().map(hand).collect();
        }
        for (hand, outlook) in self.hands.iter_mut().zip(outlooks) {
            let serves = hand.aim() == Some(Aim::Serve);
            if let Some(duty) = hand.duty.as_mut().filter(|_| outlook.place != hand.outlook.place) {
                duty.trouble.take_if(|_| serves);
                self.last_progress = self.now;
            }
            hand.is_stuck &= outlook.place == hand.outlook.place;
            hand.outlook = outlook;
        }
    }

    /// The seconds that the robot would take from `from` to `to` with the map to itself.
    fn travel_time(&mut self, index: usize, from: Point, to: Point) -> Option<f64> {
        let robot = &self.hands[index].outlook.robot;
        Some(self.travel.as_mut()?.metres(from, to, robot.radius, self.margin)? / robot.max_speed)
    }

    /// The robot's radius and margin together.
    fn reach(&self, index: usize) -> f64 {
        self.hands[index].outlook.robot.radius + self.margin
    }

    /// Takes the robot's task from it.
    fn take_duty(&mut self, index: usize) -> Option<Duty> {
        let hand = &mut self.hands[index];
        let duty = hand.duty.take()?;
        hand.posting = None;
        hand.has_own_goal |= duty.is_direct;
        hand.must_halt |= duty.is_direct || hand.outlook.presence != Presence::Present;
        self.match_at = self.now;
        Some(duty)
    }

    /// Takes the task from a robot that cannot go on. One that has started fails, and any other
    /// goes back to the backlog.
    fn relieve(&mut self, index: usize, why: &str) {
        if self.hands[index].duty.as_ref().is_some_and(Duty::has_started) {
            let message = format!("robot {:?} {why}", self.hands[index].name());
            self.end_duty(index, TaskEnd::Failed(message));
        } else if let Some(duty) = self.take_duty(index) {
            self.backlog.add(duty.ticket);
        }
    }

    fn end_duty(&mut self, index: usize, end: TaskEnd) {
        if let Some(Duty { ticket, since, visits, .. }) = self.take_duty(index) {
            self.end(ticket, end, Some((self.hands[index].name().to_owned(), since)), visits);
        }
    }

    fn end_unassigned(&mut self, ticket: Ticket, end: TaskEnd) {
        self.end(ticket, end, None, Vec::new());
    }

    fn end(
        &mut self,
        ticket: Ticket,
        end: TaskEnd,
        robot: Option<(String, f64)>,
        visits: Vec<Visit>,
    ) {
        let FleetTask { id, release, .. } = ticket.task;
        self.open.remove(&id);
        self.outcomes.push(TaskOutcome { id, end, robot, visits, release, ended: self.now });
    }
}
