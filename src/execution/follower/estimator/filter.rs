//! An extended Kalman filter for the pose of a robot.
//!
//! Besides x, y and yaw it estimates two errors of the drive: the share of the commanded motion
//! that is achieved, and the turn that comes unasked with each metre.

use super::noise::Noise;
use crate::execution::{OmniVelocity, Pose};
use crate::geometry::{Point, Vector, turn_between};
use nalgebra::{Matrix5, Rotation2, Vector5};

const YAW: usize = 2;
const GAIN: usize = 3;
const VEER: usize = 4;
/// The estimate is never farther from the newest pose than this many standard deviations.
const LEASH: f64 = 4.0;
/// The variance of an exact pose. It keeps the divisions sound.
const LEAST_VARIANCE: f64 = 1e-12;

/// What moves the robot from one pose to the next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    /// Our own commands, as metres forwards and to the left, and radians.
    Commanded { travel: Vector, turn: f64 },
    /// Unknown commands. The two errors of the drive then stand for its speed and its turn rate.
    Unknown,
}

#[derive(Clone, Debug)]
pub(super) struct Filter {
    state: Vector5<f64>,
    covariance: Matrix5<f64>,
}

impl Filter {
    /// A filter that knows only this one pose.
    pub fn new(pose: Pose, noise: Noise, input: Input) -> Self {
        let (gain, spread) = match input {
            Input::Commanded { .. } => (1.0, 0.04),
            Input::Unknown => (0.0, 1.0),
        };
        let (position, yaw) = (noise.position.powi(2), noise.yaw.powi(2));
        Self {
            state: Vector5::new(pose.position.x, pose.position.y, pose.yaw, gain, 0.0),
            covariance: Matrix5::from_diagonal(&Vector5::new(
                position, position, yaw, spread, spread,
            )),
        }
    }

    pub fn pose(&self) -> Pose {
        Pose::new(self.state.x, self.state.y, turn_between(0.0, self.state[YAW]))
    }

    /// Moves on by `dt` seconds.
    pub fn predict(&mut self, input: Input, dt: f64) {
        let (travel, turn) = match input {
            Input::Commanded { travel, turn } => (travel, turn),
            Input::Unknown => (Vector::new(dt, 0.0), 0.0),
        };
        let (gain, before) = (self.state[GAIN], self.pose());
        let motion = OmniVelocity {
            linear: gain * travel,
            angular: gain * turn + self.state[VEER] * travel.x,
        };
        let after = before.moved(motion, 1.0);
        let (step, driven) =
            (after.position - before.position, Rotation2::new(before.yaw) * travel);
        (self.state.x, self.state.y, self.state[YAW]) =
            (after.position.x, after.position.y, after.yaw);

        let mut jacobian = Matrix5::identity();
        (jacobian[(0, YAW)], jacobian[(1, YAW)]) = (-step.y, step.x);
        (jacobian[(0, GAIN)], jacobian[(1, GAIN)]) = (driven.x, driven.y);
        (jacobian[(YAW, GAIN)], jacobian[(YAW, VEER)]) = (turn, travel.x);
        self.covariance = jacobian * self.covariance * jacobian.transpose()
            + process_noise(input, motion.speed(), dt);
    }

    /// Takes in a measured pose.
    pub fn correct(&mut self, measured: Pose, noise: Noise) {
        let yaw = self.state[YAW] + turn_between(self.state[YAW], measured.yaw);
        let Pose { position, .. } = measured;
        let axes = [(position.x, noise.position), (position.y, noise.position), (yaw, noise.yaw)];
        for (axis, (value, deviation)) in axes.into_iter().enumerate() {
            let column = self.covariance.column(axis).into_owned();
            let weights = column / (column[axis] + LEAST_VARIANCE.max(deviation * deviation));
            self.state += weights * (value - self.state[axis]);
            self.covariance -= weights * column.transpose();
        }
        self.covariance = (self.covariance + self.covariance.transpose()) / 2.0;
    }

    /// Pulls the estimate close to `measured`, so that it keeps up when the model is wrong. With no
    /// noise, it is `measured` itself.
    pub fn leash(&mut self, measured: Pose, noise: Noise) {
        let yaw = self.state[YAW] + turn_between(self.state[YAW], measured.yaw);
        let position = measured.position;
        let off = Point::new(self.state.x, self.state.y) - position;
        let held = position + off.cap_magnitude(LEASH * noise.position);
        (self.state.x, self.state.y) = (held.x, held.y);
        self.state[YAW] = self.state[YAW].clamp(yaw - LEASH * noise.yaw, yaw + LEASH * noise.yaw);
    }
}

/// The variances that `dt` seconds and `distance` metres add to the state.
fn process_noise(input: Input, distance: f64, dt: f64) -> Matrix5<f64> {
    // A localizer drifts and is corrected by a few centimetres in each metre.
    let position = 5e-5 * dt + 1e-3 * distance;
    let (yaw, gain, veer) = match input {
        Input::Commanded { travel, turn } => {
            let motion = travel.norm() + turn.abs();
            (5e-5 * dt + 1e-3 * motion, 0.05 * motion, 0.05 * travel.norm())
        }
        Input::Unknown => (5e-5 * dt, 0.1 * dt, 0.5 * dt),
    };
    Matrix5::from_diagonal(&Vector5::new(position, position, yaw, gain, veer))
}
