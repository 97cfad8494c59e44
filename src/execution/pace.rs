//! How long a robot takes to gather speed and to stop, as far as the planner knows.

use crate::model::{BRAKING_SHARE, Profile};

/// Seconds from a robot's progress to its answer to the longer grant that follows from it: the
/// periods of reports, grants and commands, and the usual response time.
pub(super) const REACTION_TIME: f64 = 0.35;

/// Seconds in which a follower brakes from `speed`. It is 0 for a robot without the limit.
pub(super) fn braking_time(profile: &Profile, speed: f64) -> f64 {
    profile.max_acceleration.map_or(0.0, |limit| speed / (BRAKING_SHARE * limit))
}

/// The metres that the braking rule asks for at `speed`, with a response after `lag` seconds.
pub(super) fn stopping_distance(profile: &Profile, speed: f64, lag: f64) -> f64 {
    speed * (lag + braking_time(profile, speed) / 2.0)
}
