//! AA-SIPP: Algorithm 1 of Yakovlev and Andreychuk (ICAPS 2017), tuned.
//!
//! This file follows the paper's order, and the numbers in comments are the paper's lines. Each
//! speed-up has a file of its own:
//!
//! | File | Speed-up |
//! | --- | --- |
//! | `lazy_edges.rs` | A move is checked only when it reaches the front of OPEN. |
//! | `lazy_intervals.rs` | The safe intervals of a vertex are found only then, too. |
//! | `deferred_steps.rs` | A step that a shortcut beats is not queued until that shortcut fails. |
//! | `shortcuts.rs` | A shortcut from the parent has a bounded length, and is tried once. |
//! | `strides.rs` | Long moves cross free floor. |
//! | `window.rs` | States far behind the front of the search count as dearer. |
//! | `reopening.rs` | An expanded state is opened again only where Property 2 needs it. |
//! | `open_list.rs` | No f-value is below a bound on the finish. |

mod deferred_steps;
mod lazy_edges;
mod lazy_intervals;
mod open_list;
mod reopening;
mod shortcuts;
mod strides;
mod window;

use super::states::{NONE, SearchNode, State};
use super::straighten::straighten;
use super::{Course, Deadline, Failure, Path, SearchLimits, States, Traffic};
use crate::geometry::Point;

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
        stride_below: f64::INFINITY,
        front: f64::INFINITY,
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
    /// Only a state with a lower h-value than this makes a stride.
    stride_below: f64,
    /// The least h-value of any expanded state.
    front: f64,
}

/// An expanded search node, as the moves from it need it.
struct Origin {
    node: u32,
    vertex: u32,
    position: Point,
    g: f64,
    /// The end of its safe interval.
    leave_by: f64,
    /// Its parent, if shortcuts may start from there.
    parent: Option<u32>,
}

impl Search<'_> {
    /// Lines 1 to 3: finds the start and goal states, and puts the start into OPEN.
    fn open_start(&mut self) -> Result<(), Failure> {
        let agent = self.course.graph.agent;
        let ready = agent.start_time + self.limits.delay;
        let (start, goal) = (self.course.graph.start.vertex, self.course.graph.goal.vertex);
        let start = self.state_at(start, agent.start_time).ok_or(Failure::Trapped)?;
        let first = *self.states.state(start);
        if first.safe.start > agent.start_time || first.safe.end < ready {
            return Err(Failure::Trapped);
        }
        self.goal = self.state_at(goal, f64::INFINITY).ok_or(Failure::Blocked)?;
        if self.states.state(self.goal).safe.start >= self.limits.cost {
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
        while let Some((mut s, g)) = self.pop_from_open() {
            if rounds.is_multiple_of(256) && deadline.has_passed() {
                return Err(Failure::TimedOut);
            }
            rounds = rounds.wrapping_add(1);
            if self.demote_if_behind(s, g) {
                continue;
            } else if !self.states.state(s).is_known {
                s = self.split(s, g); // 28
            }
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

    /// Line 6: queues the moves from the state `index` to each neighbour.
    fn expand(&mut self, index: u32) {
        let node = self.states.close(index);
        let s = self.origin(node);
        let h = self.states.state(index).h;
        self.front = self.front.min(h);
        let graph = &self.course.graph;
        let mut neighbours = std::mem::take(&mut self.states.neighbours);
        graph.neighbours(s.vertex, graph.moves, &mut neighbours); // 6
        for &cfg in &neighbours {
            let latest = self.latest_state(cfg);
            self.queue_successors(&s, latest, NONE);
        }
        self.states.neighbours = neighbours;
        self.stride(&s, h);
    }

    /// Lines 7 to 9, and 23 to 31 of `getSuccessors`: queues a step from `s`, and a shortcut from its
    /// parent, into the states of one neighbour from `latest` back to just after `end`. Lines 33 and
    /// 15 to 18 follow in `lazy_edges.rs`.
    #[inline(always)]
    fn queue_successors(&mut self, s: &Origin, latest: u32, end: u32) {
        let cfg = self.states.state(latest).position;
        let m_time = self.course.graph.driving_time(s.position, cfg); // 25
        let (start_t, end_t) = (s.g + m_time, s.leave_by + m_time); // 26, 27
        let mut next = latest;
        while next != end {
            let successor = self.states.state(next); // 28, 29
            let earlier = successor.earlier;
            if successor.safe.end < s.g {
                break; // 30, 31; the earlier intervals end earlier still
            } else if successor.safe.start > end_t {
                // 30, 31
            } else if !successor.is_known {
                self.note_step(s, next, start_t);
            } else if successor.was_expanded {
                self.reopen_if_needed(s, next, start_t);
            } else {
                // A shortcut gains nothing where the step is early enough to wait.
                if let Some(parent) = s.parent.filter(|_| start_t > successor.safe.start) {
                    self.queue_shortcut(parent, next); // 8, 9
                }
                self.queue_or_defer_step(s.node, next, start_t); // 7
            }
            next = earlier;
        }
    }

    #[inline]
    fn origin(&self, node: u32) -> Origin {
        let found = self.states.node(node);
        let State { vertex, position, safe, .. } = *self.states.state(found.state);
        let parent = self.shortcut_origin(found);
        Origin { node, vertex, position, g: found.arrival, leave_by: safe.end, parent }
    }
}
