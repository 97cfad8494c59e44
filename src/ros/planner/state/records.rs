//! The records of the state file, as JSON. Their times are seconds of ROS time.

use crate::execution::{FleetTask, Orders, Progress, Rest, TaskEnd, TaskOutcome, TaskStop, Visit};
use crate::geometry::Point;
use crate::model::{Place, Robot};
use serde::{Deserialize, Serialize};

/// x, y and perhaps a heading.
#[derive(Serialize, Deserialize)]
struct PlaceRecord(f64, f64, Option<f64>);

impl PlaceRecord {
    fn new(place: Place) -> Self {
        Self(place.position.x, place.position.y, place.yaw)
    }

    fn read(self) -> Place {
        Place { position: Point::new(self.0, self.1), yaw: self.2 }
    }
}

#[derive(Serialize, Deserialize)]
struct StopRecord {
    at: PlaceRecord,
    dwell: f64,
    needs_confirmation: bool,
}

/// A task that has not ended.
#[derive(Serialize, Deserialize)]
pub struct TaskRecord {
    stops: Vec<StopRecord>,
    robot: Option<String>,
    priority: i32,
}

impl TaskRecord {
    pub fn new(task: &FleetTask) -> Self {
        let stop = |&TaskStop { place, dwell, needs_confirmation }| StopRecord {
            at: PlaceRecord::new(place),
            dwell,
            needs_confirmation,
        };
        let stops = task.stops.iter().map(stop).collect();
        Self { stops, robot: task.robot.clone(), priority: task.priority }
    }

    pub fn read(self, id: &str) -> FleetTask {
        let stop = |StopRecord { at, dwell, needs_confirmation }| TaskStop {
            place: at.read(),
            dwell,
            needs_confirmation,
        };
        let Self { stops, robot, priority } = self;
        let stops = stops.into_iter().map(stop).collect();
        FleetTask { id: id.to_owned(), stops, robot, release: 0.0, priority }
    }
}

/// When the robot came to each stop that was served, and when it was free to go.
fn times(visits: &[Visit], origin: f64) -> Vec<[f64; 2]> {
    visits.iter().map(|visit| [origin + visit.arrived, origin + visit.left]).collect()
}

/// How far a task has come that has started.
#[derive(Serialize, Deserialize)]
pub struct ProgressRecord {
    robot: String,
    visits: Vec<[f64; 2]>,
    is_at_stop: bool,
    is_confirmed: bool,
    is_direct: bool,
}

impl ProgressRecord {
    /// `origin` is the ROS time at which the dispatcher's time was 0.
    pub fn new(progress: &Progress, origin: f64) -> Self {
        let Progress { is_at_stop, is_confirmed, is_direct, .. } = *progress;
        let visits = times(&progress.visits, origin);
        Self { robot: progress.robot.clone(), visits, is_at_stop, is_confirmed, is_direct }
    }

    pub fn served(&self) -> usize {
        self.visits.len()
    }

    pub fn read(self, origin: f64) -> Progress {
        let Self { robot, visits, is_at_stop, is_confirmed, is_direct } = self;
        let visit = |[from, to]: [f64; 2]| Visit { arrived: from - origin, left: to - origin };
        Progress {
            robot,
            visits: visits.into_iter().map(visit).collect(),
            is_at_stop,
            is_confirmed,
            is_direct,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Done,
    Failed,
    Cancelled,
}

/// A task that has ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutcomeRecord {
    pub status: Verdict,
    pub message: String,
    pub robot: Option<String>,
    pub visits: Vec<[f64; 2]>,
}

impl OutcomeRecord {
    pub fn new(outcome: TaskOutcome, origin: f64) -> Self {
        let (status, message) = match outcome.end {
            TaskEnd::Done => (Verdict::Done, String::new()),
            TaskEnd::Failed(why) => (Verdict::Failed, why),
            TaskEnd::Cancelled(why) => (Verdict::Cancelled, why),
        };
        let robot = outcome.robot.map(|(name, _)| name);
        Self { status, message, robot, visits: times(&outcome.visits, origin) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Rest", rename_all = "snake_case")]
enum RestRecord {
    GivesWay,
    Parks,
    Stays,
}

/// A robot and its standing orders.
#[derive(Serialize, Deserialize)]
pub struct RobotRecord {
    radius: f64,
    max_speed: f64,
    max_turn_rate: Option<f64>,
    pinned: Option<bool>,
    is_paused: bool,
    is_removed: bool,
    /// With the id of its request.
    goal: Option<(String, PlaceRecord)>,
    #[serde(with = "RestRecord")]
    rest: Rest,
}

impl RobotRecord {
    pub fn new((orders, rest): (Orders, Rest)) -> Self {
        let Orders { robot, pinned, is_paused, is_removed, goal } = orders;
        let Robot { radius, max_speed, max_turn_rate, .. } = robot;
        let goal = goal.map(|(request_id, place)| (request_id, PlaceRecord::new(place)));
        Self { radius, max_speed, max_turn_rate, pinned, is_paused, is_removed, goal, rest }
    }

    pub fn read(self, name: &str) -> (Orders, Rest) {
        let Self { radius, max_speed, max_turn_rate, pinned, is_paused, is_removed, .. } = self;
        let robot = Robot { name: name.to_owned(), radius, max_speed, max_turn_rate };
        let goal = self.goal.map(|(request_id, place)| (request_id, place.read()));
        (Orders { robot, pinned, is_paused, is_removed, goal }, self.rest)
    }
}
