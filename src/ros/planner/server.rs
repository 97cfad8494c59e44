//! Passes messages to the coordinator, and publishes what it decides.

use super::answers::{Answers, fleet_plan};
use super::display::Display;
use super::inputs::{self, CommandCall, Input, Sender};
use super::maps::Maps;
use super::requests;
use super::robot_topics::RobotTopics;
use super::settings::NodeSettings;
use crate::execution::{CLOCK_JITTER, Command, Coordinator, Event, Job, Outcome};
use crate::fleet;
use crate::model::{Request, Robot};
use crate::ros::convert::{header, time_after};
use crate::ros::protocol::{grant_message, report_of};
use crate::ros::{Error, Node, Result, msg};
use r2r::aa_sipp_fleet::srv::FleetCommand;
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::Header;
use std::collections::VecDeque;
use std::time::Duration;

/// ROS time between grants.
const GRANT_PERIOD: Duration = Duration::from_millis(45);
/// The most requests that wait for the map or the clock.
const MAX_HELD: usize = 1000;

/// Input that cannot be used until there is a map and a time.
#[derive(Default)]
struct Held {
    requests: VecDeque<msg::FleetGoals>,
    obstacles: Option<msg::MovingObstacles>,
    outcome: Option<Outcome>,
}

pub struct Server<'a> {
    node: &'a Node,
    coordinator: Coordinator,
    default_robot: Robot,
    safety_margin: f64,
    maps: Maps,
    answers: Answers,
    robots: RobotTopics,
    display: Display,
    held: Held,
    last_obstacles: msg::MovingObstacles,
    last_update: Duration,
    goal_poses: u64,
}

impl<'a> Server<'a> {
    pub fn new(node: &'a Node, settings: NodeSettings, inputs: Sender) -> Result<Self> {
        let default_robot = settings.fleet.default_robot.clone();
        let safety_margin = settings.fleet.options.safety_margin;
        let cell_size = fleet::cell_size(&Request::default(), &settings.fleet.options);
        let coordinator = Coordinator::new(settings.fleet, fastrand::u64(1..))
            .map_err(|e| Error::Input(format!("the parameter {} {}", e.field, e.problem)))?;
        let mut endpoints = node.lock();
        inputs::subscribe(&mut endpoints, &inputs)?;
        Ok(Self {
            node,
            coordinator,
            default_robot,
            safety_margin,
            maps: Maps::new(settings.rule, settings.wait_for_keepout_mask),
            answers: Answers::open(&mut endpoints)?,
            robots: RobotTopics::new(inputs, settings.max_robot_topics),
            display: Display::open(&mut endpoints, cell_size)?,
            held: Held::default(),
            last_obstacles: Default::default(),
            last_update: Duration::ZERO,
            goal_poses: 0,
        })
    }

    pub fn take(&mut self, input: Input) {
        match input {
            Input::Map(map) => {
                let has_robots =
                    !self.coordinator.states(self.last_update.as_secs_f64()).is_empty();
                self.display.problems.note(inputs::MAP, self.maps.set_map(map, has_robots));
                if let Err(cause) = self.maps.drop_foreign_mask() {
                    self.display.problems.note(inputs::KEEPOUT_MASK, Err(cause));
                }
            }
            Input::KeepoutMask(mask) => {
                self.display.problems.note(inputs::KEEPOUT_MASK, self.maps.set_mask(mask));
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

    pub fn commit(&mut self, outcome: Outcome) {
        self.held.outcome = Some(outcome);
    }

    /// Acts on all that was taken in. Returns the planning that is now to be done, if any.
    pub fn step(&mut self) -> Option<Job> {
        let now = self.catch_up()?;
        let job = self.coordinator.prepare(now.as_secs_f64());
        self.publish_events();
        job
    }

    pub fn show(&mut self) {
        self.display.show(self.node, &self.coordinator, &self.maps, self.node.now());
        if self.answers.owed().is_none() {
            self.robots.sweep(self.node, |name| self.coordinator.robot(name).is_some());
        }
    }

    /// Ends the planning that is under way.
    pub fn interrupt(&mut self) {
        self.coordinator.interrupt();
    }

    /// Stops every robot and answers every request.
    pub fn close(&mut self) {
        if let Some(now) = self.catch_up() {
            self.coordinator.command(Command::Pause, &[], now.as_secs_f64()).ok();
            self.update(now);
            self.publish_events();
        }
        while let Some(request_id) = self.answers.owed().cloned() {
            self.refuse(request_id, "the planner is shutting down");
        }
    }

    /// Hands the coordinator what was held back, and returns the time, if it has all it needs.
    fn catch_up(&mut self) -> Option<Duration> {
        let now = self.node.now()?;
        if now < self.last_update || now >= self.last_update + GRANT_PERIOD {
            self.update(now);
        }
        if let Some(map) = self.maps.take_change() {
            let size =
                format!("{} x {} pixels of {} m", map.width(), map.height(), map.resolution());
            if self.coordinator.set_map(map, now.as_secs_f64()) {
                tracing::info!("new map: {size}");
                self.display.map_changed();
            }
        }
        self.coordinator.planner()?;
        if let Some(obstacles) = self.held.obstacles.take() {
            let taken = self.set_obstacles(&obstacles, now);
            self.display.problems.note(inputs::MOVING_OBSTACLES, taken);
        }
        if let Some(outcome) = self.held.outcome.take() {
            self.coordinator.commit(outcome, now.as_secs_f64());
        }
        while let Some(request) = self.held.requests.pop_front() {
            if let Err(cause) = self.request(&request, now) {
                self.refuse(request.request_id, &cause);
            }
        }
        // Opening topics for many new robots takes a while.
        self.node.now()
    }

    fn update(&mut self, now: Duration) {
        if now.as_secs_f64() < self.last_update.as_secs_f64() - CLOCK_JITTER {
            tracing::warn!("the clock jumped back: all plans and moving obstacles are void");
            self.last_obstacles = Default::default();
            self.display.set_obstacles(Vec::new(), now);
        }
        self.last_update = now;
        for grant in self.coordinator.update(now.as_secs_f64()) {
            self.robots.publish_grant(&grant_message(&grant, self.header(now)));
        }
        self.publish_events();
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

    fn request(&mut self, request: &msg::FleetGoals, now: Duration) -> Result<(), String> {
        let known = |name: &str| self.coordinator.robot(name).unwrap_or(&self.default_robot);
        let goals = requests::goals(request, self.maps.frame().unwrap_or_default(), known)?;
        self.robots.open(self.node, goals.iter().map(|goal| goal.robot.name.as_str()))?;
        self.coordinator.request(request.request_id.clone(), goals, now.as_secs_f64());
        Ok(())
    }

    fn set_obstacles(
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
        let Some(now) = self.node.now() else { return };
        let mut result = self.maps.frame().map_or(Ok(()), |frame| {
            requests::check_frame("its pose", &report.header.frame_id, frame)
        });
        report.has_pose &= result.is_ok();
        let (report, was_driving) = (report_of(report), self.coordinator.is_driving());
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

    fn publish_events(&mut self) {
        for event in self.coordinator.events() {
            match event {
                Event::Planned { request_id, start, plan } => {
                    let (unasked, id) = (request_id.is_none(), request_id.unwrap_or_default());
                    let answer =
                        fleet_plan(id, &plan, self.header(time_after(Duration::ZERO, start)));
                    for robot in &answer.robots {
                        self.robots.publish_path(&robot.name, &robot.path);
                    }
                    self.answers.send(&answer, unasked);
                    self.display.set_cell_size(plan.cell_size);
                }
                Event::Refused { request_id, reason } => self.refuse(request_id, &reason),
                Event::Superseded { request_id, by } => {
                    let message = format!("superseded by request {by:?}");
                    self.answers.decline(request_id, message, self.header_now());
                }
                Event::Withdrawn { robot } => {
                    self.robots.publish_path(
                        &robot,
                        &Path { header: self.header_now(), poses: Vec::new() },
                    );
                }
            }
        }
    }

    fn refuse(&mut self, request_id: String, cause: &str) {
        self.answers.decline(request_id, format!("refused: {cause}"), self.header_now());
    }

    fn header(&self, time: Duration) -> Header {
        header(self.maps.frame().unwrap_or_default(), time)
    }

    fn header_now(&self) -> Header {
        self.header(self.node.now().unwrap_or_default())
    }
}
