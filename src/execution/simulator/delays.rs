//! Seeded slowdowns and stalls.

use fastrand::Rng;

/// How much of its commanded speed a simulated robot achieves, as time goes by.
///
/// Spells of 1 to 6 seconds follow each other. Half are at full speed, three in ten at 30 to 70%,
/// and two in ten are stalls.
#[derive(Clone, Debug)]
pub struct Delays {
    random: Rng,
    until: f64,
    factor: f64,
    spell_end: f64,
}

impl Delays {
    /// The robot always does as it is told.
    pub fn none() -> Self {
        Self::seeded(0, 0, 0.0)
    }

    /// The delays of robot number `robot` under `seed`. They end after `until` seconds.
    pub fn seeded(seed: u64, robot: usize, until: f64) -> Self {
        let stream = Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!(robot as u64)).u64(..);
        Self { random: Rng::with_seed(stream), until, factor: 1.0, spell_end: 0.0 }
    }

    /// The share of the speed at `time`, which must not decrease between calls.
    pub(super) fn factor(&mut self, time: f64) -> f64 {
        if time >= self.until {
            return 1.0;
        }
        if time >= self.spell_end {
            self.spell_end = time + 1.0 + 5.0 * self.random.f64();
            self.factor = match self.random.u8(..10) {
                0..5 => 1.0,
                5..8 => 0.3 + 0.4 * self.random.f64(),
                _ => 0.0,
            };
        }
        self.factor
    }
}
