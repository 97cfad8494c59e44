//! The options that give simulated robots a real robot's faults.

use crate::execution::Imperfections;

/// They have the names of `sim_node`'s parameters.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Imperfect robots")]
pub(super) struct ImperfectionArgs {
    /// The standard deviation of the white noise on x and on y [default: 0]
    #[arg(long, value_name = "M")]
    position_noise: Option<f64>,
    /// The standard deviation of the white noise on the yaw [default: 0]
    #[arg(long, value_name = "RAD")]
    yaw_noise: Option<f64>,
    /// Poses per second [default: one at each step]
    #[arg(long, value_name = "HZ")]
    pose_rate: Option<f64>,
    /// The time from a pose's stamp to its arrival [default: 0]
    #[arg(long, value_name = "S")]
    pose_latency: Option<f64>,
    /// The time by which a pose is older than its stamp says [default: 0]
    #[arg(long, value_name = "S")]
    stamp_error: Option<f64>,
    /// The pose drifts, and is put right at once when it is this far off [default: no drift]
    #[arg(long, value_name = "M")]
    correction_size: Option<f64>,
    /// How far the pose jumps now and then [default: no jumps]
    #[arg(long, value_name = "M")]
    jump_size: Option<f64>,
    /// The mean time between two jumps [default: 60]
    #[arg(long, value_name = "S")]
    jump_interval: Option<f64>,
    /// The time until a pose that has jumped comes back [default: 2]
    #[arg(long, value_name = "S")]
    jump_duration: Option<f64>,
    /// The time until a command reaches the wheels [default: 0]
    #[arg(long, value_name = "S")]
    command_lag: Option<f64>,
    /// Each wheel loses a changing share of its speed, up to this [default: 0]
    #[arg(long, value_name = "SHARE")]
    wheel_slip: Option<f64>,
    /// The chance that a command does not reach the base [default: 0]
    #[arg(long, value_name = "CHANCE")]
    command_loss: Option<f64>,
    /// The time for which the base keeps a command when no other comes [default: 0.5]
    #[arg(long, value_name = "S")]
    command_persistence: Option<f64>,
    /// The chance that a pose, a report or a grant arrives twice [default: 0]
    #[arg(long, value_name = "CHANCE")]
    doubling: Option<f64>,
    /// Seeds all of these [default: 0]
    #[arg(long, value_name = "N")]
    noise_seed: Option<u64>,
}

impl ImperfectionArgs {
    /// `None` if no option was given. An error names the option that is out of range.
    pub fn imperfections(&self) -> Result<Option<Imperfections>, String> {
        let none = Imperfections::of_usual_base();
        let all = Imperfections {
            position_noise: self.position_noise.unwrap_or(none.position_noise),
            yaw_noise: self.yaw_noise.unwrap_or(none.yaw_noise),
            pose_rate: self.pose_rate.unwrap_or(none.pose_rate),
            pose_latency: self.pose_latency.unwrap_or(none.pose_latency),
            stamp_error: self.stamp_error.unwrap_or(none.stamp_error),
            correction_size: self.correction_size.unwrap_or(none.correction_size),
            jump_size: self.jump_size.unwrap_or(none.jump_size),
            jump_interval: self.jump_interval.unwrap_or(none.jump_interval),
            jump_duration: self.jump_duration.unwrap_or(none.jump_duration),
            command_lag: self.command_lag.unwrap_or(none.command_lag),
            wheel_slip: self.wheel_slip.unwrap_or(none.wheel_slip),
            command_loss: self.command_loss.unwrap_or(none.command_loss),
            command_persistence: self.command_persistence.unwrap_or(none.command_persistence),
            doubling: self.doubling.unwrap_or(none.doubling),
            seed: self.noise_seed.unwrap_or(none.seed),
        };
        all.validate()
            .map_err(|bad| format!("--{} {}", bad.field.replace('_', "-"), bad.problem))?;
        Ok((*self != Self::default()).then_some(all))
    }
}
