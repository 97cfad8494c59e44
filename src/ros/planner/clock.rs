//! Steps of the system clock, such as NTP makes, told from the passing of time.

use crate::ros::convert::seconds_since;
use std::time::{Duration, Instant};

/// Seconds. Both clocks are slewed alike, so only a step moves one against the other.
const LEAST_STEP: f64 = 0.02;

/// Compares the system clock with the steady clock.
#[derive(Default)]
pub struct StepWatch {
    /// A reading of the system clock, and the steady time just before and just after it.
    last: Option<(Duration, [Instant; 2])>,
}

impl StepWatch {
    /// The seconds by which the system clock was stepped since the last call, if it was.
    ///
    /// `time` was read between the two instants. On a busy machine they may be far apart, and what
    /// that can explain is no step.
    pub fn step(&mut self, time: Duration, [before, after]: [Instant; 2]) -> Option<f64> {
        let (last, [last_before, last_after]) = self.last.replace((time, [before, after]))?;
        let least = (before - last_after).as_secs_f64();
        let most = (after - last_before).as_secs_f64();
        let shown = seconds_since(last, time);
        let step = shown - shown.clamp(least, most);
        (step.abs() > LEAST_STEP).then_some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, Instant, StepWatch};

    #[test]
    fn a_step_is_found_once_and_a_slow_reading_is_none() {
        let (start, ms) = (Instant::now(), Duration::from_millis);
        let mut watch = StepWatch::default();
        let mut step = |time, before, after| {
            let step = watch.step(ms(time), [start + ms(before), start + ms(after)]);
            step.map(|seconds| (1e3 * seconds).round())
        };
        assert_eq!(step(5000, 0, 0), None);
        assert_eq!(step(5400, 100, 900), None);
        assert_eq!(step(6000, 1000, 1000), None);
        assert_eq!(step(5940, 1050, 1050), Some(-110.0));
        assert_eq!(step(5990, 1100, 1100), None);
        assert_eq!(step(66040, 1150, 1150), Some(60000.0));
    }
}
