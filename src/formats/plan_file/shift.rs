//! The `shift` key of a trace: the places and the tasks that explain its motion.

use crate::execution::{TaskEnd, TaskOutcome};
use crate::model::{Place, Plan};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashSet};

/// What a trace of `aa-sipp dispatch` says beside the robots' poses.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a shift")]
pub(crate) struct ShiftRecord {
    #[serde(default)]
    pub(in crate::formats) stations: Vec<Station>,
    #[serde(default)]
    pub(in crate::formats) parking: Vec<Parking>,
    #[serde(default)]
    pub(in crate::formats) tasks: Vec<EndedTask>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a station")]
pub(in crate::formats) struct Station {
    pub name: String,
    pub x: f64,
    pub y: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a parking place")]
pub(in crate::formats) struct Parking {
    pub x: f64,
    pub y: f64,
}

/// Times are seconds on the trace's clock.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a task")]
pub(in crate::formats) struct EndedTask {
    pub id: String,
    pub done: bool,
    /// The robot that had the task last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robot: Option<String>,
    /// When that robot got it; `ended` if none did.
    pub assigned: f64,
    pub ended: f64,
    #[serde(default)]
    pub stops: Vec<Dwell>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a stop")]
pub(in crate::formats) struct Dwell {
    pub arrived: f64,
    pub left: f64,
}

impl ShiftRecord {
    pub fn new(
        stations: &BTreeMap<String, Place>,
        parking: &[Place],
        outcomes: &[TaskOutcome],
    ) -> Self {
        let stations = stations.iter().map(|(name, Place { position, .. })| Station {
            name: name.clone(),
            x: position.x,
            y: position.y,
        });
        let parking = parking.iter().map(|it| Parking { x: it.position.x, y: it.position.y });
        // A task that is cancelled before the first step has no time of its own.
        let ended = |outcome: &TaskOutcome| outcome.ended.max(0.0);
        let tasks = outcomes.iter().map(|outcome| EndedTask {
            id: outcome.id.clone(),
            done: outcome.end == TaskEnd::Done,
            robot: outcome.robot.as_ref().map(|(name, _)| name.clone()),
            assigned: outcome.robot.as_ref().map_or(ended(outcome), |&(_, since)| since),
            ended: ended(outcome),
            stops: Vec::from_iter(
                outcome.visits.iter().map(|it| Dwell { arrived: it.arrived, left: it.left }),
            ),
        });
        Self { stations: stations.collect(), parking: parking.collect(), tasks: tasks.collect() }
    }

    /// When the last task ended.
    pub fn end(&self) -> f64 {
        self.tasks.iter().map(|task| task.ended).fold(0.0, f64::max)
    }

    /// Checks that every task has a robot of `trace`, and times that are in order.
    pub(super) fn validate(&self, trace: &Plan) -> Result<(), String> {
        let names: HashSet<&String> = trace.robots.iter().map(|it| &it.robot.name).collect();
        for EndedTask { id, robot, assigned, ended, stops, .. } in &self.tasks {
            if let Some(name) = robot.as_ref().filter(|name| !names.contains(name)) {
                return Err(format!("task {id:?}: there is no robot {name:?}"));
            }
            let dwells = stops.iter().flat_map(|stop| [stop.arrived, stop.left]);
            if ![0.0, *assigned].into_iter().chain(dwells).chain([*ended, 1e9]).is_sorted() {
                return Err(format!("task {id:?}: times must be in order, and between 0 and 1e9"));
            }
        }
        Ok(())
    }
}
