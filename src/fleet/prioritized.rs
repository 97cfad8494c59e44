//! AA-SIPP(m): robots are planned one after another, each around those before it.

use super::problem::Problem;
use super::schedule::{Protection, Schedule};
use super::screen::refuse_no_route;
use super::worker::{HASTY, Worker};
use crate::model::Order;
use crate::sipp::{Course, Deadline, DistanceField, Failure};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread::{self, Scope};

/// How many courses a thread may prepare ahead of the search.
const AHEAD: usize = 3;
/// The most threads that prepare courses; one search cannot keep more of them busy.
const MOST_HELPERS: usize = 3;
/// Fewer robots with walls between start and goal are not worth a thread.
const WORTH_A_THREAD: usize = 8;

/// The robots in the order that the options ask for.
pub fn first_order(problem: &Problem, random: &mut fastrand::Rng) -> Vec<usize> {
    let mut order: Vec<usize> = problem.robots().collect();
    let span = |&robot: &usize| problem.agents[robot].span();
    match problem.options.order {
        Order::Given => {}
        Order::ShortestFirst => order.sort_by(|a, b| span(a).total_cmp(&span(b))),
        Order::LongestFirst => order.sort_by(|a, b| span(b).total_cmp(&span(a))),
        Order::Random => random.shuffle(&mut order),
    }
    order
}

/// Plans the robots in `order`. Those that fail stay missing; with lasting protection the first
/// failure ends the pass, since no other order could mend it.
pub fn pass<'a>(worker: &mut Worker<'a>, order: &[usize], protection: Protection) -> Schedule<'a> {
    let problem = worker.problem;
    let mut schedule = Schedule::new(problem, protection);
    let order: Vec<usize> =
        order.iter().copied().filter(|&robot| schedule.is_missing(robot)).collect();
    let deadline = worker.deadline.clone();
    thread::scope(|scope| {
        let mut courses = Courses::new(scope, problem, &order, &deadline);
        for (turn, &robot) in order.iter().enumerate() {
            let outcome = courses.take(turn, robot).and_then(|mut course| {
                let outcome = worker.place_along(&mut schedule, robot, &mut course);
                courses.give_back(turn, course);
                outcome
            });
            match outcome {
                Ok(()) => {}
                Err(Failure::NoRoute) => {
                    refuse_no_route(problem, robot);
                    schedule.park(robot);
                }
                Err(Failure::Blocked) if protection != Protection::Lasting => {}
                Err(Failure::Blocked | Failure::TimedOut) => break,
            }
        }
    });
    schedule
}

/// The courses of a pass. They do not depend on other robots, so spare cores prepare them ahead
/// and the plan is the same at any thread count.
struct Courses<'a> {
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
    fn new<'env: 'a>(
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

    fn take(&mut self, turn: usize, robot: usize) -> Result<Course, Failure> {
        let prepared = self.helper(turn).and_then(|helper| helper.prepared.recv().ok());
        prepared.unwrap_or_else(|| {
            prepare(self.problem, robot, std::mem::take(&mut self.spare), self.deadline)
        })
    }

    fn give_back(&mut self, turn: usize, course: Course) {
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
    problem.course(robot, &problem.agents[robot], HASTY, field, deadline)
}
