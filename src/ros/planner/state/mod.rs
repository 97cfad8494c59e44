//! What the planner must not forget: tasks, their outcomes, and each robot's orders.

mod records;
mod store;
#[cfg(test)]
mod tests;

pub use records::{OutcomeRecord, Verdict};

use crate::execution::{FleetTask, MAX_TASKS, Orders, Progress, Rest};
use crate::formats::FormatError;
use records::{ProgressRecord, RobotRecord, TaskRecord};
use serde::Serialize;
use serde_json::from_str;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use store::Store;

const TASK: &str = "task";
/// Only while it is to come, since a simulated clock begins anew after a restart.
const RELEASE: &str = "release";
const PROGRESS: &str = "progress";
const OUTCOME: &str = "outcome";
const ROBOT: &str = "robot";

/// What an earlier planner has left. Releases are ROS times.
#[derive(Default)]
pub struct Legacy {
    /// In the order in which they were accepted.
    pub tasks: Vec<FleetTask>,
    releases: HashMap<String, f64>,
    progress: HashMap<String, ProgressRecord>,
    pub robots: Vec<(Orders, Rest)>,
}

impl Legacy {
    /// How far the task had come, if it had started.
    pub fn take_progress(&mut self, id: &str, origin: f64) -> Option<Progress> {
        Some(self.progress.remove(id)?.read(origin))
    }

    fn read(
        &mut self,
        kind: &str,
        name: &str,
        text: &str,
    ) -> Result<(), Box<dyn std::error::Error>> {
        match kind {
            TASK => {
                let task = from_str::<TaskRecord>(text)?.read(name);
                task.validate()?;
                self.tasks.push(task);
            }
            RELEASE => self.releases.extend([(name.to_owned(), from_str(text)?)]),
            PROGRESS => drop(self.progress.insert(name.to_owned(), from_str(text)?)),
            OUTCOME => drop(from_str::<OutcomeRecord>(text)?),
            ROBOT => {
                let robot = from_str::<RobotRecord>(text)?.read(name);
                robot.0.robot.validate()?;
                self.robots.push(robot);
            }
            _ => return Err("no record is of this kind".into()),
        }
        Ok(())
    }
}

/// Notes what has changed, and writes it in one piece.
///
/// Every `origin` is the ROS time at which the dispatcher's time was 0.
pub struct Ledger {
    store: Store,
    has_file: bool,
    /// The milliseconds and the task of each release that is to come.
    releases: BTreeSet<(u64, String)>,
    /// As they were last noted.
    progress: HashMap<String, Progress>,
    robots: HashMap<String, (Orders, Rest)>,
    /// How many outcomes have been noted since old ones were last dropped from memory.
    outcomes: usize,
}

impl Ledger {
    /// With no `path`, only the outcomes of the newest tasks are kept, and only in memory.
    pub fn open(path: Option<&Path>) -> Result<(Self, Legacy), FormatError> {
        let mut legacy = Legacy::default();
        let store = match path {
            Some(path) => Store::open(path, |kind, name, text| legacy.read(kind, name, text))?,
            None => Store::in_memory()?,
        };
        let is_overrun = |task: &&FleetTask| {
            legacy.progress.get(&task.id).is_some_and(|it| it.served() >= task.stops.len())
        };
        if let Some((path, task)) = path.zip(legacy.tasks.iter().find(is_overrun)) {
            let problem = format!("is damaged: task {:?} is open but has no stop left", task.id);
            return Err(FormatError::new(path, problem));
        }
        let robots = legacy.robots.iter().map(|it| (it.0.robot.name.clone(), it.clone())).collect();
        for task in &mut legacy.tasks {
            task.release = legacy.releases.get(&task.id).copied().unwrap_or(0.0);
        }
        let releases = legacy.releases.drain().map(|(id, time)| (milliseconds(time), id)).collect();
        let (has_file, progress) = (path.is_some(), HashMap::new());
        Ok((Self { store, has_file, releases, progress, robots, outcomes: 0 }, legacy))
    }

    pub fn has_file(&self) -> bool {
        self.has_file
    }

    pub fn outcome(&self, id: &str) -> Result<Option<OutcomeRecord>, FormatError> {
        Ok(self.store.get(OUTCOME, id)?.and_then(|text| from_str(&text).ok()))
    }

    /// `release` is a ROS time, if it is still to come.
    pub fn note_task(&mut self, task: &FleetTask, release: Option<f64>) {
        if self.has_file {
            self.store.put(TASK, &task.id, json(&TaskRecord::new(task)));
            if let Some(release) = release {
                self.store.put(RELEASE, &task.id, json(&release));
                self.releases.insert((milliseconds(release), task.id.clone()));
            }
        }
    }

    /// Notes that the releases up to the ROS time `now` have come.
    pub fn note_time(&mut self, now: f64) {
        while self.releases.first().is_some_and(|(time, _)| *time < milliseconds(now)) {
            self.releases.pop_first().iter().for_each(|(_, id)| self.store.put(RELEASE, id, None));
        }
    }

    pub fn note_progress(&mut self, id: &str, progress: Progress, origin: f64) {
        if self.progress.get(id) != Some(&progress) {
            self.store.put(PROGRESS, id, json(&ProgressRecord::new(&progress, origin)));
            self.progress.insert(id.to_owned(), progress);
        }
    }

    pub fn note_outcome(&mut self, id: &str, outcome: &OutcomeRecord) {
        self.progress.remove(id);
        self.store.put(TASK, id, None);
        self.store.put(PROGRESS, id, None);
        self.store.put(OUTCOME, id, json(outcome));
        self.outcomes += 1;
    }

    /// Notes all robots.
    pub fn note_robots(&mut self, robots: impl Iterator<Item = (Orders, Rest)>) {
        let mut before = std::mem::take(&mut self.robots);
        for robot in robots {
            let name = robot.0.robot.name.clone();
            if before.remove(&name).as_ref() != Some(&robot) {
                self.store.put(ROBOT, &name, json(&RobotRecord::new(robot.clone())));
            }
            self.robots.insert(name, robot);
        }
        before.keys().for_each(|name| self.store.put(ROBOT, name, None));
    }

    /// Returns once all that was noted is safe. After an error it is kept for the next call.
    pub fn save(&mut self) -> Result<(), FormatError> {
        self.store.commit()?;
        if !self.has_file && self.outcomes >= MAX_TASKS / 10 {
            self.store.keep_newest(OUTCOME, MAX_TASKS);
            self.outcomes = 0;
        }
        Ok(())
    }
}

fn milliseconds(seconds: f64) -> u64 {
    (1e3 * seconds) as u64
}

fn json(record: &impl Serialize) -> Option<String> {
    Some(serde_json::to_string(record).expect("a record has only texts, numbers and lists"))
}
