//! The clock that the follower controls by, and the dating of stamps on it.
//!
//! The system clock can step either way, as when NTP first reaches a robot. So control runs on the
//! steady clock. Only with `use_sim_time` does it run on the ROS clock, as the simulated robot does.

use crate::ros::{Endpoints, Node, Result};
use std::time::Duration;
use tokio::time::{Instant, Interval, MissedTickBehavior, interval};

/// A step of the system clock is logged from this many seconds up.
const NOTABLE_STEP: f64 = 0.05;
/// Two clocks that are read within this time count as read together.
const TOGETHER: Duration = Duration::from_millis(1);
/// A stamp that is more than this many seconds from the present says nothing about usual delays.
const LONGEST_USUAL_AGE: f64 = 2.0;

/// One instant on both clocks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    /// Seconds on the control clock.
    pub control: f64,
    /// The ROS time, for stamps.
    pub ros: Duration,
}

impl Moment {
    /// How far the ROS clock is ahead of the control clock, in seconds.
    fn offset(self) -> f64 {
        self.ros.as_secs_f64() - self.control
    }
}

/// What the control loop must do next.
pub(super) enum Tick {
    /// One period has passed.
    Control(Moment),
    /// `/clock` stands still. The simulation may be paused, but it may also run on unheard.
    Stalled,
}

pub(super) struct ControlClock {
    /// The control period on the steady clock.
    periods: Interval,
    started: Instant,
    source: Source,
}

enum Source {
    Steady { offset: Option<f64> },
    Simulated { timer: r2r::Timer, timeout: Duration, time: Option<Duration>, since: Instant },
}

impl ControlClock {
    /// With a `sim_timeout` it follows `/clock`, which has stalled when it stands for that long.
    pub fn open(
        node: &mut Endpoints,
        period: Duration,
        sim_timeout: Option<Duration>,
    ) -> Result<Self> {
        let (started, mut periods) = (Instant::now(), interval(period));
        periods.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let source = match sim_timeout {
            None => Source::Steady { offset: None },
            Some(timeout) => {
                let timer = node.raw().create_timer(period)?;
                Source::Simulated { timer, timeout, time: None, since: started }
            }
        };
        Ok(Self { periods, started, source })
    }

    /// The present. Simulated time is zero until it begins.
    pub fn now(&self, node: &Node) -> Moment {
        loop {
            let (before, ros) = (self.started.elapsed(), node.now().unwrap_or_default());
            if matches!(self.source, Source::Simulated { .. }) {
                return Moment { control: ros.as_secs_f64(), ros };
            } else if self.started.elapsed() - before < TOGETHER {
                return Moment { control: before.as_secs_f64(), ros };
            }
        }
    }

    /// Waits for the next tick. No tick is lost if the wait is given up.
    pub async fn tick(&mut self, node: &Node) -> Result<Tick> {
        let Source::Simulated { timer, timeout, time, since } = &mut self.source else {
            self.periods.tick().await;
            let now = self.now(node);
            self.log_step(now);
            return Ok(Tick::Control(now));
        };
        loop {
            tokio::select! {
                biased;
                tick = timer.tick() => {
                    tick?;
                    if node.now().is_some() {
                        return Ok(Tick::Control(self.now(node)));
                    }
                }
                _ = self.periods.tick() => {
                    if node.now() != *time {
                        (*time, *since) = (node.now(), Instant::now());
                    } else if since.elapsed() > *timeout {
                        return Ok(Tick::Stalled);
                    }
                }
            }
        }
    }

    fn log_step(&mut self, now: Moment) {
        if let Source::Steady { offset } = &mut self.source
            && let Some(step) = offset.replace(now.offset()).map(|before| now.offset() - before)
            && step.abs() >= NOTABLE_STEP
        {
            tracing::warn!("the system clock has stepped by {step:+.2} s; control goes on");
        }
    }
}

/// Puts the stamps of one source on the control clock.
///
/// When our system clock steps, a source on the same computer steps with it, though its older
/// messages are still on their way. A source on another computer steps later or never. So each
/// source keeps the offset from before the step until the new one explains its stamps better.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dating {
    offset: Option<f64>,
    /// How old its messages were lately when they came, in seconds.
    usual_age: f64,
    /// The last stamp and its date.
    last: Option<(Duration, f64)>,
}

impl Dating {
    /// The control time of `stamp`, which came at `now`. A zero stamp means `now`.
    pub fn date(&mut self, stamp: Duration, now: Moment) -> f64 {
        if stamp.is_zero() {
            return now.control;
        } else if let Some((_, date)) = self.last.filter(|&(last, _)| last == stamp) {
            return date;
        }
        let age = |offset: f64| now.control - (stamp.as_secs_f64() - offset);
        let surprise = |offset: f64| (age(offset) - self.usual_age).abs();
        let old = self.offset.filter(|&old| surprise(old) < surprise(now.offset()));
        let offset = old.unwrap_or(now.offset());
        if age(offset).abs() <= LONGEST_USUAL_AGE {
            self.usual_age = age(offset);
        }
        let date = stamp.as_secs_f64() - offset;
        (self.offset, self.last) = (Some(offset), Some((stamp, date)));
        date
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EPOCH: f64 = 1.7e9;
    const STEPS: [f64; 6] = [-3600.0, -0.4, -0.11, 0.11, 0.4, 3600.0];

    fn at(control: f64, step: f64) -> Moment {
        Moment { control, ros: Duration::from_secs_f64(EPOCH + control + step) }
    }

    /// The age that each of 100 messages is given, when the two clocks step at the given ticks.
    fn ages(delay: f64, step: f64, ours: u32, theirs: u32) -> Vec<f64> {
        let mut dating = Dating::default();
        let age = |tick: u32| {
            let (now, stepped) = (f64::from(tick) * 0.05, |from| f64::from(tick >= from) * step);
            now - dating.date(at(now - delay, stepped(theirs)).ros, at(now, stepped(ours)))
        };
        (0..100).map(age).collect()
    }

    #[test]
    fn a_step_changes_no_age_whether_the_source_steps_at_once_later_or_never() {
        for (step, delay) in STEPS.into_iter().flat_map(|s| [0.0, 0.2, -1.0].map(|d| (s, d))) {
            for theirs in [20, 24, 80, u32::MAX] {
                let ages = ages(delay, step, 20, theirs);
                assert!(ages.iter().all(|age| (age - delay).abs() < 1e-5), "{step} {ages:?}");
            }
        }
    }

    #[test]
    fn a_source_that_steps_first_is_wrong_until_our_clock_follows() {
        for step in [-3600.0, 3600.0] {
            let ages = ages(0.1, step, 60, 20);
            assert!(ages[20..60].iter().all(|age| age.abs() > 3000.0));
            assert!(ages[60..].iter().all(|age| (age - 0.1).abs() < 1e-5));
        }
    }

    #[test]
    fn a_repeated_stamp_never_becomes_fresh_again() {
        let (mut dating, stamp) = (Dating::default(), at(1.0, 0.0).ros);
        let date = dating.date(stamp, at(1.0, 0.0));
        assert_eq!(dating.date(stamp, at(61.0, -60.0)), date);
    }
}
