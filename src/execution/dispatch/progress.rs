//! Following each robot through its task, and ending the tasks that cannot go on.

use super::hand::{Aim, Duty, Hand, Posting};
use super::{Dispatcher, TaskEnd, Visit};
use crate::execution::coordinator::{DISPATCHED, Presence, Stage};
use crate::execution::{Command, Coordinator};
use crate::model::{Place, Status};

/// A lost robot loses a task that it has not started after the first of these, in seconds, and any
/// task after the second.
const LOST_PATIENCE: (f64, f64) = (2.0, 10.0);
/// Seconds before a robot whose goal was refused is sent anywhere again.
const RETRY_PERIOD: f64 = 1.0;
/// A task that is held up fails once no task has got on for the first of these, in seconds, and
/// after the second in any case.
const TROUBLE_PATIENCE: (f64, f64) = (60.0, 1800.0);
/// How many places that a robot could not get to are remembered.
const MOST_SHUNNED: usize = 16;

impl Dispatcher {
    pub(super) fn follow(&mut self, index: usize, coordinator: &mut Coordinator) {
        self.notice_other_requests(index);
        match self.hands[index].outlook.presence {
            Presence::Removed => {
                self.relieve(index, "was removed");
                (self.hands[index].posting, self.hands[index].has_worked) = (None, false);
            }
            Presence::Lost if self.is_open_ended && !self.hands[index].was_ever_present => {
                let hand = &mut self.hands[index];
                hand.last_able = self.now;
                hand.duty.iter_mut().for_each(|it| it.arrived = it.arrived.and(Some(self.now)));
            }
            Presence::Lost => self.follow_lost(index),
            presence => {
                let hand = &mut self.hands[index];
                (hand.was_ever_present, hand.last_present) = (true, self.now);
                let is_blocked = matches!(hand.outlook.stage, Stage::UnderWay(Some(_)));
                if !(hand.is_stuck || hand.has_own_goal && is_blocked) {
                    hand.last_able = self.now;
                }
                if !hand.outlook.is_requested {
                    self.follow_goal(index);
                    self.follow_rest(index);
                    self.follow_dwell(index);
                    self.follow_orders(index);
                }
                let hand = &self.hands[index];
                if hand.is_dwelling() || presence == Presence::Paused && hand.duty.is_some() {
                    self.last_progress = self.now;
                }
            }
        }
        coordinator.set_at_work(self.hands[index].name(), self.hands[index].is_dwelling());
    }

    /// A goal from anyone else takes the robot off its task.
    pub(super) fn notice_other_requests(&mut self, index: usize) {
        let hand = &mut self.hands[index];
        if hand.known_requests != hand.outlook.own_requests {
            hand.known_requests = hand.outlook.own_requests;
            let why = format!("was sent elsewhere by request {:?}", hand.outlook.request_id);
            (hand.has_own_goal, hand.posting) = (true, None);
            self.relieve(index, &why);
        }
    }

    fn follow_lost(&mut self, index: usize) {
        let hand = &self.hands[index];
        let Some(duty) = &hand.duty else { return };
        let patience = if duty.has_started() { LOST_PATIENCE.1 } else { LOST_PATIENCE.0 };
        if self.now - hand.last_present > patience {
            self.relieve(index, "was lost");
        }
    }

    /// A task that any robot may do, and that has not started, is taken from a robot that an
    /// operator has pinned. One that is paused gives it up if another robot is free.
    fn follow_orders(&mut self, index: usize) {
        let hand = &self.hands[index];
        let is_loose = |duty: &Duty| !duty.has_started() && duty.ticket.task.robot.is_none();
        let is_free = |it: &Hand| it.is_available() && it.duty.is_none() && !it.outlook.is_pinned;
        let (is_pinned, is_paused) =
            (hand.outlook.is_pinned, hand.outlook.presence == Presence::Paused);
        if hand.duty.as_ref().is_some_and(is_loose)
            && (is_pinned || is_paused && self.hands.iter().any(is_free))
        {
            self.relieve(index, "was held back");
            (self.hands[index].must_halt, self.hands[index].has_worked) = (true, !is_pinned);
        }
    }

    /// Takes their goals from the robots that have lost their tasks and are not sent on.
    pub(super) fn halt_robots(&mut self, coordinator: &mut Coordinator) {
        for hand in self.hands.iter_mut().filter(|hand| !hand.outlook.is_requested) {
            if std::mem::take(&mut hand.must_halt)
                && hand.outlook.request_id.starts_with(DISPATCHED)
                && matches!(hand.outlook.stage, Stage::UnderWay(_))
            {
                let now = coordinator.last_time();
                coordinator.command(Command::Cancel, &[hand.name().to_owned()], now).ok();
                hand.outlook.end = hand.outlook.end.and(Some(hand.outlook.place));
            }
        }
    }

    /// Keeps track of a robot that was left where it stood, and may since have been moved.
    fn follow_rest(&mut self, index: usize) {
        let (reach, hand) = (self.reach(index), &mut self.hands[index]);
        let Some(position) = hand.outlook.end else { return };
        let is_unused = hand.duty.is_none() && !hand.has_worked && !hand.has_own_goal;
        match &mut hand.posting {
            Some(Posting { place, request_id: None, aim }) => {
                if *aim != Aim::Serve {
                    place.position = position;
                } else if (place.position - position).norm() > reach {
                    hand.duty.iter_mut().for_each(|duty| duty.arrived = None);
                    hand.posting = None;
                }
            }
            None if is_unused && self.is_open_ended => {
                let place = Place { position, yaw: None };
                hand.posting = Some(Posting { place, aim: Aim::Park, request_id: None });
            }
            _ => {}
        }
    }

    /// Acts on what has become of the goal that the robot was sent to.
    fn follow_goal(&mut self, index: usize) {
        let (now, hand) = (self.now, &mut self.hands[index]);
        let Some(posting) = &hand.posting else { return };
        let Some(id) = &posting.request_id else { return };
        let (aim, place) = (posting.aim, posting.place.position);
        let stage = if *id == hand.outlook.request_id {
            hand.outlook.stage.clone()
        } else {
            Stage::Failed(None, "its goal was refused".into())
        };
        hand.is_stuck = matches!(
            stage,
            Stage::Failed(Some(Status::StartOccupied | Status::StartOutsideMap), _)
        );
        if hand.is_stuck && hand.duty.as_ref().is_some_and(|duty| !duty.has_started()) {
            return self.relieve(index, "is stuck");
        }
        let duty = hand.duty.as_mut().filter(|_| aim == Aim::Serve);
        match (stage, duty) {
            (Stage::Arrived, Some(duty)) => {
                (duty.arrived, duty.trouble) = (duty.arrived.or(Some(now)), None);
                duty.is_bound = true;
            }
            // It was moved after all, as from a moving obstacle's way, so its dwell begins anew.
            (Stage::UnderWay(None), Some(duty)) => duty.arrived = None,
            (Stage::UnderWay(Some(why)), Some(duty)) => duty.note_trouble(why, now),
            (Stage::Arrived, None) => hand.has_worked &= aim != Aim::Park,
            (Stage::UnderWay(_), None) => {}
            (Stage::Failed(Some(status), why), Some(duty))
                if is_final(status) || hand.is_stuck && duty.is_direct =>
            {
                self.end_duty(index, TaskEnd::Failed(why));
            }
            (Stage::Failed(_, why), duty) => {
                if duty.is_none() {
                    hand.shunned.insert(0, place);
                    hand.shunned.truncate(MOST_SHUNNED);
                }
                hand.duty.iter_mut().for_each(|duty| duty.note_trouble(why.clone(), now));
                (hand.posting, hand.retry_at) = (None, now + RETRY_PERIOD);
            }
            // It was pushed off its place, or stopped.
            (Stage::None, duty) => {
                duty.into_iter().for_each(|duty| duty.arrived = None);
                hand.posting = None;
            }
        }
    }

    fn follow_dwell(&mut self, index: usize) {
        let (now, hand) = (self.now, &mut self.hands[index]);
        let Some(duty) = &mut hand.duty else { return };
        let is_over =
            |arrived: &f64| now >= arrived + duty.stop().dwell && !duty.lacks_confirmation();
        let Some(arrived) = duty.arrived.filter(is_over) else { return };
        duty.is_confirmed = false;
        duty.visits.push(Visit { arrived, left: now });
        (duty.arrived, duty.bound_since, hand.posting) = (None, now, None);
        hand.shunned.clear();
        self.last_progress = now;
        if duty.visits.len() == duty.ticket.task.stops.len() {
            self.end_duty(index, TaskEnd::Done);
        }
    }

    /// Fails the tasks that have been held up for too long, and those whose robots are gone.
    pub(super) fn give_up_on_hopeless_tasks(&mut self) {
        let (now, (patience, longest)) = (self.now, TROUBLE_PATIENCE);
        let is_unlocated =
            |it: &Hand| it.outlook.presence == Presence::Lost && it.outlook.end.is_none();
        let is_fleet_held = self.is_open_ended && self.hands.iter().any(is_unlocated);
        for index in 0..self.hands.len() {
            let hand = &mut self.hands[index];
            let Some(Duty { trouble, .. }) = &mut hand.duty else { continue };
            trouble.take_if(|_| is_fleet_held || hand.outlook.presence == Presence::Paused);
            let is_hopeless = |(_, since): &mut (String, f64)| {
                now - since.max(self.last_progress) > patience || now - *since > longest
            };
            if let Some((why, _)) = trouble.take_if(is_hopeless) {
                self.end_duty(index, TaskEnd::Failed(why));
            }
        }
        for owner in Vec::from_iter(self.backlog.owners().cloned()) {
            let Some(why) = self.why_nobody_can(owner.as_deref()) else { continue };
            for ticket in self.backlog.take_queue(&owner) {
                self.end_unassigned(ticket, TaskEnd::Failed(why.clone()));
            }
        }
    }

    /// Whether the robot can work, or has been lost or stuck so briefly that it is waited for.
    pub(super) fn is_able(&self, hand: &Hand) -> bool {
        hand.outlook.presence != Presence::Removed
            && self.now - hand.last_able <= TROUBLE_PATIENCE.0
    }

    /// Why the tasks that name `robot`, or that name none, will never be done.
    fn why_nobody_can(&self, robot: Option<&str>) -> Option<String> {
        let is_able = |hand| self.is_able(hand);
        let Some(name) = robot else {
            let is_anyone = self.hands.iter().any(|hand| is_able(hand) && !hand.outlook.is_pinned);
            return (!is_anyone && !self.is_open_ended)
                .then(|| "every robot is pinned, lost, removed or stuck".into());
        };
        let why = match self.hands.iter().find(|hand| hand.name() == name) {
            None => "is not in the fleet",
            Some(hand) if hand.outlook.presence == Presence::Removed => "was removed",
            Some(hand) if !is_able(hand) => "is lost or stuck",
            Some(_) => return None,
        };
        Some(format!("robot {name:?} {why}"))
    }
}

/// Whether a goal that was refused with `status` would be so again, wherever the robots stand.
fn is_final(status: Status) -> bool {
    matches!(status, Status::GoalOutsideMap | Status::GoalOccupied | Status::NoRoute)
}
