//! What each robot would do with the map to itself.

use crate::fleet::crew::Crew;
use crate::fleet::problem::Problem;
use crate::fleet::worker::Worker;
use crate::sipp::{Deadline, Path, SearchLimits, Weight};

/// Random changes tried for each corner.
const TRIES: usize = 150;

/// Each robot's path when it is alone on the map, where it has one and `deadline` allows.
/// Those found after `haste` has passed are not tightened.
pub fn solo_paths(problem: &Problem, haste: &Deadline, deadline: &Deadline) -> Vec<Option<Path>> {
    let empty = &problem.empty_table();
    let mut paths = vec![None; problem.agents.len()];
    let share = paths.len().div_ceil(problem.threads).max(1);
    Crew::share_out(paths.chunks_mut(share).enumerate().collect(), |(part, paths)| {
        let mut worker = Worker::new(problem, Weight::NearOptimal, deadline.clone());
        for (path, robot) in paths.iter_mut().zip(*part * share..) {
            let random = &mut fastrand::Rng::with_seed(robot as u64);
            let found = worker.find(empty, robot, SearchLimits::NONE).ok();
            let tries = if haste.has_passed() { 0 } else { TRIES };
            *path = found.map(|path| worker.tighten(empty, robot, path, tries, random));
        }
    });
    paths
}
