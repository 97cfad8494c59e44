//! The robots' states and the planner's health, as messages.

use crate::execution::{Activity, RobotState};
use crate::ros::convert::{point, pose};
use crate::ros::msg;
use r2r::diagnostic_msgs::msg::{DiagnosticStatus, KeyValue};
use std::collections::BTreeMap;

const OK: u8 = DiagnosticStatus::OK as u8;
const WARN: u8 = DiagnosticStatus::WARN as u8;
const ERROR: u8 = DiagnosticStatus::ERROR as u8;

/// An activity's constant in `RobotState`, its name and its diagnostic level.
fn describe(activity: Activity) -> (u8, &'static str, u8) {
    use msg::RobotState as Code;
    match activity {
        Activity::Idle => (Code::IDLE as u8, "idle", OK),
        Activity::Planning => (Code::PLANNING as u8, "planning", OK),
        Activity::Driving => (Code::DRIVING as u8, "driving", OK),
        Activity::Waiting => (Code::WAITING as u8, "waiting", OK),
        Activity::Paused => (Code::PAUSED as u8, "paused", OK),
        Activity::Stalled => (Code::STALLED as u8, "stalled", WARN),
        Activity::Stopping => (Code::STOPPING as u8, "stopping", WARN),
        Activity::Lost => (Code::LOST as u8, "lost", ERROR),
        Activity::Arrived => (Code::ARRIVED as u8, "arrived", OK),
        Activity::Failed => (Code::FAILED as u8, "failed", ERROR),
    }
}

/// What a robot is doing, such as `waiting for tb2`.
pub fn caption(state: &RobotState) -> String {
    let name = describe(state.activity).1;
    state.waiting_for.as_ref().map_or(name.to_owned(), |other| format!("{name} for {other}"))
}

pub fn robot_state(state: &RobotState) -> msg::RobotState {
    msg::RobotState {
        name: state.name.clone(),
        activity: describe(state.activity).0,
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
}

/// The status of the planner, named `node`, and then that of each robot.
pub fn diagnostics(
    node: &str,
    missing: Option<&str>,
    problems: &Problems,
    robots: &[RobotState],
) -> Vec<DiagnosticStatus> {
    let value = |key: &str, value: String| KeyValue { key: key.to_owned(), value };
    let mut remarks: Vec<_> =
        problems.0.iter().map(|(input, cause)| format!("refused {input}: {cause}")).collect();
    remarks.extend(missing.map(|what| format!("waiting for {what}")));
    let planner = DiagnosticStatus {
        level: if !problems.0.is_empty() { ERROR } else { missing.map_or(OK, |_| WARN) },
        name: node.to_owned(),
        message: if remarks.is_empty() { "ready".to_owned() } else { remarks.join("; ") },
        hardware_id: node.to_owned(),
        values: vec![value("robots", robots.len().to_string())],
    };
    let robots = robots.iter().map(|robot| DiagnosticStatus {
        level: describe(robot.activity).2,
        name: format!("{node}: {}", robot.name),
        message: caption(robot),
        hardware_id: robot.name.clone(),
        values: vec![
            value("detail", robot.detail.clone()),
            value("request", robot.request_id.clone()),
            value("metres left", format!("{:.2}", robot.remaining)),
        ],
    });
    std::iter::once(planner).chain(robots).collect()
}
