//! A simulated localizer: what a robot is told about its own pose.

use super::Imperfections;
use super::imperfections::Stream;
use crate::execution::Pose;
use crate::geometry::{Vector, turn_between};
use crate::model::InvalidInput;
use fastrand::Rng;
use std::collections::VecDeque;
use std::f64::consts::TAU;

/// Metres of drift for each metre driven.
const DRIFT: f64 = 0.05;
/// Times in seconds that differ by less than this are the same.
const ROUNDING: f64 = 1e-9;
/// After a long gap between two steps, poses are made only for this many of its last seconds.
const LONGEST_GAP: f64 = 1.0;

/// Turns true poses into the noisy, late and sometimes wrong ones that a follower gets.
/// The default one is exact.
#[derive(Clone, Debug)]
pub struct Localizer {
    imperfections: Imperfections,
    random: Rng,
    /// The true pose at the last step, and its time.
    truth: Option<(Pose, f64)>,
    next_stamp: f64,
    drift: Vector,
    drift_direction: Vector,
    /// The next random jump, or the present one, and when it begins.
    jump: Option<(Vector, f64)>,
    offset: Vector,
    is_frozen: bool,
    last_measured: Option<Pose>,
    /// Poses on their way, with their stamps.
    in_flight: VecDeque<(Pose, f64)>,
}

impl Default for Localizer {
    fn default() -> Self {
        Self {
            imperfections: Imperfections::default(),
            random: Rng::with_seed(0),
            truth: None,
            next_stamp: f64::NEG_INFINITY,
            drift: Vector::zeros(),
            drift_direction: Vector::x(),
            jump: None,
            offset: Vector::zeros(),
            is_frozen: false,
            last_measured: None,
            in_flight: VecDeque::new(),
        }
    }
}

impl Localizer {
    /// Gives it the faults of robot number `robot` from now on.
    pub fn set_imperfections(
        &mut self,
        imperfections: &Imperfections,
        robot: usize,
    ) -> Result<(), InvalidInput> {
        imperfections.validate()?;
        self.imperfections = *imperfections;
        self.random = imperfections.random(robot, Stream::Localizer);
        (self.drift_direction, self.jump) = (self.any_direction(), None);
        self.next_stamp = f64::NEG_INFINITY;
        Ok(())
    }

    /// A frozen localizer repeats its last pose with fresh stamps.
    pub fn set_frozen(&mut self, is_frozen: bool) {
        self.is_frozen = is_frozen;
    }

    /// Shifts every pose from now on by `offset` metres: a jump that lasts until it is set to zero.
    pub fn set_offset(&mut self, offset: Vector) {
        self.offset = offset;
    }

    /// Takes in the true pose at `now`. Returns the poses that arrive by then, each with its stamp,
    /// the oldest first.
    pub fn step(&mut self, truth: Pose, now: f64) -> Vec<(Pose, f64)> {
        let (before, then) = self.truth.replace((truth, now)).unwrap_or((truth, now));
        self.drift_on((truth.position - before.position).norm());
        if self.imperfections.pose_rate == 0.0 {
            self.measure(truth, now);
        } else {
            self.next_stamp = self.next_stamp.max(then).max(now - LONGEST_GAP);
            while self.next_stamp <= now + ROUNDING {
                let stamp = self.next_stamp.min(now);
                let share = if now > then { (stamp - then) / (now - then) } else { 1.0 };
                let position = before.position + (truth.position - before.position) * share;
                let yaw = before.yaw + turn_between(before.yaw, truth.yaw) * share;
                self.measure(Pose { position, yaw }, stamp);
                self.next_stamp += 1.0 / self.imperfections.pose_rate;
            }
        }
        let sent_by = now - self.imperfections.pose_latency + ROUNDING;
        let arrived = self.in_flight.partition_point(|&(_, stamp)| stamp <= sent_by);
        self.in_flight.drain(..arrived).collect()
    }

    fn measure(&mut self, truth: Pose, stamp: f64) {
        let frozen = self.last_measured.filter(|_| self.is_frozen);
        let pose = frozen.unwrap_or_else(|| self.distort(truth, stamp));
        self.last_measured = Some(pose);
        let stamp = stamp + self.imperfections.stamp_error;
        self.in_flight.push_back((pose, stamp));
        if self.random.f64() < self.imperfections.doubling {
            self.in_flight.push_back((pose, stamp));
        }
    }

    fn distort(&mut self, truth: Pose, stamp: f64) -> Pose {
        let Imperfections { position_noise, yaw_noise, .. } = self.imperfections;
        let noise = Vector::new(self.normal(position_noise), self.normal(position_noise));
        let position = truth.position + self.offset + self.drift + self.jump_at(stamp) + noise;
        Pose { position, yaw: truth.yaw + self.normal(yaw_noise) }
    }

    fn drift_on(&mut self, driven: f64) {
        self.drift += self.drift_direction * (DRIFT * driven);
        if self.drift.norm() > self.imperfections.correction_size {
            (self.drift, self.drift_direction) = (Vector::zeros(), self.any_direction());
        }
    }

    /// How far a random jump has moved the pose at `stamp`.
    fn jump_at(&mut self, stamp: f64) -> Vector {
        let Imperfections { jump_size, jump_interval, jump_duration, .. } = self.imperfections;
        match self.jump {
            Some((_, begins)) if stamp < begins => Vector::zeros(),
            Some((jump, begins)) if stamp <= begins + jump_duration => jump,
            _ => {
                let wait = -jump_interval * (1.0 - self.random.f64()).ln();
                self.jump = Some((self.any_direction() * jump_size, stamp + wait));
                Vector::zeros()
            }
        }
    }

    fn any_direction(&mut self) -> Vector {
        let (sin, cos) = (TAU * self.random.f64()).sin_cos();
        Vector::new(cos, sin)
    }

    /// A sample of the normal distribution, by the Box-Muller transform.
    fn normal(&mut self, deviation: f64) -> f64 {
        if deviation == 0.0 {
            return 0.0;
        }
        deviation * (-2.0 * (1.0 - self.random.f64()).ln()).sqrt() * self.any_direction().x
    }
}
