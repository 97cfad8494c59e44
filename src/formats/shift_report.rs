//! The report of a shift: what became of each task.

use super::{FormatError, write_atomically};
use crate::execution::{TaskEnd, TaskOutcome};
use serde::Serialize;
use std::path::Path;

#[derive(Serialize)]
struct TaskRecord<'a> {
    id: &'a str,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    robot: Option<&'a str>,
    stops: Vec<StopRecord>,
}

#[derive(Serialize)]
struct StopRecord {
    arrived: f64,
    left: f64,
}

/// Writes the report of `outcomes`, with one task on each line.
pub(crate) fn write_shift_report(path: &Path, outcomes: &[TaskOutcome]) -> Result<(), FormatError> {
    write_atomically(path, |out| {
        write!(out, r#"{{"format": 1, "tasks": ["#)?;
        for (index, outcome) in outcomes.iter().enumerate() {
            write!(out, "{}\n  ", if index == 0 { "" } else { "," })?;
            serde_json::to_writer(&mut *out, &record(outcome))?;
        }
        writeln!(out, "]}}")
    })
}

fn record(outcome: &TaskOutcome) -> TaskRecord<'_> {
    let (status, message) = match &outcome.end {
        TaskEnd::Done => ("done", None),
        TaskEnd::Failed(why) => ("failed", Some(why.as_str())),
        TaskEnd::Cancelled(why) => ("cancelled", Some(why.as_str())),
    };
    let stops = outcome.visits.iter().map(|it| StopRecord { arrived: it.arrived, left: it.left });
    let robot = outcome.robot.as_ref().map(|(name, _)| name.as_str());
    TaskRecord { id: &outcome.id, status, message, robot, stops: stops.collect() }
}
