//! The two kinds of seeded fleet that are driven: with the motion keys of a fleet file, and without.

use crate::cli::bench::session::Bench;
use crate::execution::Trial;
use crate::model::{Drive, Policy, Profile};
use fastrand::Rng;

/// Seeds from this one on give robots the motion keys.
pub(super) const FIRST_WITH_KEYS: u64 = 1_000_000;

/// The name and the seeds of each kind: the `usual` number without the keys, and fewer with.
pub(super) fn kinds(bench: &Bench, usual: [usize; 2]) -> [(&'static str, Vec<u64>); 2] {
    let with_keys = FIRST_WITH_KEYS..FIRST_WITH_KEYS + usual[1] as u64;
    [("no", bench.seeds(0..usual[0] as u64)), ("yes", bench.seeds(with_keys))]
}

/// How the `trial` of this seed is planned. With the keys, robots speed up at 0.5 to 1 m/s² and
/// 2 to 3 rad/s². One in five is omni, one in five can reverse, and one in ten has no key.
pub(super) fn policy(trial: &Trial, seed: u64) -> Policy {
    let (mut policy, mut random) = (Policy::from(trial.options.clone()), Rng::with_seed(!seed));
    for task in trial.request.tasks.iter().filter(|_| seed >= FIRST_WITH_KEYS) {
        let limited = Profile {
            max_acceleration: Some(0.5 + 0.5 * random.f64()),
            max_turn_acceleration: Some(2.0 + random.f64()),
            ..Profile::default()
        };
        let profile = match random.u8(..10) {
            0 => Profile::default(),
            1 | 2 => Profile { drive: Drive::Omni, ..limited },
            3 | 4 => Profile { max_reverse_speed: Some(0.6 * task.robot.max_speed), ..limited },
            _ => limited,
        };
        policy.profiles.set(&task.robot.name, profile);
    }
    policy
}
