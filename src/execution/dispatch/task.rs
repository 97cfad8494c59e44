//! Tasks, and what becomes of them.

use crate::model::{InvalidInput, Place};

/// The most tasks that may be open at once.
pub const MAX_TASKS: usize = 100_000;
/// The most stops in one task.
pub const MAX_STOPS: usize = 1000;
/// The most bytes in an id.
const LONGEST_ID: usize = 1000;
/// The longest dwell, in seconds.
const LONGEST_DWELL: f64 = 86_400.0;

/// The latest release, in seconds: about a year.
const LATEST_RELEASE: f64 = 3e7;

/// A place that a task visits.
#[derive(Clone, Debug, PartialEq)]
pub struct TaskStop {
    pub place: Place,
    /// Seconds that the robot stands there.
    pub dwell: f64,
    /// It also stands there until the stop is confirmed.
    pub needs_confirmation: bool,
}

impl TaskStop {
    /// A stop that needs no confirmation.
    pub fn new(place: Place, dwell: f64) -> Self {
        Self { place, dwell, needs_confirmation: false }
    }

    /// The field that is out of its range, if one is, and what it must be.
    pub fn problem(&self) -> Option<(&'static str, String)> {
        let Self { place, dwell, .. } = self;
        let numbers = [place.position.x, place.position.y, place.yaw.unwrap_or(0.0)];
        if !numbers.iter().all(|number| number.abs() <= 1e9) {
            return Some(("at", "must hold numbers between -1e9 and 1e9".into()));
        }
        let problem = || ("dwell", format!("must be between 0 and {LONGEST_DWELL}, not {dwell:?}"));
        (!(0.0..=LONGEST_DWELL).contains(dwell)).then(problem)
    }
}

/// Stops that one robot visits in order.
#[derive(Clone, Debug, PartialEq)]
pub struct FleetTask {
    /// Unique among all tasks.
    pub id: String,
    pub stops: Vec<TaskStop>,
    /// With `None`, any robot may do it.
    pub robot: Option<String>,
    /// No robot sets out for it before this time.
    pub release: f64,
    /// Higher goes first.
    pub priority: i32,
}

impl FleetTask {
    /// Checks that it has an id and stops, and that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        self.validate_at(0.0)
    }

    /// The same, with the range of its release counted from `now`.
    pub fn validate_at(&self, now: f64) -> Result<(), InvalidInput> {
        let refuse = |field, problem: String| {
            Err(InvalidInput { subject: format!("task {:?}", self.id), field, problem })
        };
        if self.id.trim().is_empty() {
            return refuse("id", "must not be empty".into());
        } else if self.id.len() > LONGEST_ID {
            return refuse("id", format!("must have at most {LONGEST_ID} bytes"));
        } else if !(1..=MAX_STOPS).contains(&self.stops.len()) {
            let count = self.stops.len();
            return refuse("stops", format!("must have 1 to {MAX_STOPS} entries, not {count}"));
        } else if !(0.0..=now + LATEST_RELEASE).contains(&self.release) {
            return refuse(
                "release",
                format!("must be between 0 and {LATEST_RELEASE}, not {:?}", self.release - now),
            );
        }
        let problem = self.stops.iter().find_map(TaskStop::problem);
        problem.map_or(Ok(()), |(field, problem)| refuse(field, problem))
    }
}

/// How a task ended.
#[derive(Clone, Debug, PartialEq)]
pub enum TaskEnd {
    Done,
    Failed(String),
    Cancelled(String),
}

/// A stop that was served.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub arrived: f64,
    /// When the robot was free to leave.
    pub left: f64,
}

/// A task that has ended. Times are on the dispatcher's clock.
#[derive(Clone, Debug, PartialEq)]
pub struct TaskOutcome {
    pub id: String,
    pub end: TaskEnd,
    /// The robot that had it last, and since when.
    pub robot: Option<(String, f64)>,
    pub visits: Vec<Visit>,
    pub release: f64,
    pub ended: f64,
}
