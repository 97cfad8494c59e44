//! Plans and refusals as `FleetPlan` messages.

use crate::model::{Plan, RobotPlan, Status};
use crate::ros::convert::{time_of, timed_path};
use crate::ros::{Endpoints, Publisher, Result, msg, qos};
use r2r::std_msgs::msg::Header;
use std::collections::VecDeque;

/// How many unplanned robots the summary names; each robot also carries its own reason.
const NAMED_FAILURES: usize = 5;
/// Answers kept for slow and for late subscribers.
const ANSWERS_KEPT: usize = 64;

/// The topic `fleet_plan`, and the requests that are still owed an answer on it.
pub struct Answers {
    publisher: Publisher<msg::FleetPlan>,
    owed: VecDeque<String>,
}

impl Answers {
    pub fn open(endpoints: &mut Endpoints) -> Result<Self> {
        let publisher = endpoints.publisher("fleet_plan", qos::LATCHED.keep_last(ANSWERS_KEPT))?;
        Ok(Self { publisher, owed: VecDeque::new() })
    }

    pub fn owe(&mut self, request_id: &str) {
        self.owed.push_back(request_id.to_owned());
    }

    /// The oldest request that has no answer yet.
    pub fn owed(&self) -> Option<&String> {
        self.owed.front()
    }

    /// Publishes `answer`, which belongs to a request unless it is `unasked`.
    pub fn send(&mut self, answer: &msg::FleetPlan, unasked: bool) {
        self.publisher.publish(answer);
        let msg::FleetPlan { request_id, message, .. } = answer;
        let subject = if unasked { "replanned".into() } else { format!("request {request_id:?}") };
        if answer.solved {
            tracing::info!("{subject}: {message}; took {:.1} ms", 1e3 * answer.planning_time);
        } else {
            tracing::warn!("{subject}: {message}");
        }
        if let Some(index) = self.owed.iter().position(|owed| !unasked && owed == request_id) {
            self.owed.remove(index);
        }
    }

    /// Answers a request with no plan.
    pub fn decline(&mut self, request_id: String, message: String, header: Header) {
        self.send(&msg::FleetPlan { header, request_id, message, ..Default::default() }, false);
    }
}

/// `plan`, whose time 0 is the stamp of `header`.
pub fn fleet_plan(request_id: String, plan: &Plan, header: Header) -> msg::FleetPlan {
    msg::FleetPlan {
        request_id,
        solved: plan.solved(),
        message: summary(plan),
        robots: plan.robots.iter().map(|robot| robot_plan(robot, &header)).collect(),
        sum_of_costs: plan.sum_of_costs(),
        makespan: plan.makespan(),
        planning_time: plan.planning_time,
        lower_bound: plan.lower_bound.unwrap_or_default(),
        cell_size: plan.cell_size,
        header,
    }
}

fn summary(plan: &Plan) -> String {
    let failed: Vec<_> = plan.robots.iter().filter(|r| r.status != Status::Planned).collect();
    let count = plan.robots.len();
    let mut parts = vec![format!("planned {} of {count} robots", count - failed.len())];
    parts.extend(failed.iter().take(NAMED_FAILURES).map(|failure| {
        format!("{}: {} ({})", failure.robot.name, failure.status.name(), failure.message)
    }));
    parts.extend(plan.gap().map(|gap| format!("{:.1}% above the lower bound", 100.0 * gap)));
    parts.extend(plan.notes.iter().cloned());
    parts.join("; ")
}

fn robot_plan(plan: &RobotPlan, header: &Header) -> msg::RobotPlan {
    msg::RobotPlan {
        name: plan.robot.name.clone(),
        status: status_code(plan.status),
        message: plan.message.clone(),
        radius: plan.robot.radius,
        max_speed: plan.robot.max_speed,
        max_turn_rate: plan.robot.max_turn_rate.unwrap_or_default(),
        path: timed_path(&plan.trajectory, time_of(&header.stamp), header),
    }
}

fn status_code(status: Status) -> u8 {
    use msg::RobotPlan as Code;
    match status {
        Status::Planned => Code::PLANNED as u8,
        Status::StartOutsideMap => Code::START_OUTSIDE_MAP as u8,
        Status::GoalOutsideMap => Code::GOAL_OUTSIDE_MAP as u8,
        Status::StartOccupied => Code::START_OCCUPIED as u8,
        Status::GoalOccupied => Code::GOAL_OCCUPIED as u8,
        Status::StartConflict => Code::START_CONFLICT as u8,
        Status::GoalConflict => Code::GOAL_CONFLICT as u8,
        Status::NoRoute => Code::NO_ROUTE as u8,
        Status::Blocked => Code::BLOCKED as u8,
        Status::TimedOut => Code::TIMED_OUT as u8,
    }
}
