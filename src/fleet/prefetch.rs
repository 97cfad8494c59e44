//! Preparing the heuristics of a pass on spare cores.

use super::crew::Crew;
use super::problem::Problem;
use crate::sipp::{Course, Deadline, Failure, Weight};
use std::ops::ControlFlow;

/// How many courses are prepared while as many others are searched.
const BATCH: usize = 4;
/// One search cannot keep more threads than this busy.
const MOST_THREADS: usize = 4;
/// Fewer robots with walls between start and goal are not worth a thread.
const WORTH_A_THREAD: usize = 8;

/// Calls `visit` with each robot of `order` and its course. Courses do not depend on other robots, so
/// any thread may prepare any of them, and the plan is the same at any thread count.
pub fn with_courses(
    problem: &Problem,
    order: &[usize],
    deadline: &Deadline,
    mut visit: impl FnMut(usize, Result<&mut Course, Failure>) -> ControlFlow<()> + Send,
) -> ControlFlow<()> {
    let mut behind_walls = order.iter().map(|&robot| &problem.agents[robot]).filter(|agent| {
        !problem.grids.pixels().is_clear(agent.start, agent.goal, agent.disc.radius)
    });
    let is_worth_it = problem.threads > 1 && behind_walls.nth(WORTH_A_THREAD).is_some();
    let prepare = |slot: &mut Slot| slot.prepare(problem, deadline);
    let mut hand_over = |slots: &mut [Slot]| {
        slots.iter_mut().try_for_each(|slot| visit(slot.robot, slot.course(deadline)))
    };
    if !is_worth_it {
        let mut slot = [Slot::default()];
        return order.iter().try_for_each(|&robot| {
            slot[0].robot = robot;
            prepare(&mut slot[0]);
            hand_over(&mut slot)
        });
    }
    Crew::hire(problem.threads.min(MOST_THREADS), |crew| {
        let (mut ready, mut next) = (Vec::new(), Vec::new());
        for batch in order.chunks(BATCH) {
            next.resize_with(batch.len(), Slot::default);
            next.iter_mut().zip(batch).for_each(|(slot, &robot)| slot.robot = robot);
            crew.for_each(&mut next, prepare, || hand_over(&mut ready))?;
            std::mem::swap(&mut ready, &mut next);
        }
        hand_over(&mut ready)
    })
}

/// The memory of a course, used for one robot after another.
#[derive(Default)]
pub struct Slot {
    pub robot: usize,
    course: Option<Result<Course, Failure>>,
}

impl Slot {
    pub fn prepare(&mut self, problem: &Problem, deadline: &Deadline) {
        let last = self.course.take().and_then(Result::ok);
        let (agent, field) = (&problem.agents[self.robot], last.map(Course::into_field));
        self.course = (!deadline.has_passed()).then(|| {
            problem.course(self.robot, agent, Weight::Fast, field.unwrap_or_default(), deadline)
        });
    }

    /// What was prepared, unless time has run out.
    pub fn course(&mut self, deadline: &Deadline) -> Result<&mut Course, Failure> {
        let course = self.course.as_mut().filter(|_| !deadline.has_passed());
        course.ok_or(Failure::TimedOut)?.as_mut().map_err(|failure| *failure)
    }
}
