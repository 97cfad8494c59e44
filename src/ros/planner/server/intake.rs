//! What the server does with each message that comes in.

use super::Server;
use super::held::Errand;
use crate::execution::Command;
use crate::ros::msg;
use crate::ros::planner::inputs::{self, Input};
use crate::ros::planner::requests;
use crate::ros::protocol::report_of;
use r2r::aa_sipp_fleet::srv::{FleetCommand, TaskCommand};
use std::time::Duration;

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
            Input::Goals(request) => self.hold(Errand::Goals(request)),
            Input::GoalPose { robot, topic, goal } => {
                self.goal_poses += 1;
                self.robots.note_goal(self.node, &robot, topic);
                self.hold(Errand::Goals(requests::from_pose(robot, topic, goal, self.goal_poses)));
            }
            Input::Report(report) => self.report(report),
            Input::Command(call) => {
                let done = self.command(&call.message);
                let (success, message) = self.settle(done);
                self.replies.send(call, FleetCommand::Response { success, message });
            }
            Input::TaskCommand(call) => {
                let done = self
                    .get_ready()
                    .and_then(|_| self.desk.command(&call.message, &self.coordinator));
                let (success, message) = self.settle(done);
                self.replies.send(call, TaskCommand::Response { success, message });
            }
        }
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
            let opened = self.robots.open_for_follower(self.node, &report.robot);
            #[cfg(feature = "nav2")]
            let opened =
                opened.and_then(|()| self.desk.open_for_follower(self.node, &report.robot));
            result = result.and(opened);
        }
        self.display.problems.note(&format!("the report of {:?}", report.robot), result);
    }

    /// The `success` and the `message` of a command, once its effect has been saved.
    fn settle(&mut self, done: Result<(), String>) -> (bool, String) {
        self.desk.run(&mut self.coordinator);
        match (done, self.desk.saved()) {
            (Ok(()), Ok(())) => (true, String::new()),
            (Ok(()), Err(cause)) => (true, format!("done, but not saved: {cause}")),
            (Err(cause), _) => (false, cause),
        }
    }

    /// Catches up, or says what the planner waits for.
    fn get_ready(&mut self) -> Result<Duration, String> {
        self.catch_up().ok_or_else(|| {
            format!("the planner waits for {}", self.maps.missing_at(None).unwrap_or_default())
        })
    }

    fn command(&mut self, request: &FleetCommand::Request) -> Result<(), String> {
        let command = requests::command(&request.command)?;
        let now = self.get_ready()?;
        // A goal that came before the command must not take effect after it.
        if matches!(command, Command::Cancel | Command::Remove) {
            self.release_errands(now, false);
        }
        let done = self.coordinator.command(command, &request.robots, now.as_secs_f64());
        done.map_err(|unknown| unknown.to_string())?;
        if command == Command::Cancel {
            self.desk.stand_down(&request.robots);
        }
        tracing::info!("{} {:?}", request.command, request.robots);
        Ok(())
    }
}
