//! Matching tasks to robots at the least cost, by the Hungarian method.
//!
//! The cost is the travel time to the first stop, less the time that the task has waited. A robot
//! keeps its task only until it gets there: up to then a better match may take it away. Each round
//! looks at a bounded number of tasks and robots, however large the fleet and the backlog are.

use super::Dispatcher;
use super::backlog::Ticket;
use super::hand::Duty;
use crate::geometry::Point;
use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;
use std::collections::BTreeSet;

/// Seconds between two rounds while nothing changes.
const REVISION_PERIOD: f64 = 2.0;
/// The most tasks from the backlog in one round.
const MOST_TASKS: usize = 32;
/// How many of the nearest robots are looked at for each task, and of the nearest tasks in other
/// hands for each free robot.
const NEAREST: usize = 6;
/// Seconds that a change of robot must save.
const LEAST_GAIN: f64 = 4.0;
/// Seconds that one robot takes to make way for the next at a stop.
const CHANGEOVER: f64 = 4.0;
/// Costs in seconds that outweigh all others: no task for a robot, and a task that it must not get.
const UNUSED: f64 = 1e7;
const FORBIDDEN: f64 = 1e9;

impl Dispatcher {
    pub(super) fn assign(&mut self) {
        self.match_at = self.now + REVISION_PERIOD;
        let (robots, tickets) = self.candidates();
        if robots.is_empty() || tickets.is_empty() {
            return;
        }
        // Each robot has one more column, which stands for no task.
        let mut costs = Matrix::new(robots.len(), tickets.len() + robots.len(), ticks(UNUSED));
        let first_rank = tickets.iter().map(Ticket::rank).fold(f64::INFINITY, f64::min);
        for (column, ticket) in tickets.iter().enumerate() {
            let urgency = (ticket.rank() - first_rank).min(UNUSED / 10.0);
            let queueing = self.queueing_time(ticket, &tickets[..column]);
            for (row, time) in self.travel_times(ticket, &robots).into_iter().enumerate() {
                let keeps = self.holds(robots[row], ticket);
                let bonus = if keeps { LEAST_GAIN } else { 0.0 };
                let cost = time.map(|time| time.min(UNUSED / 10.0) + queueing + urgency - bonus);
                costs[(row, column)] = ticks(cost.unwrap_or(FORBIDDEN));
            }
        }
        let (_, columns) = kuhn_munkres_min(&costs);
        let changes: Vec<(usize, Option<&Ticket>)> = (robots.into_iter().zip(columns))
            .map(|(robot, column)| (robot, tickets.get(column)))
            .filter(|&(robot, ticket)| match ticket {
                Some(ticket) => !self.holds(robot, ticket),
                None => self.hands[robot].duty.is_some(),
            })
            .collect();
        changes.iter().for_each(|&(robot, _)| self.relieve(robot, "was given other work"));
        self.backlog.release(self.now);
        for (robot, ticket) in changes {
            let Some(ticket) = ticket else { continue };
            self.backlog.take(ticket);
            let hand = &mut self.hands[robot];
            (hand.duty, hand.has_worked) = (Some(Duty::new(ticket.clone(), self.now)), true);
            (hand.posting, hand.has_own_goal, self.match_at) = (None, false, self.now);
        }
    }

    fn holds(&self, robot: usize, ticket: &Ticket) -> bool {
        self.hands[robot].duty.as_ref().is_some_and(|duty| duty.ticket.serial == ticket.serial)
    }

    /// The robots of this round, and its tasks: first those that the robots have, then new ones.
    fn candidates(&self) -> (Vec<usize>, Vec<Ticket>) {
        let available = (0..self.hands.len()).filter(|&robot| self.hands[robot].is_available());
        let (free, bound): (Vec<usize>, Vec<usize>) =
            available.partition(|&robot| self.hands[robot].duty.is_none());
        let is_unpinned = |robot: &usize| !self.hands[*robot].outlook.is_pinned;
        let for_anyone: Vec<usize> = free.iter().copied().filter(is_unpinned).collect();
        let place = |robot: usize| self.hands[robot].outlook.place;

        let (mut robots, mut tickets) = (BTreeSet::new(), Vec::new());
        let named = free.iter().filter_map(|&robot| {
            Some((robot, self.backlog.queue(Some(self.hands[robot].name())).next()?))
        });
        for (robot, ticket) in named.take(MOST_TASKS) {
            robots.insert(robot);
            tickets.push(ticket);
        }
        let count = MOST_TASKS.min(8 * (for_anyone.len() + 1));
        for ticket in self.backlog.queue(None).take(count) {
            let stop = ticket.task.stops[0].place.position;
            let few = if for_anyone.len() <= MOST_TASKS { MOST_TASKS } else { NEAREST };
            robots.extend(nearest(&for_anyone, stop, place, few));
            robots.extend(nearest(&bound, stop, place, NEAREST / 2));
            tickets.push(ticket);
        }
        let stop = |robot: usize| {
            self.hands[robot].duty.as_ref().map_or(place(robot), |it| it.stop().place.position)
        };
        // In a large fleet the free robots take turns.
        let turn = (self.now / REVISION_PERIOD) as usize * MOST_TASKS % for_anyone.len().max(1);
        for &robot in for_anyone.iter().cycle().skip(turn).take(MOST_TASKS.min(for_anyone.len())) {
            robots.extend(nearest(&bound, place(robot), stop, NEAREST / 2).chain([robot]));
        }
        let held =
            robots.iter().filter_map(|&robot| Some(&self.hands[robot].duty.as_ref()?.ticket));
        let tickets = held.chain(tickets).cloned().collect();
        (robots.into_iter().collect(), tickets)
    }

    /// For each of `robots`, the seconds to the first stop; `None` if it cannot do the task. If no
    /// robot of the fleet has a route, any may try, so that the planner gives the reason.
    fn travel_times(&mut self, ticket: &Ticket, robots: &[usize]) -> Vec<Option<f64>> {
        let stop = ticket.task.stops[0].place.position;
        let may_take = |hand: &super::Hand| match &ticket.task.robot {
            Some(name) => name == hand.name(),
            None => !hand.outlook.is_pinned,
        };
        let allowed: Vec<bool> = self.hands.iter().map(may_take).collect();
        let mut time = |robot: usize| allowed[robot].then(|| self.time_to_begin(robot, ticket))?;
        let times: Vec<Option<f64>> = robots.iter().map(|&robot| time(robot)).collect();
        let could_do = |robot: usize| {
            let hand = &self.hands[robot];
            let is_unlocated = hand.outlook.end.is_none();
            allowed[robot]
                && self.is_able(hand)
                && (is_unlocated
                    || hand.is_stuck
                    || hand.was_ever_present && self.time_to_begin(robot, ticket).is_some())
        };
        if times.iter().any(Option::is_some) || (0..allowed.len()).any(could_do) {
            return times;
        }
        let straight = |&robot: &usize| {
            let outlook = &self.hands[robot].outlook;
            allowed[robot].then(|| (stop - outlook.place).norm() / outlook.robot.max_speed)
        };
        robots.iter().map(straight).collect()
    }

    /// The seconds to the first stop, if the robot has a route to every stop.
    fn time_to_begin(&mut self, robot: usize, ticket: &Ticket) -> Option<f64> {
        let place = self.hands[robot].outlook.place;
        let mut stops = ticket.task.stops.iter().map(|stop| stop.place.position);
        let time = self.travel_time(robot, place, stops.next()?)?;
        stops.all(|stop| self.travel_time(robot, place, stop).is_some()).then_some(time)
    }

    /// About the seconds that the first stop is taken by the `earlier` tasks of this round.
    fn queueing_time(&self, ticket: &Ticket, earlier: &[Ticket]) -> f64 {
        let stops = earlier.iter().map(|other| &other.task.stops[0]);
        let same = stops.filter(|stop| stop.place.position == ticket.task.stops[0].place.position);
        same.map(|stop| stop.dwell + CHANGEOVER).sum()
    }
}

/// The `count` of `robots` whose `place` is nearest to `target` in a straight line.
fn nearest(
    robots: &[usize],
    target: Point,
    place: impl Fn(usize) -> Point,
    count: usize,
) -> impl Iterator<Item = usize> {
    let mut all: Vec<(f64, usize)> =
        robots.iter().map(|&robot| ((place(robot) - target).norm_squared(), robot)).collect();
    if all.len() > count {
        all.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    }
    all.into_iter().take(count).map(|(_, robot)| robot)
}

/// Seconds as the whole numbers that the matching needs.
fn ticks(seconds: f64) -> i64 {
    (100.0 * seconds) as i64
}
