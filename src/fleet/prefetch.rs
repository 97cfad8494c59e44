//! Preparing the heuristics of a pass on spare cores.
//!
//! Nobody here sleeps on a channel or a condition. A course takes about as long as waking a thread,
//! and the scheduler tends to move a woken thread to its waker's core, so that the two take turns.

use super::problem::Problem;
use crate::sipp::{Course, Deadline, DistanceField, Failure, Weight};
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// How many courses may be prepared ahead of the search.
const AHEAD: usize = 6;
/// The most threads that only prepare courses; one search cannot keep more of them busy.
const MOST_THREADS: usize = 3;
/// Fewer robots with walls between start and goal are not worth a thread.
const WORTH_A_THREAD: usize = 8;
/// How long such a thread rests when it is far enough ahead.
const REST: Duration = Duration::from_micros(100);

/// Prepares the courses of a pass. They do not depend on other robots, so any thread may prepare any of
/// them and the plan is the same at any thread count.
pub struct Prefetcher<'a> {
    problem: &'a Problem<'a>,
    order: &'a [usize],
    deadline: &'a Deadline,
    shelf: Mutex<Shelf>,
}

/// Courses by their turn in the order.
#[derive(Default)]
struct Shelf {
    begun: usize,
    taken: usize,
    ready: HashMap<usize, Result<Course, Failure>>,
    spare: Vec<DistanceField>,
}

/// Ends the preparing threads when the pass ends, however it does.
struct Closing<'a>(&'a Prefetcher<'a>);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.shelf().begun = self.0.order.len();
    }
}

impl Prefetcher<'_> {
    /// Runs `pass` while the courses of the robots in `order` are being prepared.
    pub fn during(
        problem: &Problem,
        order: &[usize],
        deadline: &Deadline,
        pass: impl FnOnce(&Prefetcher),
    ) {
        let prefetcher = &Prefetcher { problem, order, deadline, shelf: Mutex::default() };
        let mut behind_walls = order.iter().map(|&robot| &problem.agents[robot]).filter(|agent| {
            !problem.grids.pixels().is_clear(agent.start, agent.goal, agent.disc.radius)
        });
        let is_worth_it = problem.threads > 1 && behind_walls.nth(WORTH_A_THREAD).is_some();
        thread::scope(|scope| {
            let _closing = Closing(prefetcher);
            for _ in (1..problem.threads).take(if is_worth_it { MOST_THREADS } else { 0 }) {
                scope.spawn(|| prefetcher.keep_preparing());
            }
            pass(prefetcher);
        });
    }

    /// The course of the next robot in the order. Until that is ready, later ones are prepared.
    pub fn take_next(&self) -> Result<Course, Failure> {
        loop {
            let mut shelf = self.shelf();
            let turn = shelf.taken;
            if let Some(course) = shelf.ready.remove(&turn) {
                shelf.taken += 1;
                return course;
            }
            drop(shelf);
            if self.deadline.has_passed() {
                return Err(Failure::TimedOut);
            } else if !self.prepare_one() {
                thread::yield_now();
            }
        }
    }

    /// Lets a later course use the memory of this one.
    pub fn give_back(&self, course: Course) {
        self.shelf().spare.push(course.into_field());
    }

    fn keep_preparing(&self) {
        while self.shelf().begun < self.order.len() {
            if !self.prepare_one() {
                thread::sleep(REST);
            }
        }
    }

    /// Prepares the first course that nobody has begun; false if none is wanted now.
    fn prepare_one(&self) -> bool {
        let mut shelf = self.shelf();
        let turn = shelf.begun;
        let Some(&robot) = self.order.get(turn).filter(|_| turn < shelf.taken + AHEAD) else {
            return false;
        };
        shelf.begun += 1;
        let field = shelf.spare.pop().unwrap_or_default();
        drop(shelf);
        let agent = &self.problem.agents[robot];
        let course = self.problem.course(robot, agent, Weight::Fast, field, self.deadline);
        self.shelf().ready.insert(turn, course);
        true
    }

    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
