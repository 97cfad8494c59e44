//! How a simulated robot differs from an ideal one.

use crate::execution::check_ranges;
use crate::model::InvalidInput;
use fastrand::Rng;

/// The faults of a simulated robot's localizer, base and messages. The default has none.
///
/// ```
/// let mut imperfections = aa_sipp_fleet::execution::Imperfections::default();
/// imperfections.position_noise = 0.02;
/// imperfections.pose_latency = 0.2;
/// assert!(imperfections.validate().is_ok());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imperfections {
    /// The standard deviation of the white noise on x and on y, in metres.
    pub position_noise: f64,
    /// The standard deviation of the white noise on the yaw, in radians.
    pub yaw_noise: f64,
    /// Poses per second. With 0 there is one at each step of the simulation.
    pub pose_rate: f64,
    /// Seconds from a pose's stamp to its arrival.
    pub pose_latency: f64,
    /// Seconds by which a pose is older than its stamp says.
    pub stamp_error: f64,
    /// The pose drifts as the robot drives, and is put right at once when it is this many metres
    /// off, as AMCL does. With 0 it does not drift.
    pub correction_size: f64,
    /// How far the pose jumps now and then, in metres. With 0 it never does.
    pub jump_size: f64,
    /// The mean time from the end of one jump to the next jump, in seconds.
    pub jump_interval: f64,
    /// Seconds until a pose that has jumped comes back.
    pub jump_duration: f64,
    /// Seconds until a command reaches the wheels.
    pub command_lag: f64,
    /// Each wheel loses a changing share of its speed, from 0 up to this.
    pub wheel_slip: f64,
    /// The chance that a command does not reach the base.
    pub command_loss: f64,
    /// Seconds for which the base keeps its last command when no other comes.
    pub command_persistence: f64,
    /// The chance that a pose, a report or a grant arrives twice.
    pub doubling: f64,
    /// Seeds all of these. Each robot draws its own numbers from it.
    pub seed: u64,
}

impl Default for Imperfections {
    fn default() -> Self {
        Self {
            position_noise: 0.0,
            yaw_noise: 0.0,
            pose_rate: 0.0,
            pose_latency: 0.0,
            stamp_error: 0.0,
            correction_size: 0.0,
            jump_size: 0.0,
            jump_interval: 60.0,
            jump_duration: 2.0,
            command_lag: 0.0,
            wheel_slip: 0.0,
            command_loss: 0.0,
            command_persistence: 0.0,
            doubling: 0.0,
            seed: 0,
        }
    }
}

/// What a stream of random numbers is for.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Localizer = 1,
    Wheels,
    Messages,
}

impl Imperfections {
    /// No fault but that the base keeps its last command for half a second, as many real ones do.
    pub(crate) fn of_usual_base() -> Self {
        Self { command_persistence: 0.5, ..Self::default() }
    }

    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        check_ranges([
            ("position_noise", self.position_noise, 0.0..=1.0),
            ("yaw_noise", self.yaw_noise, 0.0..=1.0),
            ("pose_rate", self.pose_rate, 0.0..=1000.0),
            ("pose_latency", self.pose_latency, 0.0..=10.0),
            ("stamp_error", self.stamp_error, 0.0..=10.0),
            ("correction_size", self.correction_size, 0.0..=1.0),
            ("jump_size", self.jump_size, 0.0..=100.0),
            ("jump_interval", self.jump_interval, 0.1..=1e6),
            ("jump_duration", self.jump_duration, 0.0..=1e6),
            ("command_lag", self.command_lag, 0.0..=2.0),
            ("wheel_slip", self.wheel_slip, 0.0..=0.5),
            ("command_loss", self.command_loss, 0.0..=1.0),
            ("command_persistence", self.command_persistence, 0.0..=1e6),
            ("doubling", self.doubling, 0.0..=1.0),
        ])
    }

    /// The random numbers of robot number `robot`, for one purpose.
    pub(super) fn random(&self, robot: usize, stream: Stream) -> Rng {
        let mix = |seed: u64, more: u64| Rng::with_seed(seed).u64(..) ^ more;
        Rng::with_seed(mix(mix(mix(self.seed, robot as u64), stream as u64), 0))
    }
}
