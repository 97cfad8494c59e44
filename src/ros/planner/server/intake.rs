//! What the server does with each message that comes in.

use super::Server;
use crate::ros::msg;
use crate::ros::planner::inputs::{self, CommandCall, Input};
use crate::ros::planner::requests;
use crate::ros::protocol::report_of;
use r2r::aa_sipp_fleet::srv::FleetCommand;
use std::time::Duration;

/// The most requests that wait for the map or the clock.
const MAX_HELD: usize = 1000;

impl Server<'_> {
    pub fn take(&mut self, input: Input) {
        match input {
            Input::Map(map) => {
                let robots = self.coordinator.health(self.last_update.as_secs_f64());
                let has_robots = robots.iter().any(|robot| robot.claim.areas().next().is_some());
                self.display.problems.note(inputs::MAP, self.maps.set_map(map, has_robots));
                for (topic, cause) in self.maps.drop_foreign_masks() {
                    self.display.problems.note(topic, Err(cause));
                }
            }
            Input::KeepoutMask(mask) => {
                self.display.problems.note(inputs::KEEPOUT_MASK, self.maps.set_mask(mask));
            }
            Input::SpeedMask(mask) => {
                self.display.problems.note(inputs::SPEED_MASK, self.maps.set_speed_mask(mask));
            }
            Input::Obstacles(obstacles) if obstacles == self.last_obstacles => {}
            Input::Obstacles(obstacles) => {
                self.last_obstacles = obstacles.clone();
                self.held.obstacles = Some(obstacles);
            }
            Input::Goals(request) => self.hold(request),
            Input::GoalPose { robot, topic, goal } => {
                self.goal_poses += 1;
                self.robots.note_goal(self.node, &robot, topic);
                self.hold(requests::from_pose(robot, topic, goal, self.goal_poses));
            }
            Input::Report(report) => self.report(report),
            Input::Command(call) => self.serve(call),
        }
    }

    fn hold(&mut self, request: msg::FleetGoals) {
        tracing::info!("request {:?} received", request.request_id);
        self.answers.owe(&request.request_id);
        if let Some(missing) = self.maps.missing_at(self.node.now()) {
            tracing::warn!("request {:?} waits for {missing}", request.request_id);
            if self.held.requests.len() >= MAX_HELD {
                let cause = format!("{MAX_HELD} requests are already waiting for {missing}");
                return self.refuse(request.request_id, &cause);
            }
        }
        self.held.requests.push_back(request);
    }

    pub(super) fn request(
        &mut self,
        request: &msg::FleetGoals,
        now: Duration,
    ) -> Result<(), String> {
        let known = |name: &str| {
            self.coordinator.robot(name).cloned().unwrap_or_else(|| self.roster.robot(name))
        };
        let goals = requests::goals(request, self.maps.frame().unwrap_or_default(), known)?;
        self.robots.open(self.node, goals.iter().map(|goal| goal.robot.name.as_str()))?;
        self.coordinator.request(request.request_id.clone(), goals, now.as_secs_f64());
        Ok(())
    }

    pub(super) fn set_obstacles(
        &mut self,
        message: &msg::MovingObstacles,
        now: Duration,
    ) -> Result<(), String> {
        let obstacles = requests::obstacles(message, self.maps.frame().unwrap_or_default(), now)?;
        let seconds = now.as_secs_f64();
        let taken = self.coordinator.set_obstacles(obstacles.clone(), seconds, seconds);
        taken.map_err(|invalid| invalid.to_string())?;
        self.display.set_obstacles(obstacles, now);
        Ok(())
    }

    fn report(&mut self, mut report: msg::Report) {
        let Some(now) = self.now() else { return };
        let mut result = self.maps.frame().map_or(Ok(()), |frame| {
            requests::check_frame("its pose", &report.header.frame_id, frame)
        });
        report.has_pose &= result.is_ok();
        let (report, was_driving) = (report_of(report), self.coordinator.is_driving());
        self.roster.learn_radius(&report, &mut self.coordinator, now.as_secs_f64());
        self.coordinator.report(&report, now.as_secs_f64());
        if self.coordinator.is_driving() && !was_driving && self.safety_margin == 0.0 {
            tracing::warn!(
                "robots are driven with no safety_margin: any tracking error risks contact"
            );
        }
        if self.coordinator.robot(&report.robot).is_some() {
            result = result.and(self.robots.open_for_follower(self.node, &report.robot));
        }
        self.display.problems.note(&format!("the report of {:?}", report.robot), result);
    }

    fn serve(&mut self, call: CommandCall) {
        let result = self.command(&call.message);
        let (success, message) = (result.is_ok(), result.err().unwrap_or_default());
        if let Err(error) = call.respond(FleetCommand::Response { success, message }) {
            tracing::error!("cannot respond on fleet_command: {error}");
        }
    }

    fn command(&mut self, request: &FleetCommand::Request) -> Result<(), String> {
        let command = requests::command(&request.command)?;
        let now = self.catch_up().ok_or_else(|| {
            format!("the planner waits for {}", self.maps.missing_at(None).unwrap_or_default())
        })?;
        let done = self.coordinator.command(command, &request.robots, now.as_secs_f64());
        done.map_err(|unknown| unknown.to_string())?;
        tracing::info!("{} {:?}", request.command, request.robots);
        Ok(())
    }
}
