//! Deciding where each robot goes next: to its stop, to a place to wait, or to parking.

use super::Dispatcher;
use super::hand::{Aim, Posting};
use crate::execution::coordinator::{DISPATCHED, Presence};
use crate::execution::{Coordinator, Goal};
use crate::geometry::Point;
use crate::model::Place;

/// In the queue for a stop, a second of waiting counts as this many seconds of being nearer.
const WEIGHT_OF_WAITING: f64 = 0.25;
/// A step of priority counts as this many seconds there.
const WEIGHT_OF_PRIORITY: f64 = 30.0;
/// Each request has the whole fleet retimed, so a large fleet collects its goals. With this many
/// robots, a request for one of them is followed by a pause of a second.
const FLEET_OF_ONE_SECOND: f64 = 400.0;
/// The longest such pause, in seconds.
const LONGEST_PAUSE: f64 = 2.0;

impl Dispatcher {
    /// Sends out, in one request, every robot that has somewhere new to go.
    pub(super) fn post_robots(&mut self, coordinator: &mut Coordinator) {
        if self.now < self.post_at {
            return;
        }
        self.serial += 1;
        let request_id = format!("{DISPATCHED}{}", self.serial);
        let mut sent = self.admit_to_stops(&request_id);
        self.halt_robots(coordinator);
        for index in 0..self.hands.len() {
            if self.hands[index].posting.is_none() && self.hands[index].may_be_sent(self.now) {
                sent.extend(self.send_aside(index, &request_id).then_some(index));
            }
        }
        let goal = |index: usize| {
            let hand = &self.hands[index];
            Some(Goal {
                robot: hand.outlook.robot.clone(),
                start: None,
                goal: hand.posting.as_ref()?.place,
            })
        };
        if !sent.is_empty() {
            let pause = (self.hands.len() as f64 / FLEET_OF_ONE_SECOND).powi(2) / sent.len() as f64;
            self.post_at = self.now + pause.min(LONGEST_PAUSE);
            coordinator.request(
                request_id,
                sent.into_iter().filter_map(goal).collect(),
                coordinator.last_time(),
            );
        }
    }

    /// Where the robot will stay. `None` if it is about to be sent on.
    pub(super) fn held_place(&self, index: usize) -> Option<Point> {
        let hand = &self.hands[index];
        match &hand.posting {
            Some(posting) => Some(posting.place.position),
            None => hand.outlook.end.filter(|_| !hand.may_be_sent(self.now)),
        }
    }

    /// The others that will stay too near `place` for the robot to stand there.
    fn holders(&self, index: usize, place: Point) -> impl Iterator<Item = usize> {
        (0..self.hands.len()).filter(move |&other| {
            let is_near =
                |held: Point| (held - place).norm() < self.reach(index) + self.reach(other) - 1e-7;
            other != index && self.held_place(other).is_some_and(is_near)
        })
    }

    /// Whether the robot only waits or parks where it is, and can be sent elsewhere.
    fn gives_way(&self, index: usize) -> bool {
        self.hands[index].may_be_sent(self.now) && self.hands[index].aim() != Some(Aim::Serve)
    }

    /// The same for one that holds a `stop` of the robot `index`. A paused robot gives up a place
    /// that it has not come near.
    fn yields_stop(&self, holder: usize, index: usize, stop: Point) -> bool {
        let hand = &self.hands[holder];
        let is_far = (hand.outlook.place - stop).norm() >= self.reach(index) + self.reach(holder);
        let is_paused = hand.outlook.presence == Presence::Paused && !hand.is_dwelling();
        self.gives_way(holder) || is_paused && is_far && hand.posting.is_some()
    }

    /// Gives each free stop to the robot that can be there first. Returns those robots.
    fn admit_to_stops(&mut self, request_id: &str) -> Vec<usize> {
        let mut queue = Vec::new();
        for index in 0..self.hands.len() {
            let hand = &self.hands[index];
            let Some(duty) = hand.duty.as_ref().filter(|_| self.gives_way(index)) else { continue };
            let (from, stop) = (hand.outlook.place, duty.stop().place);
            let head_start = WEIGHT_OF_WAITING * (self.now - duty.bound_since)
                + WEIGHT_OF_PRIORITY * f64::from(duty.ticket.task.priority);
            let holder = self
                .holders(index, stop.position)
                .find(|&it| !self.yields_stop(it, index, stop.position));
            let time = match holder {
                Some(holder) if !self.wait_for(index, holder) => continue,
                Some(_) => {
                    (stop.position - from).norm() / self.hands[index].outlook.robot.max_speed
                }
                None => self.travel_time(index, from, stop.position).unwrap_or(0.0),
            };
            queue.push((time - head_start, index, stop));
        }
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A stop that overlaps two others would never come free unless it kept its turn at both.
        let (mut admitted, mut passed_over) = (Vec::new(), Vec::<(Point, f64)>::new());
        for (_, index, place) in queue {
            let (holders, reach) =
                (Vec::from_iter(self.holders(index, place.position)), self.reach(index));
            let is_promised = |&(other, its_reach): &(Point, f64)| {
                other != place.position
                    && (other - place.position).norm() < reach + its_reach - 1e-7
            };
            if !holders.iter().all(|&it| self.yields_stop(it, index, place.position)) {
                passed_over.push((place.position, reach));
            } else if !passed_over.iter().any(is_promised) {
                for holder in holders {
                    let hand = &mut self.hands[holder];
                    hand.posting = None;
                    hand.must_halt |= hand.outlook.presence == Presence::Paused;
                }
                let request_id = Some(request_id.to_owned());
                self.hands[index].posting = Some(Posting { place, aim: Aim::Serve, request_id });
                admitted.push(index);
            }
        }
        admitted
    }

    /// Notes that the robot's stop is taken. That is trouble, and gives false, unless the `holder` is
    /// at work there and so will leave.
    fn wait_for(&mut self, index: usize, holder: usize) -> bool {
        let holder = &self.hands[holder];
        let will_leave = holder.aim() == Some(Aim::Serve) && holder.last_present == self.now;
        let why = (!will_leave).then(|| format!("robot {:?} stays on its stop", holder.name()));
        if let Some(duty) = &mut self.hands[index].duty {
            match why {
                Some(why) => duty.note_trouble(why, self.now),
                None => duty.trouble = None,
            }
        }
        will_leave
    }

    /// Gives the robot a place to wait or to park in. False if it need not move for that.
    fn send_aside(&mut self, index: usize, request_id: &str) -> bool {
        let hand = &self.hands[index];
        let stop = hand.duty.as_ref().map(|duty| duty.stop().place.position);
        let (here, end) = (hand.outlook.place, hand.outlook.end);
        let stay = Place { position: end.unwrap_or(here), yaw: None };
        let place = self.place_aside(index, stop).unwrap_or(stay);
        let moves = (place.position - stay.position).norm() > 1e-6;
        let (aim, request_id) =
            (stop.map_or(Aim::Park, |_| Aim::Wait), moves.then(|| request_id.to_owned()));
        self.hands[index].posting = Some(Posting { place, aim, request_id });
        self.hands[index].has_worked &= moves || aim != Aim::Park;
        moves
    }
}
