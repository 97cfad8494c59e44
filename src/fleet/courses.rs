//! Preparing the heuristics of a pass on spare cores.

use super::problem::Problem;
use crate::sipp::{Course, Deadline, DistanceField, Failure, Pace};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread::Scope;

/// How many courses a thread may prepare ahead of the search.
const AHEAD: usize = 3;
/// The most threads that prepare courses; one search cannot keep more of them busy.
const MOST_HELPERS: usize = 3;
/// Fewer robots with walls between start and goal are not worth a thread.
const WORTH_A_THREAD: usize = 8;

/// The courses of a pass. They do not depend on other robots, so spare cores prepare them ahead
/// and the plan is the same at any thread count.
pub struct Courses<'a> {
    problem: &'a Problem<'a>,
    deadline: &'a Deadline,
    helpers: Vec<Helper>,
    spare: DistanceField,
}

struct Helper {
    prepared: Receiver<Result<Course, Failure>>,
    used: Sender<DistanceField>,
}

impl<'a> Courses<'a> {
    pub fn new<'env: 'a>(
        scope: &'a Scope<'a, 'env>,
        problem: &'env Problem<'env>,
        order: &'env [usize],
        deadline: &'env Deadline,
    ) -> Self {
        let mut behind_walls = order.iter().map(|&robot| &problem.agents[robot]).filter(|agent| {
            !problem.grids.pixels().is_clear(agent.start, agent.goal, agent.disc.radius)
        });
        let count = (problem.threads - 1).min(MOST_HELPERS);
        let count = if count > 0 && behind_walls.nth(WORTH_A_THREAD).is_some() { count } else { 0 };
        let spawn = |first: usize| {
            let ((send, prepared), (used, spare)) = (sync_channel(AHEAD), channel());
            scope.spawn(move || {
                order.iter().skip(first).step_by(count).try_for_each(|&robot| {
                    let field = spare.try_recv().unwrap_or_default();
                    send.send(prepare(problem, robot, field, deadline)).ok()
                })
            });
            Helper { prepared, used }
        };
        Self {
            problem,
            deadline,
            helpers: (0..count).map(spawn).collect(),
            spare: Default::default(),
        }
    }

    fn helper(&self, turn: usize) -> Option<&Helper> {
        self.helpers.get(turn.checked_rem(self.helpers.len())?)
    }

    /// The course of `robot`, whose place in the order is `turn`.
    pub fn take(&mut self, turn: usize, robot: usize) -> Result<Course, Failure> {
        let prepared = self.helper(turn).and_then(|helper| helper.prepared.recv().ok());
        prepared.unwrap_or_else(|| {
            prepare(self.problem, robot, std::mem::take(&mut self.spare), self.deadline)
        })
    }

    /// Lets a later course use the memory of this one.
    pub fn give_back(&mut self, turn: usize, course: Course) {
        match self.helper(turn) {
            // A helper that has finished needs no more memory.
            Some(helper) => drop(helper.used.send(course.into_field())),
            None => self.spare = course.into_field(),
        }
    }
}

fn prepare(
    problem: &Problem,
    robot: usize,
    field: DistanceField,
    deadline: &Deadline,
) -> Result<Course, Failure> {
    problem.course(robot, &problem.agents[robot], Pace::Hasty, field, deadline)
}
