//! Setting off again when only the heading has proved that it follows.
//!
//! A robot that can turn but seems not to advance may be blocked from the front. Its position may
//! also have frozen while a gyroscope keeps the heading alive, and then every try moves it unseen.
//! So it creeps until its position has moved, and waits twice as long before each further try.

use crate::geometry::Point;

/// Metres per second.
const TRIAL_SPEED: f64 = 0.1;
/// Seconds from the first try to the second.
const FIRST_PAUSE: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Retries(Option<Tried>);

#[derive(Clone, Copy, Debug)]
struct Tried {
    place: Point,
    /// The stamp of the last try, and the seconds from there to the next.
    at: f64,
    pause: f64,
}

impl Retries {
    /// Notes that the robot sets off again from `place`.
    pub fn note(&mut self, place: Point, stamp: f64) {
        self.0 = Some(match self.0 {
            Some(tried) => Tried { at: stamp, pause: 2.0 * tried.pause, ..tried },
            None => Tried { place, at: stamp, pause: FIRST_PAUSE },
        });
    }

    /// Forgets the tries once `position` is more than `metres` from their place.
    pub fn watch(&mut self, position: Point, metres: f64) {
        self.0.take_if(|tried| (position - tried.place).norm() > metres);
    }

    pub fn is_due(&self, stamp: f64) -> bool {
        self.0.is_none_or(|tried| !(tried.at..tried.at + tried.pause).contains(&stamp))
    }

    pub fn speed_limit(&self) -> f64 {
        self.0.map_or(f64::INFINITY, |_| TRIAL_SPEED)
    }
}
