//! The nodes on the robots' side: the follower, and the simulator that stands in for robots.

mod back_end;
mod clock;
mod cmd_vel;
pub mod follower;
mod graph;
#[cfg(feature = "nav2")]
mod nav2;
mod pose_source;
mod settings;
pub mod sim;
mod sim_robot;
mod status;
pub mod watchdog;

use super::{Parameters, Result};
use crate::execution::Limits;

/// The speed and acceleration parameters, which both nodes have.
fn read_limits(parameters: &mut Parameters, default: Limits) -> Result<Limits> {
    Ok(Limits {
        max_speed: parameters.positive("max_speed", default.max_speed)?,
        max_turn_rate: parameters.positive("max_turn_rate", default.max_turn_rate)?,
        max_acceleration: parameters.positive("max_acceleration", default.max_acceleration)?,
        max_turn_acceleration: parameters
            .positive("max_turn_acceleration", default.max_turn_acceleration)?,
    })
}
