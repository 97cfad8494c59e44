//! Measures the white noise on the poses, so that nobody has to configure it.
//!
//! Noise makes a signal zigzag. Motion and corrections do not. So only two steps in a row that go
//! opposite ways count, and of those the smaller.

use super::odometer::Step;

/// The mean square of that measure for white noise of variance 1.
const ZIGZAG_VARIANCE: f64 = 0.78;
/// The average is over about this many poses.
const MEMORY: f64 = 200.0;
/// A zigzag counts as at most this many standard deviations, so that an outlier teaches little.
const LARGEST: f64 = 4.0;
/// A deviation below this many metres or radians counts as none.
const NEGLIGIBLE: f64 = 1e-3;
/// Until this many poses have come, the deviations may be as large as this.
const UNKNOWN: (u32, f64) = (20, 0.03);
/// Fewer pairs of steps than this may be one jump there and back.
const FEWEST: f64 = 2.0;
/// Noisy poses give a good average after this many.
const SETTLED: u32 = 10;

/// Standard deviations.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::execution::follower) struct Noise {
    /// Metres, on each axis.
    pub position: f64,
    /// Radians.
    pub yaw: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct NoiseMeter {
    poses: u32,
    repeats: bool,
    last: Option<Step>,
    count: f64,
    variances: [f64; 2],
}

impl NoiseMeter {
    /// Takes in the step from one pose to the next. A pose that is only repeated says nothing.
    pub fn add(&mut self, step: Step) {
        (self.poses, self.repeats) = (self.poses.saturating_add(1), step == Step::default());
        if self.repeats {
            return;
        }
        let Some(last) = self.last.replace(step) else { return };
        self.count = MEMORY.min(self.count + 1.0);
        // Driving forwards would hide the zigzag in that direction.
        let Noise { position, yaw } = self.most_noise();
        let pairs = [(last.sideways, step.sideways, position), (last.turn, step.turn, yaw)];
        for (variance, (a, b, deviation)) in self.variances.iter_mut().zip(pairs) {
            let largest = LARGEST * deviation.max(NEGLIGIBLE);
            let zigzag = if a * b < 0.0 { a.abs().min(b.abs()).min(largest) } else { 0.0 };
            *variance += (zigzag * zigzag / ZIGZAG_VARIANCE - *variance) / self.count;
        }
    }

    pub fn noise(&self) -> Noise {
        let is_known = self.count >= FEWEST;
        let deviation =
            |variance: f64| Some(variance.sqrt()).filter(|&d| is_known && d >= NEGLIGIBLE);
        let [position, yaw] = self.variances.map(|variance| deviation(variance).unwrap_or(0.0));
        Noise { position, yaw }
    }

    /// The noise, or what it may turn out to be while few poses have come.
    pub fn most_noise(&self) -> Noise {
        let (noise, least) = (self.noise(), if self.poses < UNKNOWN.0 { UNKNOWN.1 } else { 0.0 });
        Noise { position: noise.position.max(least), yaw: noise.yaw.max(least) }
    }

    /// Whether the newest pose is the same as the one before.
    pub fn repeats(&self) -> bool {
        self.repeats
    }

    /// Whether enough poses have come to say where a robot stands.
    pub fn is_settled(&self) -> bool {
        self.repeats || self.poses >= SETTLED
    }
}
