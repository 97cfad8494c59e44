//! A coordinator, followers and simulated drives, stepped together.

use super::imperfections::Stream;
use super::network::Channel;
use super::recording::Recording;
use super::{Body, Imperfections, Localizer, Network};
use crate::execution::{Coordinator, Follower, Grant, Guidance, Halt, Outcome, Report};
use crate::model::{InvalidInput, Plan, Robot, RobotPlan, Status};
use fastrand::Rng;
use std::collections::HashMap;
use std::iter::repeat_n;

/// A simulated robot with its follower.
pub struct SimulatedRobot {
    /// What the trace says that it is.
    pub robot: Robot,
    /// Its drive.
    pub body: Body,
    /// With `None` the follower has died, and the drive gets no commands.
    pub follower: Option<Follower>,
    /// Whether the follower gets poses.
    pub is_localized: bool,
    /// Where its poses come from.
    pub localizer: Localizer,
    /// Whether its reports and grants get through. Those already on their way still arrive.
    pub is_connected: bool,
    /// Why its follower kept it still when it last reported.
    pub(super) reported_halt: Option<Halt>,
    index: usize,
    /// The chance that a report or grant is doubled, and the numbers that decide it.
    doubling: (f64, Rng),
    recording: Recording,
}

impl SimulatedRobot {
    /// Gives its localizer, its base and its messages these faults from now on.
    pub fn set_imperfections(&mut self, imperfections: &Imperfections) -> Result<(), InvalidInput> {
        self.localizer.set_imperfections(imperfections, self.index)?;
        self.body.set_imperfections(imperfections, self.index)?;
        self.doubling =
            (imperfections.doubling, imperfections.random(self.index, Stream::Messages));
        Ok(())
    }

    /// How many copies of a message from or to this robot enter the network.
    fn copies(&mut self) -> usize {
        let (chance, random) = &mut self.doubling;
        if self.is_connected { 1 + usize::from(random.f64() < *chance) } else { 0 }
    }
}

/// A whole fleet on one clock. Any part may be changed or replaced between two steps.
pub struct Simulation {
    /// With `None` the planner has died.
    pub coordinator: Option<Coordinator>,
    /// In the order in which they were added.
    pub robots: Vec<SimulatedRobot>,
    /// What lies between the planner and the followers.
    pub network: Network,
    /// Seconds that the fleet drives on during each planning job.
    pub planning_time: f64,
    indices: HashMap<String, usize>,
    reports: Channel<Report>,
    grants: Channel<(Grant, Option<Guidance>)>,
    job: Option<(f64, Outcome)>,
    steps: i64,
    skipped: f64,
    step: f64,
}

impl Simulation {
    /// A simulation with no robots, at time 0, that advances by `step` seconds.
    pub fn new(coordinator: Coordinator, network: Network, step: f64) -> Self {
        Self {
            coordinator: Some(coordinator),
            robots: Vec::new(),
            network,
            planning_time: 0.0,
            indices: HashMap::new(),
            reports: Channel::new(network.seed),
            grants: Channel::new(!network.seed),
            job: None,
            steps: 0,
            skipped: 0.0,
            step,
        }
    }

    /// Starts the clock `steps` before time 0, for the followers to join.
    pub(super) fn begin_early(&mut self, steps: i64) {
        self.steps = -steps;
    }

    /// Adds a robot. Its trace is exact to `tolerance` metres.
    pub fn add(&mut self, robot: Robot, body: Body, follower: Follower, tolerance: f64) {
        let recording = Recording::new(body.pose(), tolerance);
        self.indices.insert(robot.name.clone(), self.robots.len());
        self.robots.push(SimulatedRobot {
            robot,
            body,
            follower: Some(follower),
            is_localized: true,
            localizer: Localizer::default(),
            is_connected: true,
            reported_halt: None,
            index: self.robots.len(),
            doubling: (0.0, Rng::with_seed(0)),
            recording,
        });
    }

    /// Seconds since time 0.
    pub fn now(&self) -> f64 {
        self.steps as f64 * self.step + self.skipped
    }

    /// Lets `seconds` pass at once for a fleet that is at rest. No follower notices.
    pub(super) fn skip(&mut self, seconds: f64) {
        self.skipped += seconds;
        self.coordinator.iter_mut().for_each(|coordinator| coordinator.clock_stepped(seconds));
    }

    /// One round: poses, reports, planning, grants, commands and motion.
    pub fn step(&mut self) {
        let (now, on_robots) = (self.now(), self.steps as f64 * self.step);
        for robot in &mut self.robots {
            let poses = robot.localizer.step(robot.body.pose(), on_robots);
            let Some(follower) = &mut robot.follower else { continue };
            if robot.is_localized {
                poses.into_iter().for_each(|(pose, stamp)| follower.observe(pose, stamp));
            }
            let report = follower.report(on_robots);
            robot.reported_halt = follower.halt_reason(on_robots);
            for report in repeat_n(report, robot.copies()) {
                self.reports.send(report, &self.network, now);
            }
        }
        self.coordinate(now);
        for (grant, guidance) in self.grants.receive(now) {
            let robot = self.indices.get(&grant.robot).map(|&index| &mut self.robots[index]);
            if let Some(follower) = robot.and_then(|robot| robot.follower.as_mut()) {
                follower.receive_guided(&grant, guidance.as_ref(), on_robots);
            }
        }
        self.steps += 1;
        let end = self.now();
        for robot in &mut self.robots {
            match &mut robot.follower {
                Some(follower) => robot.body.step_omni(follower.drive_omni(on_robots), self.step),
                None => robot.body.coast(self.step),
            }
            robot.recording.add(robot.body.pose(), now, end);
        }
    }

    /// When any robot last moved.
    pub fn last_motion(&self) -> f64 {
        self.robots.iter().map(|robot| robot.recording.end()).fold(0.0, f64::max)
    }

    /// The poses that the robots have really taken, in the form of a plan.
    pub fn trace(&self) -> Plan {
        let entry = |robot: &SimulatedRobot| RobotPlan {
            robot: robot.robot.clone(),
            status: Status::Planned,
            message: String::new(),
            trajectory: robot.recording.trajectory(),
        };
        Plan { robots: self.robots.iter().map(entry).collect(), ..Plan::default() }
    }

    /// Drops the trace so far, which would grow for as long as the robots move.
    pub(crate) fn forget_trace(&mut self) {
        self.robots.iter_mut().for_each(|robot| robot.recording.forget());
    }

    fn coordinate(&mut self, now: f64) {
        let reports: Vec<Report> = self.reports.receive(now).collect();
        let Some(coordinator) = &mut self.coordinator else {
            self.job = None;
            return;
        };
        reports.iter().for_each(|report| coordinator.report(report, now));
        if self.job.is_none() {
            self.job = coordinator.prepare(now).map(|job| (now + self.planning_time, job.run()));
        }
        if let Some((_, outcome)) = self.job.take_if(|(due, _)| *due <= now) {
            coordinator.commit(outcome, now);
        }
        for grant in coordinator.update_guided(now) {
            let robot =
                self.indices.get(&grant.0.robot).and_then(|&index| self.robots.get_mut(index));
            for grant in repeat_n(grant, robot.map_or(1, SimulatedRobot::copies)) {
                self.grants.send(grant, &self.network, now);
            }
        }
    }
}
