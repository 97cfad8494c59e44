//! Passes messages to the coordinator, and publishes what it decides.

mod held;
mod intake;

use super::answers::{Answers, fleet_plan};
use super::clock::StepWatch;
use super::display::Display;
use super::frames::Frames;
use super::inputs::{self, Sender};
use super::maps::Maps;
use super::robot_topics::RobotTopics;
use super::roster::Roster;
use super::settings::NodeSettings;
use super::tasks::Desk;
use crate::execution::{CLOCK_RESET, Command, Coordinator, Event, Job, Outcome};
use crate::fleet;
use crate::model::Request;
use crate::ros::convert::{header, stamp, time_after, time_of, timed_path};
use crate::ros::protocol::grant_message;
use crate::ros::replies::Replies;
use crate::ros::{Error, Node, Result, msg};
use held::{Errand, HeldErrand};
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::Header;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// ROS time between grants.
const GRANT_PERIOD: Duration = Duration::from_millis(45);

const SHUTTING_DOWN: &str = "the planner is shutting down";

/// Input that cannot be used until there is a map and a time.
#[derive(Default)]
struct Held {
    errands: VecDeque<HeldErrand>,
    obstacles: Option<msg::MovingObstacles>,
    outcome: Option<Outcome>,
}

pub struct Server<'a> {
    node: &'a Node,
    coordinator: Coordinator,
    roster: Roster,
    /// Whether the coordinator has the roster, which it gets with its first time.
    is_enrolled: bool,
    /// `None` in simulated time, which has no pace of its own.
    steps: Option<StepWatch>,
    safety_margin: f64,
    maps: Maps,
    frames: Frames,
    desk: Desk,
    answers: Answers,
    replies: Replies,
    robots: RobotTopics,
    display: Display,
    held: Held,
    last_obstacles: msg::MovingObstacles,
    last_update: Duration,
    goal_poses: u64,
}

impl<'a> Server<'a> {
    pub fn new(node: &'a Node, settings: NodeSettings, inputs: Sender) -> Result<Self> {
        let safety_margin = settings.fleet.options.safety_margin;
        let cell_size = fleet::cell_size(&Request::default(), &settings.fleet.options);
        let coordinator =
            Coordinator::with_policy(settings.fleet, settings.policy, fastrand::u64(1..))
                .map_err(|e| Error::Input(format!("the parameter {} {}", e.field, e.problem)))?;
        let mut endpoints = node.lock();
        inputs::subscribe(&mut endpoints, &inputs)?;
        #[cfg_attr(not(feature = "nav2"), allow(unused_mut))]
        let mut desk = Desk::open(&mut endpoints, settings.tasks)?;
        #[cfg(feature = "nav2")]
        desk.open_for_roster(&mut endpoints, &settings.roster)?;
        Ok(Self {
            node,
            coordinator,
            roster: settings.roster,
            is_enrolled: false,
            steps: (!settings.use_sim_time).then(StepWatch::default),
            safety_margin,
            maps: Maps::new(settings.maps),
            frames: Frames::new(),
            desk,
            replies: Replies::default(),
            answers: Answers::open(&mut endpoints)?,
            robots: RobotTopics::new(inputs, settings.max_robot_topics),
            display: Display::open(&mut endpoints, cell_size, settings.wait_limits)?,
            held: Held::default(),
            last_obstacles: Default::default(),
            last_update: Duration::ZERO,
            goal_poses: 0,
        })
    }

    pub fn commit(&mut self, outcome: Outcome) {
        self.held.outcome = Some(outcome);
    }

    /// Acts on all that was taken in. Returns the planning that is now to be done, if any.
    pub fn step(&mut self) -> Option<Job> {
        self.take_tasks();
        let now = self.catch_up();
        self.desk.keep_up(&mut self.coordinator);
        let now = now?;
        let job = self.coordinator.prepare(now.as_secs_f64());
        self.publish_events();
        job
    }

    fn take_tasks(&mut self) {
        for application in self.desk.listen(&stamp(self.node.now().unwrap_or_default())) {
            self.hold(Errand::Task(application));
        }
    }

    pub fn show(&mut self) {
        let now = self.now();
        self.replies.retry();
        self.desk.show(&self.coordinator, self.header(now.unwrap_or_default()));
        self.display.problems.note("changes to the state file", self.desk.saved());
        self.display.show(self.node, &self.coordinator, &self.maps, now);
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
        self.take_tasks();
        let now = self.catch_up();
        self.desk.run(&mut self.coordinator);
        while let Some((errand, _)) = self.held.errands.pop_front() {
            self.turn_down(errand, SHUTTING_DOWN);
        }
        // The pause is not an operator's, so it is not saved.
        self.desk.close();
        if let Some(now) = now {
            self.coordinator.command(Command::Pause, &[], now.as_secs_f64()).ok();
            self.update(now);
            self.publish_events();
        }
        while let Some(request_id) = self.answers.owed().cloned() {
            self.refuse(request_id, SHUTTING_DOWN);
        }
    }

    /// After [`close`](Self::close), hands out the results that clients still ask for.
    pub fn linger(&mut self) {
        for application in self.desk.listen(&Default::default()) {
            self.desk.refuse(&application, SHUTTING_DOWN);
        }
    }

    /// The ROS time. Every time that the coordinator is given is read here.
    fn now(&mut self) -> Option<Duration> {
        let (before, now, after) = (Instant::now(), self.node.now()?, Instant::now());
        if let Some(seconds) = self.steps.as_mut().and_then(|it| it.step(now, [before, after])) {
            tracing::warn!("the system clock was stepped by {seconds:+.3} s");
            // Robots that follow timed paths go by the clock, so for them the step is real.
            if self.coordinator.is_driving() {
                self.coordinator.clock_stepped(seconds);
                self.display.clock_stepped(seconds);
                self.last_update = time_after(self.last_update, seconds);
            }
        }
        if !std::mem::replace(&mut self.is_enrolled, true) {
            let enrolled = self.roster.enrol(&mut self.coordinator, now.as_secs_f64());
            let opened = self.robots.open(self.node, self.roster.names());
            self.display.problems.note("the roster", enrolled.and(opened));
            self.desk.start(&mut self.coordinator, now.as_secs_f64());
        }
        Some(now)
    }

    /// Hands the coordinator what was held back, and returns the time, if it has all it needs.
    fn catch_up(&mut self) -> Option<Duration> {
        self.frames.listen();
        let now = self.now()?;
        if now < self.last_update || now >= self.last_update + GRANT_PERIOD {
            self.update(now);
        }
        if let Some(site) = self.maps.take_change() {
            let map = site.map();
            let size =
                format!("{} x {} pixels of {} m", map.width(), map.height(), map.resolution());
            if self.coordinator.set_site(&site, now.as_secs_f64()) {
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
        self.release_errands(now, true);
        // Opening topics for many new robots takes a while.
        self.now()
    }

    fn update(&mut self, now: Duration) {
        if now.as_secs_f64() < self.last_update.as_secs_f64() - CLOCK_RESET {
            tracing::warn!("the clock jumped back: all plans and moving obstacles are void");
            self.last_obstacles = Default::default();
            self.frames.reset();
            self.display.set_obstacles(Vec::new(), now);
        }
        self.last_update = now;
        for (grant, guidance) in self.coordinator.update_guided(now.as_secs_f64()) {
            let grant = grant_message(&grant, self.header(now));
            self.robots.publish_grant(&grant, guidance.as_ref());
        }
        // A stop lasts at least from one grant to the next, so none escapes the log.
        if self.coordinator.is_driving() {
            self.display.watch(&self.coordinator, now);
        }
        self.publish_events();
    }

    fn publish_events(&mut self) {
        // Before the answer, so that whoever acts on that finds paths which are safe together.
        if let Some((start, plan)) = self.coordinator.retimed() {
            let header = self.header(time_after(Duration::ZERO, start));
            for entry in &plan.robots {
                let path = timed_path(&entry.trajectory, time_of(&header.stamp), &header);
                self.robots.publish_path(&entry.robot.name, &path);
            }
        }
        let events = self.coordinator.events();
        // A goal is saved before it is answered.
        if events.iter().any(|it| matches!(it, Event::Planned { request_id: Some(_), .. })) {
            self.desk.run(&mut self.coordinator);
        }
        for event in events {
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
