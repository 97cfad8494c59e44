//! Making a schedule safe when some robots stay without a path.

use super::schedule::Schedule;
use super::worker::Worker;
use crate::sipp::SearchLimits;
use std::collections::VecDeque;

/// Leaves no robot missing: each gets a path or is parked, and no path leads through a parked one.
///
/// It needs no time for that. Past the deadline every search fails at once, and the robots whose
/// paths are in the way are parked too.
pub fn make_safe(worker: &mut Worker, schedule: &mut Schedule, order: &[usize]) {
    schedule.park_refused();
    let mut waiting: VecDeque<usize> =
        order.iter().copied().filter(|&robot| schedule.is_missing(robot)).collect();
    while let Some(robot) = waiting.pop_front() {
        if worker.place(schedule, robot, SearchLimits::NONE).is_err() {
            waiting.extend(schedule.park(robot));
        }
    }
}

/// Plans what parked robots it can. The schedule is safe after each of them, so this may be cut
/// short at any time.
pub fn release(worker: &mut Worker, schedule: &mut Schedule, order: &[usize]) {
    // Each robot that leaves may free the way for another.
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for &robot in order {
            if schedule.is_parked(robot)
                && worker.problem.refusal(robot).is_none()
                && !worker.deadline.has_passed()
            {
                is_changed |= worker.place(schedule, robot, SearchLimits::NONE).is_ok();
            }
        }
    }
}
