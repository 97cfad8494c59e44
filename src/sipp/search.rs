//! AA-SIPP: the paper's Algorithm 1.
//!
//! It differs in when a move is checked. Expanding a state only *offers* moves to its successors,
//! at the time they would take on an empty map. An offer is checked against walls and traffic when
//! it reaches the front of the open list, and most never do.

use super::finish::earliest_finish;
use super::states::{Label, NONE, Offer, State};
use super::{Course, Deadline, Failure, Path, SearchLimits, States, Traffic, moves, straighten};
use crate::model::Moves;
use std::ops::Range;

/// Each shortcut sweeps its whole line, so their length in cells is bounded. Straightening joins
/// the pieces.
const LONGEST_SHORTCUT: f64 = 40.0;
/// The length in cells of a [`stride`](Search::stride).
const STRIDE: f64 = 8.0;

/// Plans the robot of `course` through `traffic`, using `states` as its memory.
pub fn search(
    course: &mut Course,
    traffic: &Traffic,
    limits: SearchLimits,
    states: &mut States,
    deadline: &Deadline,
) -> Result<Path, Failure> {
    states.reset(course.graph.vertex_count());
    let mut search =
        Search { course, traffic, states, limits, goal: NONE, floor: 0.0, nearest: f64::INFINITY };
    search.begin()?;
    let last = search.run(deadline)?;
    Ok(straighten::straighten(&course.graph, traffic, states, last))
}

struct Search<'a> {
    course: &'a mut Course,
    traffic: &'a Traffic<'a>,
    states: &'a mut States,
    limits: SearchLimits,
    /// The goal's safe interval that never ends.
    goal: u32,
    /// No f-value is lower than this.
    floor: f64,
    /// The least estimate of any expanded state.
    nearest: f64,
}

impl Search<'_> {
    /// Lines 1 to 3: finds the start and goal states, and opens the first.
    fn begin(&mut self) -> Result<(), Failure> {
        let agent = self.course.graph.agent;
        let ready = agent.start_time + self.limits.delay;
        let start =
            self.states_of(self.course.graph.start.vertex).next().ok_or(Failure::Trapped)?;
        self.goal = self.states_of(self.course.graph.goal.vertex).last().ok_or(Failure::Blocked)?;
        let (first, last) = (*self.states.state(start), self.states.state(self.goal).safe);
        if first.safe.start > agent.start_time || first.safe.end < ready {
            return Err(Failure::Trapped);
        } else if last.end.is_finite() || last.start >= self.limits.cost {
            return Err(Failure::Blocked);
        } else if start != self.goal {
            let is_late = last.start > ready + first.estimate;
            let finish = earliest_finish(&self.course.graph, self.traffic, last.start, is_late);
            self.floor = finish.ok_or(Failure::Blocked)?;
        }
        let heading = agent.start_heading;
        let label = Label { state: start, parent: NONE, departure: ready, arrival: ready, heading };
        self.states.reach(label, ready);
        self.open(start, ready);
        Ok(())
    }

    /// Lines 4 and 5: takes the state with the least f-value until that is the goal.
    fn run(&mut self, deadline: &Deadline) -> Result<u32, Failure> {
        let mut rounds = 0_u32;
        while let Some((priority, index)) = self.states.pop() {
            if rounds.is_multiple_of(256) && deadline.has_passed() {
                return Err(Failure::TimedOut);
            }
            rounds = rounds.wrapping_add(1);
            if priority != self.priority(index, self.states.state(index).queued) {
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
        let is_refuge = |state: &State| state.was_expanded && state.safe.end.is_infinite();
        Err(if self.states.states.iter().any(is_refuge) {
            Failure::Blocked
        } else {
            Failure::Trapped
        })
    }

    /// Lines 6 to 9: offers each neighbour a step from here and a shortcut from the parent.
    fn expand(&mut self, index: u32) {
        let here = self.states.close(index);
        let graph = &self.course.graph;
        let is_any_angle = graph.moves == Moves::AnyAngle;
        let Label { parent, departure, arrival, .. } = *self.states.label(here.label);
        let cells_from_parent =
            (arrival - departure) * graph.agent.speed / graph.roadmap.grid().cell_size();
        let takes_shortcuts =
            is_any_angle && parent != NONE && cells_from_parent < LONGEST_SHORTCUT;
        let mut neighbours = std::mem::take(&mut self.states.neighbours);
        graph.neighbours(here.vertex, graph.moves, &mut neighbours);
        let pace = 1.0 / graph.agent.speed;
        for &vertex in &neighbours {
            for next in self.states_of(vertex) {
                let there = self.states.state(next);
                let step = (there.position - here.position).norm() * pace;
                if there.safe.start > here.safe.end + step {
                    break;
                } else if there.safe.end < here.time {
                    continue;
                } else if there.was_expanded {
                    if here.time + step < there.time && self.must_reopen(&here, there) {
                        self.offer(here.label, next, true);
                    }
                    continue;
                }
                if takes_shortcuts && there.last_shortcut != parent {
                    self.states.state_mut(next).last_shortcut = parent;
                    self.offer(parent, next, false);
                }
                if !self.states.keep_in_reserve(next, here.label, here.time + step) {
                    self.offer(here.label, next, true);
                }
            }
        }
        self.states.neighbours = neighbours;
        if is_any_angle && self.course.is_in_sight && here.estimate < self.nearest {
            self.nearest = here.estimate;
            self.stride(&here, takes_shortcuts.then_some(parent));
        }
    }

    /// Not in the paper: with the goal in sight, the nearest state so far also offers a long move
    /// towards it, so that a free stretch is not searched cell by cell.
    fn stride(&mut self, here: &State, parent: Option<u32>) {
        if self.states.label(here.label).parent == NONE {
            self.offer(here.label, self.goal, false);
        }
        let Some(vertex) = self.course.graph.towards_goal(here.position, STRIDE) else { return };
        let later =
            self.states_of(vertex).find(|&next| self.states.state(next).safe.end > here.time);
        if let Some(next) = later.filter(|&next| !self.states.state(next).was_expanded) {
            parent.into_iter().chain([here.label]).for_each(|from| self.offer(from, next, false));
        }
    }

    /// Whether an earlier way to the expanded state `there` matters. For Property 2 it does only
    /// by a step that cardinal SIPP has, and only if cardinal SIPP could be there sooner.
    fn must_reopen(&self, here: &State, there: &State) -> bool {
        let graph = &self.course.graph;
        let step = there.position - here.position;
        let is_end =
            |state: &State| [graph.start.vertex, graph.goal.vertex].contains(&state.vertex);
        let by_cardinals = (there.position - graph.agent.start).abs().sum()
            - graph.start.saving
            - graph.goal.saving;
        (step.x == 0.0 || step.y == 0.0 || is_end(here) || is_end(there))
            && there.time > graph.agent.start_time + by_cardinals / graph.agent.speed
    }

    /// Line 28: the states of `vertex`, one for each safe interval, made on first use.
    #[inline]
    fn states_of(&mut self, vertex: u32) -> Range<u32> {
        self.states.of(vertex).unwrap_or_else(|| self.make_states(vertex))
    }

    fn make_states(&mut self, vertex: u32) -> Range<u32> {
        let position = self.course.graph.position(vertex);
        let estimate = self.course.estimate(vertex, position);
        let agent = &self.course.graph.agent;
        let too_soon = agent.start_time + 0.999 * (position - agent.start).norm() / agent.speed;
        self.traffic.safe_intervals(position, too_soon, &mut self.states.intervals);
        self.states.create(vertex, position, estimate / agent.speed)
    }

    /// Offers the move from the label `from` to the state `to`, and opens `to` for it.
    fn offer(&mut self, from: u32, to: u32, is_clear_of_walls: bool) {
        if let Some(time) = self.file(from, to, is_clear_of_walls) {
            self.open(to, time);
        }
    }

    /// Lines 25 to 31: files that move with `to` and returns its time, if it could help.
    #[inline(always)]
    fn file(&mut self, from: u32, to: u32, is_clear_of_walls: bool) -> Option<f64> {
        let (label, target) = (self.states.label(from), self.states.state(to));
        let origin = self.states.state(label.state);
        let offer = moves::unchecked(&self.course.graph.agent, label, origin, target)?;
        if target.vertex == origin.vertex || !self.could_help(to, offer.time) {
            return None;
        }
        self.states.add_offer(to, Offer { from, is_clear_of_walls, ..offer });
        Some(offer.time)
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
            if !self.check(offer, index) {
                while let Some(label) = self.states.take_reserve(index) {
                    self.file(label, index, true);
                }
            }
        }
    }

    /// Lines 8, 33 and 15 to 17: takes an offer, or else drops it or postpones it past a collision.
    fn check(&mut self, offer: Offer, index: u32) -> bool {
        let graph = &self.course.graph;
        let from = self.states.state(self.states.label(offer.from).state);
        let to = self.states.state(index);
        if !offer.is_clear_of_walls && !graph.is_clear(from.position, to.position) {
            return false;
        }
        let later =
            self.traffic.postpone(from.position, to.position, offer.duration, offer.departure);
        let Some(departure) = later else {
            self.states.reach(moves::taken(&graph.agent, &offer, from, to, index), offer.time);
            return true;
        };
        let time = offer.time + (departure - offer.departure);
        if departure <= moves::last_departure(from, to, offer.duration)
            && self.could_help(index, time)
        {
            self.states
                .add_offer(index, Offer { departure, time, is_clear_of_walls: true, ..offer });
        }
        false
    }

    /// Line 15: whether reaching a state at `time` beats both its best arrival and the cost limit.
    fn could_help(&self, index: u32, time: f64) -> bool {
        let state = self.states.state(index);
        time < state.time - 1e-9 && state.estimate < (self.limits.cost - time) * self.course.weight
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
        let state = self.states.state(index);
        let (mut f, mut tie) = (time + state.estimate, state.estimate);
        if f < self.floor {
            // With time to spare, any new state is worth more than an earlier way to an old one.
            tie = if state.was_expanded { self.floor + f } else { tie };
            f = self.floor;
        }
        let f = f - self.course.graph.agent.start_time;
        u64::from((f as f32).to_bits()) << 32 | u64::from((tie as f32).to_bits())
    }
}
