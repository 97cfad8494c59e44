//! The robots' states and the planner's health, as messages.

use super::condition::{Condition, Level};
use crate::ros::convert::{point, pose};
use crate::ros::msg;
use r2r::diagnostic_msgs::msg::{DiagnosticStatus, KeyValue};
use std::collections::BTreeMap;

/// The most unlocated robots that one line names.
const MOST_NAMES: usize = 10;

pub fn robot_state(robot: &Condition) -> msg::RobotState {
    let state = &robot.state;
    msg::RobotState {
        name: state.name.clone(),
        activity: robot.code(),
        waiting_for: state.waiting_for.clone().unwrap_or_default(),
        detail: state.detail.clone(),
        request_id: state.request_id.clone(),
        pose: pose(state.pose.position, state.pose.yaw),
        radius: state.radius,
        has_goal: state.goal.is_some(),
        goal: state.goal.map(point).unwrap_or_default(),
        remaining: state.remaining,
        pinned: state.pinned,
    }
}

/// The refusals that still stand: for each input, why its last message was not used.
#[derive(Default)]
pub struct Problems(BTreeMap<String, String>);

impl Problems {
    /// Notes how a message of `input` fared. A refusal is logged once, however often it recurs.
    pub fn note(&mut self, input: &str, result: Result<(), String>) {
        match result {
            Ok(()) => drop(self.0.remove(input)),
            Err(cause) if self.0.get(input) == Some(&cause) => {}
            Err(cause) => {
                tracing::error!("refused {input}: {cause}");
                self.0.insert(input.to_owned(), cause);
            }
        }
    }

    pub fn remarks(&self) -> impl Iterator<Item = (Level, String)> {
        self.0.iter().map(|(input, cause)| (Level::Error, format!("refused {input}: {cause}")))
    }
}

/// A line that names the robots which have not been located, if there are any.
pub fn unlocated(robots: &[Condition]) -> Option<String> {
    let mut names = robots.iter().filter(|robot| robot.is_unlocated()).map(|it| &*it.state.name);
    let first: Vec<_> = names.by_ref().take(MOST_NAMES).collect();
    let more = match names.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    (!first.is_empty()).then(|| format!("unlocated: {}{more}", first.join(", ")))
}

/// The status of the planner, which is named `node` and has `remarks`, and then each robot's.
pub fn diagnostics(
    node: &str,
    remarks: &[(Level, String)],
    robots: &[Condition],
) -> Vec<DiagnosticStatus> {
    let value = |key: &str, value: String| KeyValue { key: key.to_owned(), value };
    let texts: Vec<_> = remarks.iter().map(|(_, text)| text.as_str()).collect();
    let planner = DiagnosticStatus {
        level: code(remarks.iter().map(|&(level, _)| level).max().unwrap_or(Level::Ok)),
        name: node.to_owned(),
        message: if texts.is_empty() { "ready".to_owned() } else { texts.join("; ") },
        hardware_id: node.to_owned(),
        values: vec![value("robots", robots.len().to_string())],
    };
    let robots = robots.iter().map(|robot @ Condition { state, health, .. }| DiagnosticStatus {
        level: code(robot.level),
        name: format!("{node}: {}", state.name),
        message: robot.summary(),
        hardware_id: state.name.clone(),
        values: vec![
            value("detail", state.detail.clone()),
            value("request", state.request_id.clone()),
            value("metres left", format!("{:.2}", state.remaining)),
            value("whereabouts", robot.whereabouts().to_owned()),
            value("seconds waited", format!("{:.1}", health.waited)),
            value("waits for", health.waits_for.join(", ")),
        ],
    });
    std::iter::once(planner).chain(robots).collect()
}

fn code(level: Level) -> u8 {
    match level {
        Level::Ok => DiagnosticStatus::OK as u8,
        Level::Warn => DiagnosticStatus::WARN as u8,
        Level::Error => DiagnosticStatus::ERROR as u8,
    }
}
