//! One robot as the dispatcher sees it.

use super::backlog::Ticket;
use super::{TaskStop, Visit};
use crate::execution::coordinator::{Outlook, Presence, Stage};
use crate::geometry::Point;
use crate::model::Place;

/// A task in the hands of a robot.
#[derive(Clone, Debug)]
pub struct Duty {
    pub ticket: Ticket,
    /// When the robot got it.
    pub since: f64,
    pub visits: Vec<Visit>,
    /// When the robot reached the stop that it is at.
    pub arrived: Option<f64>,
    /// Whether that stop has been confirmed.
    pub is_confirmed: bool,
    /// No other robot may take the task any more.
    pub is_bound: bool,
    /// The task stands for a plain goal, so the robot stays where it ends.
    pub is_direct: bool,
    /// Since when it has been bound for its next stop.
    pub bound_since: f64,
    /// Why it has not got on, and since when.
    pub trouble: Option<(String, f64)>,
}

impl Duty {
    pub fn new(ticket: Ticket, now: f64) -> Self {
        Self {
            ticket,
            since: now,
            visits: Vec::new(),
            arrived: None,
            is_confirmed: false,
            is_bound: false,
            is_direct: false,
            bound_since: now,
            trouble: None,
        }
    }

    /// The stop that the robot is at or bound for.
    pub fn stop(&self) -> &TaskStop {
        &self.ticket.task.stops[self.visits.len()]
    }

    /// Whether the first stop has been reached. Until then, another robot may take the task.
    pub fn has_started(&self) -> bool {
        self.is_bound
    }

    pub fn lacks_confirmation(&self) -> bool {
        self.stop().needs_confirmation && !self.is_confirmed
    }

    pub fn note_trouble(&mut self, why: String, now: f64) {
        self.trouble = Some((why, self.trouble.take().map_or(now, |(_, since)| since)));
    }
}

/// What a robot is sent somewhere for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// To serve its next stop.
    Serve,
    /// To wait until that stop is free.
    Wait,
    Park,
}

/// Where the dispatcher has put a robot.
#[derive(Clone, Debug)]
pub struct Posting {
    pub place: Place,
    pub aim: Aim,
    /// The request that sent it; `None` if it stood there already.
    pub request_id: Option<String>,
}

/// A robot of the fleet.
#[derive(Clone, Debug)]
pub struct Hand {
    pub outlook: Outlook,
    pub duty: Option<Duty>,
    pub posting: Option<Posting>,
    /// Someone else gave its last goal, so it stays there until it gets a task.
    pub has_own_goal: bool,
    /// How many requests of others for it have been noticed.
    pub known_requests: u64,
    /// It is to stop, if it still has a goal from the dispatcher.
    pub must_halt: bool,
    /// It has had a task since it last parked, so it parks even if it is pinned.
    pub has_worked: bool,
    /// No route can begin where it stands, until it or the map changes.
    pub is_stuck: bool,
    pub was_ever_present: bool,
    pub last_present: f64,
    /// When it was last present, and not stuck on the way to a goal of its own.
    pub last_able: f64,
    /// It is sent nowhere before this time.
    pub retry_at: f64,
    /// The last places to wait or park in that it could not get to.
    pub shunned: Vec<Point>,
}

impl Hand {
    pub fn new(outlook: Outlook, now: f64) -> Self {
        Self {
            has_own_goal: false,
            outlook,
            duty: None,
            posting: None,
            known_requests: 0,
            must_halt: false,
            has_worked: false,
            is_stuck: false,
            was_ever_present: false,
            last_present: now,
            last_able: now,
            retry_at: now,
            shunned: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.outlook.robot.name
    }

    pub fn is_dwelling(&self) -> bool {
        self.duty.as_ref().is_some_and(|duty| duty.arrived.is_some())
    }

    /// Whether it may drive, and nobody else is about to give it a goal.
    fn is_ready(&self) -> bool {
        self.outlook.presence == Presence::Present && !self.outlook.is_requested
    }

    /// Whether it could set out for a new task.
    pub fn is_available(&self) -> bool {
        let is_on_own_way = self.has_own_goal && matches!(self.outlook.stage, Stage::UnderWay(_));
        self.is_ready()
            && !self.is_stuck
            && !is_on_own_way
            && !self.duty.as_ref().is_some_and(Duty::has_started)
    }

    /// Whether the dispatcher may send it somewhere now.
    pub fn may_be_sent(&self, now: f64) -> bool {
        let stays = self.duty.is_none()
            && (self.has_own_goal || self.is_stuck || self.outlook.is_pinned && !self.has_worked);
        self.is_ready() && !stays && !self.is_dwelling() && now >= self.retry_at
    }

    pub fn aim(&self) -> Option<Aim> {
        self.posting.as_ref().map(|posting| posting.aim)
    }
}
