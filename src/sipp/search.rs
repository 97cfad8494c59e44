//! AA-SIPP: the paper's Algorithm 1.
//!
//! It differs in when a move is checked. Expanding a state only *offers* moves to its successors,
//! at the time they would take on an empty map. An offer is checked against walls and traffic when
//! it reaches the front of the open list, and most never do.

use super::states::{Label, NONE, Offer};
use super::{Course, Deadline, Path, States, Traffic, moves, straighten::straighten};
use crate::model::Moves;
use std::ops::Range;

/// Why a search gave no path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The walls leave no route on this grid.
    NoRoute,
    /// Every route is taken, or costs more than the limit.
    Blocked,
    TimedOut,
}

/// Bounds on a search, in seconds of plan time.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How long the robot must wait before it leaves.
    pub delay: f64,
    /// Only paths that cost less are wanted.
    pub cost: f64,
}

impl Limits {
    pub const NONE: Self = Self { delay: 0.0, cost: f64::INFINITY };
}

/// Plans the robot of `course` through `traffic`, using `states` as its memory.
pub fn search(
    course: &mut Course,
    traffic: &Traffic,
    limits: Limits,
    states: &mut States,
    deadline: &Deadline,
) -> Result<Path, Failure> {
    states.reset(course.graph.vertex_count());
    let mut search = Search { course, traffic, states, limits, goal: NONE, floor: 0.0 };
    search.begin().ok_or(Failure::Blocked)?;
    let last = search.run(deadline)?;
    Ok(straighten(&course.graph, traffic, states, last))
}

struct Search<'a> {
    course: &'a mut Course,
    traffic: &'a Traffic<'a>,
    states: &'a mut States,
    limits: Limits,
    /// The goal's safe interval that never ends.
    goal: u32,
    /// No f-value is lower than this.
    floor: f64,
}

impl Search<'_> {
    /// Lines 1 to 3: finds the start and goal states, and opens the first.
    fn begin(&mut self) -> Option<()> {
        let agent = self.course.graph.agent;
        let ready = agent.start_time + self.limits.delay;
        let start = self.states_of(self.course.graph.start.vertex).next()?;
        self.goal = self.states_of(self.course.graph.goal.vertex).last()?;
        let (first, last) = (self.states.state(start).safe, self.states.state(self.goal).safe);
        if first.start > agent.start_time || first.end < ready || last.end.is_finite() {
            return None;
        }
        if start != self.goal {
            self.floor = moves::earliest_finish(&self.course.graph, self.traffic, last.start)?;
        }
        let heading = agent.start_heading;
        let label = Label { state: start, parent: NONE, departure: ready, arrival: ready, heading };
        self.states.reach(label, ready);
        self.open(start, ready);
        (last.start < self.limits.cost).then_some(())
    }

    /// Lines 4 and 5: takes the state with the least f-value until that is the goal.
    fn run(&mut self, deadline: &Deadline) -> Result<u32, Failure> {
        let mut rounds = 0_u32;
        while let Some((priority, index)) = self.states.pop() {
            if rounds.is_multiple_of(256) && deadline.has_passed() {
                return Err(Failure::TimedOut);
            }
            rounds = rounds.wrapping_add(1);
            let queued = self.states.state(index).queued;
            if queued.is_infinite() || priority != self.priority(index, queued) {
                continue;
            }
            self.states.state_mut(index).queued = f64::INFINITY;
            if self.settle(index) {
                if index == self.goal {
                    return Ok(self.states.state(index).label);
                }
                self.expand(index);
            }
        }
        Err(Failure::Blocked)
    }

    /// Lines 6 to 9: offers each neighbour a step from here and a shortcut from the parent.
    fn expand(&mut self, index: u32) {
        self.states.state_mut(index).is_expanded = true;
        let here = *self.states.state(index);
        let graph = &self.course.graph;
        let is_any_angle = graph.moves == Moves::AnyAngle;
        let parent = if is_any_angle { self.states.label(here.label).parent } else { NONE };
        let mut neighbours = std::mem::take(&mut self.states.neighbours);
        graph.neighbours(here.vertex, graph.moves, &mut neighbours);
        let is_in_sight = self.course.is_in_sight;
        for &vertex in &neighbours {
            for next in self.states_of(vertex) {
                let state = self.states.state(next);
                if state.safe.end < here.time {
                    continue;
                }
                // Shortcuts never reopen a state; that steps do is enough for Property 2.
                if parent != NONE && !state.is_expanded && state.last_shortcut != parent {
                    self.states.state_mut(next).last_shortcut = parent;
                    self.offer(parent, next, false);
                }
                self.offer(here.label, next, true);
                if self.states.state(next).safe.end > here.safe.end + self.step_time() {
                    break;
                }
            }
        }
        self.states.neighbours = neighbours;
        if is_any_angle && is_in_sight && here.vertex != self.course.graph.goal.vertex {
            self.offer(here.label, self.goal, false);
        }
    }

    /// Line 28: the states of `vertex`, one for each safe interval, made on first use.
    fn states_of(&mut self, vertex: u32) -> Range<u32> {
        self.states.of(vertex).unwrap_or_else(|| {
            let agent = self.course.graph.agent;
            let position = self.course.graph.position(vertex);
            let estimate = self.course.estimate(vertex, position) / agent.speed;
            let soonest = agent.start_time + 0.999 * (position - agent.start).norm() / agent.speed;
            self.traffic.safe_intervals(position, soonest, &mut self.states.intervals);
            self.states.create(vertex, position, estimate)
        })
    }

    /// Lines 25 to 31: offers the move from the label `from` to the state `to`, if it could help.
    fn offer(&mut self, from: u32, to: u32, is_clear_of_walls: bool) {
        let (label, target) = (self.states.label(from), self.states.state(to));
        let origin = self.states.state(label.state);
        if target.time <= label.arrival || target.vertex == origin.vertex {
            return;
        }
        if let Some(offer) = moves::unchecked(&self.course.graph.agent, label, origin, target)
            && self.could_help(to, offer.time)
        {
            self.states.add_offer(to, Offer { from, is_clear_of_walls, ..offer });
            self.open(to, offer.time);
        }
    }

    /// Checks the offers to a state, best first. True if it is then the next to expand; if another
    /// state comes first, it goes back into the open list.
    fn settle(&mut self, index: u32) -> bool {
        loop {
            let (offer, state) = (self.states.best_offer(index), self.states.state(index));
            if offer.is_none() && (state.is_expanded || state.label == NONE) {
                return false;
            }
            let time = offer.map_or(state.time, |offer| offer.time);
            if !self.states.is_first(self.priority(index, time)) {
                self.open(index, time);
                return false;
            }
            let Some(offer) = offer else { return true };
            self.states.state_mut(index).offers = offer.next;
            self.check(offer, index);
        }
    }

    /// Lines 8, 33 and 15 to 17: takes an offer, drops it, or postpones it past one collision.
    fn check(&mut self, offer: Offer, index: u32) {
        let graph = &self.course.graph;
        let from = self.states.state(self.states.label(offer.from).state);
        let to = self.states.state(index);
        if !offer.is_clear_of_walls && !graph.is_clear(from.position, to.position) {
            return;
        }
        match self.traffic.postpone(from.position, to.position, offer.duration, offer.departure) {
            None => {
                self.states.reach(moves::taken(&graph.agent, &offer, from, to, index), offer.time)
            }
            Some(departure) => {
                let time = offer.time + (departure - offer.departure);
                if departure <= moves::last_departure(from, to, offer.duration)
                    && self.could_help(index, time)
                {
                    let later = Offer { departure, time, is_clear_of_walls: true, ..offer };
                    self.states.add_offer(index, later);
                }
            }
        }
    }

    /// Line 15: whether reaching a state at `time` beats both its best arrival and the cost limit.
    fn could_help(&self, index: u32, time: f64) -> bool {
        let state = self.states.state(index);
        time < state.time - 1e-9 && time + state.estimate / self.course.weight < self.limits.cost
    }

    /// Line 18: gives a state a place in the open list for `time`, unless it has a better one.
    fn open(&mut self, index: u32, time: f64) {
        if time < self.states.state(index).queued {
            self.states.state_mut(index).queued = time;
            self.states.push(self.priority(index, time), index);
        }
    }

    /// The f-value, then the estimate to break ties, packed to compare as one integer.
    fn priority(&self, index: u32, time: f64) -> u64 {
        let estimate = self.states.state(index).estimate;
        let f = (time + estimate).max(self.floor) - self.course.graph.agent.start_time;
        u64::from((f as f32).to_bits()) << 32 | u64::from((estimate as f32).to_bits())
    }

    /// The longest that a step or a link takes.
    fn step_time(&self) -> f64 {
        self.course.graph.longest_step / self.course.graph.agent.speed
    }
}
