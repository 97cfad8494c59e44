//! Measures how long a command takes to show in the poses, beyond what their stamps admit.
//!
//! A base that obeys late and a pose that is older than its stamp look the same, and have the same
//! cure. Each of a few lags is tried on the commands, and the one that fits the poses best is used.
//! A robot may always do less than it is told, so only motion beyond the commands counts against a
//! lag: setting off too early for a long one, and stopping too late for a short one.

use super::noise::Noise;
use super::odometer::{Odometer, Step};

/// The lags tried are the multiples of this many seconds...
const SPACING: f64 = 0.05;
const CANDIDATES: usize = 10;
/// ...up to this.
pub(super) const LONGEST_LAG: f64 = SPACING * (CANDIDATES - 1) as f64;
/// Motion is summed over about this many seconds, so that it stands out from the noise.
const FADING: f64 = 0.3;
/// Seconds of driving after which old evidence fades.
const MEMORY: f64 = 30.0;
/// Another lag is taken if it lowers the cost by this share, and by this much besides.
const BETTER: (f64, f64) = (0.05, 5e-5);
/// The cost of each step away from an assumed lag.
const BIAS: f64 = 5e-6;

/// Recent motion: metres forwards, metres to the left, and radians.
type Motion = [f64; 3];

#[derive(Clone, Copy, Debug, Default)]
struct Candidate {
    commanded: Motion,
    /// The squared motion beyond the commands, summed over time.
    cost: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct LagMeter {
    candidates: [Candidate; CANDIDATES],
    seen: Motion,
    best: usize,
    /// The candidate that is preferred among equally good ones, if that is not the shortest.
    assumed: Option<usize>,
}

impl LagMeter {
    /// Seconds.
    pub fn lag(&self) -> f64 {
        self.best as f64 * SPACING
    }

    /// Starts from a lag of `seconds`, unless one has been measured or assumed. A lag that is too
    /// long shows as soon as the robot sets off, but one that is too short only when it slows down.
    pub fn assume(&mut self, seconds: f64) {
        if self.assumed.is_none() && self.best == 0 {
            self.best = ((seconds / SPACING).round() as usize).min(CANDIDATES - 1);
            self.assumed = Some(self.best);
        }
    }

    /// Takes in the `step` that the pose has made, seen along its heading, between two stamps.
    pub fn add(&mut self, step: Step, from: f64, to: f64, odometer: &Odometer, noise: Noise) {
        if odometer.is_idle_since(from - LONGEST_LAG) || to - from > LONGEST_LAG {
            return self.interrupt();
        }
        let (dt, fade) = (to - from, ((from - to) / FADING).exp());
        let sum = |old: Motion, new: Motion| [0, 1, 2].map(|axis| fade * old[axis] + new[axis]);
        self.seen = sum(self.seen, [step.forward, step.sideways, step.turn]);
        let is_omni = odometer.at(to).shift.y != 0.0;
        for (index, Candidate { commanded, cost }) in self.candidates.iter_mut().enumerate() {
            let [before, after] = [from, to].map(|time| odometer.at(time - index as f64 * SPACING));
            let shift = after.shift - before.shift;
            *commanded = sum(*commanded, [shift.x, shift.y, after.turn - before.turn]);
            let excess = |axis: usize, deviation: f64| {
                let (seen, commanded) = (self.seen[axis], commanded[axis]);
                let beyond = (seen - seen.clamp(commanded.min(0.0), commanded.max(0.0))).abs();
                (beyond - deviation).max(0.0).powi(2)
            };
            let sideways = if is_omni { excess(1, noise.position) } else { 0.0 };
            *cost +=
                (excess(0, noise.position) + sideways + excess(2, noise.yaw) - *cost / MEMORY) * dt;
        }
        let cost = |index: usize| self.candidates[index].cost;
        let bias = |index: usize| self.assumed.map_or(0.0, |it| it.abs_diff(index) as f64 * BIAS);
        let best =
            (0..CANDIDATES).min_by(|&a, &b| (cost(a) + bias(a)).total_cmp(&(cost(b) + bias(b))));
        let is_better = |&best: &usize| cost(best) < (1.0 - BETTER.0) * cost(self.best) - BETTER.1;
        self.best = best.filter(is_better).unwrap_or(self.best);
    }

    /// Leaves out a step that says nothing about the lag.
    pub fn interrupt(&mut self) {
        self.candidates.iter_mut().for_each(|candidate| candidate.commanded = [0.0; 3]);
        self.seen = [0.0; 3];
    }
}
