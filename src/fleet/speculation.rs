//! Speculation: planning several robots of a large fleet at once.
//!
//! The robots of a batch are planned side by side, each around those of the earlier batches. Their
//! paths are then entered in order, and one that collides with an earlier one is planned again. The
//! batches depend only on the request, so the plan is the same at any thread count.

use super::crew::Crew;
use super::prefetch::Slot;
use super::schedule::Schedule;
use super::worker::{Draft, Worker};
use crate::model::CollisionTest;
use crate::sipp::{Failure, Weight};
use std::ops::ControlFlow::{self, Continue};
use std::sync::{Mutex, PoisonError};

/// Smaller fleets are planned in well under a second, and their robots meet more often.
const LARGE_FLEET: usize = 1000;
/// The share of the robots that may have to be planned twice.
const WASTE: f64 = 0.04;
/// Where batches would have to be smaller, speculation ends.
const SMALLEST_BATCH: usize = 4;
const LARGEST_BATCH: usize = 64;

/// Plans the first robots of `order` for as long as batches pay, and calls `conclude` with each
/// outcome. Returns the robots that are left.
pub fn plan_in_batches<'a, 'o>(
    worker: &mut Worker<'a>,
    schedule: &mut Schedule<'a>,
    mut order: &'o [usize],
    mut conclude: impl FnMut(
        &mut Worker<'a>,
        &mut Schedule<'a>,
        usize,
        Result<(), Failure>,
    ) -> ControlFlow<()>
    + Send,
) -> ControlFlow<(), &'o [usize]> {
    let (problem, deadline) = (worker.problem, worker.deadline.clone());
    // Drafts are checked by the exact test alone.
    if order.len() < LARGE_FLEET || problem.options.collision_test != CollisionTest::Exact {
        return Continue(order);
    }
    let keeps_clear = worker.keeps_clear;
    let idle = Mutex::new(Vec::new());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let draft = |schedule: &Schedule, robot| {
        let new = || (Worker::new(problem, Weight::Fast, deadline.clone()), Slot::default());
        let (mut helper, mut slot) = idle().pop().unwrap_or_else(new);
        (helper.keeps_clear, slot.robot) = (keeps_clear, robot);
        slot.prepare(problem, &deadline);
        let draft = slot.course(&deadline).ok().map(|course| helper.draft(&schedule.table, course));
        idle().push((helper, slot));
        draft
    };

    Crew::hire(problem.threads.min(LARGEST_BATCH), |crew| {
        let (mut odds, mut slot) = (Odds::default(), Slot::default());
        while let Some(size) = odds.batch_size().filter(|_| !order.is_empty()) {
            let batch;
            (batch, order) = order.split_at(size.min(order.len()));
            // A robot must not find the protection of its own start in its way.
            batch.iter().for_each(|&robot| schedule.table.clear(robot));
            let mut drafts: Vec<(usize, Option<Draft>)> =
                batch.iter().map(|&it| (it, None)).collect();
            crew.for_each(&mut drafts, |(robot, it)| *it = draft(schedule, *robot), || ());
            batch.iter().for_each(|&robot| schedule.set(robot, None));

            let mut misses = 0;
            for (robot, draft) in drafts {
                let fits = draft.as_ref().is_some_and(|draft| draft.fits(schedule, robot));
                let outcome = match draft.filter(|_| fits) {
                    Some(draft) => worker.adopt(schedule, robot, draft),
                    None => {
                        (misses, slot.robot) = (misses + 1, robot);
                        slot.prepare(problem, &deadline);
                        slot.course(&deadline)
                            .and_then(|it| worker.place_along(schedule, robot, it))
                    }
                };
                conclude(worker, schedule, robot, outcome)?;
            }
            odds.record(batch.len(), misses);
        }
        Continue(order)
    })
}

/// How often the drafts of two robots have collided lately.
struct Odds {
    pairs: f64,
    misses: f64,
}

impl Default for Odds {
    /// A guess that gives batches of 8, and that a few misses overturn.
    fn default() -> Self {
        Self { pairs: 400.0, misses: 4.0 }
    }
}

impl Odds {
    /// How much of the past still counts after each batch.
    const MEMORY: f64 = 0.95;

    fn record(&mut self, robots: usize, misses: usize) {
        self.pairs = Self::MEMORY * self.pairs + (robots * (robots - 1) / 2) as f64;
        self.misses = Self::MEMORY * self.misses + misses as f64;
    }

    /// On average a robot can collide with half of the others in its batch.
    fn batch_size(&self) -> Option<usize> {
        let size = (2.0 * WASTE * self.pairs / self.misses) as usize;
        (size >= SMALLEST_BATCH).then_some(size.min(LARGEST_BATCH))
    }
}
