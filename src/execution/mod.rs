//! Who may move how far, the living fleet, path tracking and a kinematic simulator.
//!
//! Nothing here does I/O or reads a clock: callers pass messages and the time in.

mod claim;
mod coordinator;
mod dispatch;
mod follower;
mod guidance;
mod pace;
mod protocol;
mod routes;
mod simulator;
mod velocity;

pub use claim::{Area, Claim};
pub use coordinator::{
    Command, CommandError, Coordinator, Event, Goal, Health, Job, Outcome, Settings, Whereabouts,
};
#[cfg(feature = "ros")]
pub(crate) use coordinator::{Orders, REMOVED};
pub use follower::{DensePath, Follower, FollowerSettings, Halt, Proposal, Shortfall};
pub use guidance::{Guidance, SlowPart};
pub use protocol::{Activity, Grant, Pose, Report, RobotState};
pub use simulator::{
    Body, Conditions, Delays, Imperfections, Localizer, Network, SimulatedRobot, Simulation, Trial,
    simulate, simulate_on,
};
pub use velocity::{Limits, OmniVelocity, Velocity};

pub(crate) use coordinator::DISPATCHED;
#[cfg(feature = "ros")]
pub(crate) use dispatch::{Assignment, Doing, Progress, Rest, Visit};
pub(crate) use dispatch::{
    Dispatcher, FleetTask, Layout, MAX_TASKS, TaskEnd, TaskOutcome, TaskStop,
};
pub(crate) use simulator::{Bases, Rehearsal, Shift, rehearse, stalls_between};

use crate::model::{InvalidInput, Trajectory, Waypoint};
use std::ops::RangeInclusive;

/// A clock that goes back by more than this many seconds has been stepped or reset.
pub const CLOCK_JITTER: f64 = 0.1;
/// A clock that goes back by more than this many seconds has been reset.
pub const CLOCK_RESET: f64 = 2.0;
/// Seconds for which a pose must hold after a jump before it is believed.
const PROOF_TIME: f64 = 10.0;

/// How far a robot may be from its path, in metres, before it counts as strayed. The floor lets a
/// real robot drive a plan that has no margin, though without the guarantee.
fn allowed_error(margin: f64) -> f64 {
    margin.max(0.02)
}

/// A trajectory through waypoints that are in order but for rounding.
///
/// Times are held to the range that a trajectory allows, which only waits of decades exceed.
fn trajectory_through(mut waypoints: Vec<Waypoint>) -> Trajectory {
    let mut time = -1e9_f64;
    for waypoint in &mut waypoints {
        time = time.max(waypoint.t).min(1e9);
        waypoint.t = time;
    }
    let first = waypoints.first().copied().unwrap_or(Waypoint::new(0.0, 0.0, 0.0, 0.0));
    Trajectory::new(waypoints).unwrap_or_else(|_| Trajectory::standing(first.position, first.yaw))
}

/// Refuses the first setting that is outside its range.
fn check_ranges(
    settings: impl IntoIterator<Item = (&'static str, f64, RangeInclusive<f64>)>,
) -> Result<(), InvalidInput> {
    match settings.into_iter().find(|(_, value, range)| !range.contains(value)) {
        Some((field, value, range)) => Err(InvalidInput {
            subject: "settings".into(),
            field,
            problem: format!(
                "must be between {} and {}, not {value:?}",
                range.start(),
                range.end()
            ),
        }),
        None => Ok(()),
    }
}
