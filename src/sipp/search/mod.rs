//! AA-SIPP: Algorithm 1 of Yakovlev and Andreychuk (ICAPS 2017), tuned.
//!
//! This file follows the paper's order, and the numbers in comments are the paper's lines. Each
//! speed-up has a file of its own:
//!
//! | File | Speed-up |
//! | --- | --- |
//! | `lazy_edges.rs` | A move is checked only when it reaches the front of OPEN. |
//! | `deferred_steps.rs` | A step that a shortcut beats is not queued until that shortcut fails. |
//! | `shortcuts.rs` | A shortcut from the parent has a bounded length, and is tried once. |
//! | `strides.rs` | With the goal in sight, long moves cross free floor. |
//! | `reopening.rs` | An expanded state is opened again only where Property 2 needs it. |
//! | `open_list.rs` | No f-value is below a bound on the finish. |

mod deferred_steps;
mod lazy_edges;
mod open_list;
mod reopening;
mod shortcuts;
mod strides;

use super::states::{NONE, SearchNode, State};
use super::straighten::straighten;
use super::{Course, Deadline, Failure, Path, SearchLimits, States, Traffic};
use std::ops::Range;

/// Plans the robot of `course` through `traffic`, using `states` as its memory.
pub fn search(
    course: &mut Course,
    traffic: &Traffic,
    limits: SearchLimits,
    states: &mut States,
    deadline: &Deadline,
) -> Result<Path, Failure> {
    states.reset(course.graph.vertex_count());
    let mut search = Search {
        course,
        traffic,
        states,
        limits,
        goal: NONE,
        least_f: 0.0,
        least_h: f64::INFINITY,
    };
    search.open_start()?; // 1 to 3
    let last = search.run(deadline)?; // 4 to 22
    Ok(straighten(&course.graph, traffic, states, last))
}

/// One run of the algorithm. States and search nodes are indices into `states`.
struct Search<'a> {
    course: &'a mut Course,
    traffic: &'a Traffic<'a>,
    states: &'a mut States,
    limits: SearchLimits,
    /// The goal's safe interval that never ends.
    goal: u32,
    /// The robot cannot finish before this time, so no f-value is lower.
    least_f: f64,
    /// The least h-value of any state that has made a stride.
    least_h: f64,
}

impl Search<'_> {
    /// Lines 1 to 3: finds the start and goal states, and puts the start into OPEN.
    fn open_start(&mut self) -> Result<(), Failure> {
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
            self.least_f = self.finish_bound(ready + first.h).ok_or(Failure::Blocked)?;
        }
        let heading = agent.start_heading;
        let node =
            SearchNode { state: start, parent: NONE, departure: ready, arrival: ready, heading };
        self.states.reach(node, ready); // 1
        self.insert_into_open(start, ready); // 2, 3
        Ok(())
    }

    /// Lines 4 and 5: expands the state with the least f-value until that is the goal. Returns the
    /// goal's search node.
    fn run(&mut self, deadline: &Deadline) -> Result<u32, Failure> {
        let mut rounds = 0_u32;
        while let Some(s) = self.pop_from_open() {
            if rounds.is_multiple_of(256) && deadline.has_passed() {
                return Err(Failure::TimedOut);
            }
            rounds = rounds.wrapping_add(1);
            if !self.evaluate_edges_into(s) {
                continue;
            } else if s == self.goal {
                return Ok(self.states.state(s).node);
            }
            self.expand(s);
        }
        let is_refuge = |state: &State| state.was_expanded && state.safe.end.is_infinite();
        let has_refuge = self.states.states.iter().any(is_refuge);
        Err(if has_refuge { Failure::Blocked } else { Failure::Trapped })
    }

    /// Lines 6 to 9, and 23 to 31 of `getSuccessors`: queues a step from the state `index` to each
    /// neighbour, and a shortcut from its parent. Lines 33 and 15 to 18 follow in `lazy_edges.rs`.
    fn expand(&mut self, index: u32) {
        let s = self.states.close(index);
        let parent = self.shortcut_origin(&s);
        let graph = &self.course.graph;
        let mut neighbours = std::mem::take(&mut self.states.neighbours);
        graph.neighbours(s.vertex, graph.moves, &mut neighbours); // 6
        for &cfg in &neighbours {
            for next in self.states_of(cfg) {
                let successor = self.states.state(next); // 28, 29
                let m_time = self.course.graph.driving_time(s.position, successor.position); // 25
                let (start_t, end_t) = (s.g + m_time, s.safe.end + m_time); // 26, 27
                if successor.safe.start > end_t {
                    break; // 30, 31; the later intervals begin later still
                } else if successor.safe.end < s.g {
                    continue; // 30, 31
                } else if successor.was_expanded {
                    self.reopen_if_needed(&s, next, start_t);
                    continue;
                }
                if let Some(parent) = parent {
                    self.queue_shortcut(parent, next); // 8, 9
                }
                self.queue_or_defer_step(s.node, next, start_t); // 7
            }
        }
        self.states.neighbours = neighbours;
        self.stride(&s, parent);
    }

    /// Line 28: the states of `vertex`, one for each safe interval, made on first use.
    #[inline]
    fn states_of(&mut self, vertex: u32) -> Range<u32> {
        self.states.of(vertex).unwrap_or_else(|| self.make_states(vertex))
    }

    fn make_states(&mut self, vertex: u32) -> Range<u32> {
        let position = self.course.graph.position(vertex);
        let metres_to_go = self.course.estimate(vertex, position);
        let agent = &self.course.graph.agent;
        let too_soon = agent.start_time + 0.999 * (position - agent.start).norm() / agent.speed;
        self.traffic.safe_intervals(position, too_soon, &mut self.states.intervals);
        self.states.create(vertex, position, metres_to_go / agent.speed)
    }
}
