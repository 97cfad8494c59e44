//! A simulated lab: its floor, its robots and its operator.

use super::super::super::Result;
use super::judge::{Fault, Judge, Kind};
use super::shift::Work;
use super::{TROUBLE, seeds};
use crate::execution::{
    Body, Command, Coordinator, Delays, Follower, FollowerSettings, Goal, Imperfections, Limits,
    Network, Pose, RobotState, Settings, Simulation, Trial,
};
use crate::geometry::Point;
use crate::map::OccupancyMap;
use crate::model::{MovingObstacle, Options, Place, Policy};
use fastrand::Rng;
use std::sync::Arc;

/// What has been done to one robot.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trouble {
    /// Its localizer is frozen or has jumped, until this time.
    pub false_pose_until: Option<f64>,
    /// Since then its follower has been restarted, and the planner.
    pub restarts: [bool; 2],
    pub is_removed: bool,
    pub is_paused: bool,
    pub is_carried_off: bool,
    /// When it was shoved or put down, if its claim has not caught up yet.
    pub moved_at: Option<f64>,
}

pub(super) struct Lab {
    pub simulation: Simulation,
    pub random: Rng,
    pub judge: Judge,
    pub settings: Settings,
    policy: Policy,
    pub has_roster: bool,
    /// The map without any crate.
    pub floor: Arc<OccupancyMap>,
    pub map: Arc<OccupancyMap>,
    /// Their time 0 is the simulation's.
    pub obstacles: Vec<MovingObstacle>,
    /// Each robot's newest goal.
    pub goals: Vec<Goal>,
    pub spare_places: Vec<Point>,
    pub troubles: Vec<Trouble>,
    pub planner_started: f64,
    /// The tasks of a long shift.
    pub work: Option<Work>,
    /// Numbers epochs, sessions and requests.
    serial: u64,
}

impl Lab {
    /// Three to fourteen robots on a bad network. Every other seed has imperfect robots, and one in
    /// four has no roster.
    pub fn seeded(seed: u64) -> Result<Self> {
        let mut random = Rng::with_seed(seed);
        let trial = Trial::seeded(seed, random.usize(3..=14))?;
        let mut lab = Self::new(seed, trial, TROUBLE, random)?;
        lab.start_planner();
        Ok(lab)
    }

    /// The fleet of `trial`, which has delays for so many seconds. Its planner is yet to be started.
    pub fn new(seed: u64, trial: Trial, delay_time: f64, mut random: Rng) -> Result<Self> {
        let policy = seeds::policy(&trial, seed);
        let Trial { map, request, options, spare_places } = trial;
        let options = Options { threads: 1, time_limit: 2.0, ..options };
        let policy = Policy { options: options.clone(), ..policy };
        let settings = Settings { options, ..Settings::default() };
        let network = Network { loss: 0.3 * random.f64(), latency: 0.3 * random.f64(), seed };
        let mut simulation = Simulation::new(Coordinator::new(settings.clone(), 1)?, network, 0.05);
        simulation.planning_time = [0.0, 0.1, 1.0][random.usize(..3)];
        let imperfections = imperfections(seed, settings.options.safety_margin, &mut random);

        let mut goals = Vec::new();
        for (index, task) in request.tasks.into_iter().enumerate() {
            let pose = Pose { position: task.start.position, yaw: task.start.yaw.unwrap_or(0.0) };
            let body = Body::new(pose, Limits::default(), Delays::seeded(seed, index, delay_time))
                .with_profile(&policy.profiles.of(&task.robot.name));
            let goal = Goal { robot: task.robot, start: None, goal: task.goal };
            simulation.add(goal.robot.clone(), body, follower(&goal, 1)?, 0.1);
            simulation.robots[index].set_imperfections(&imperfections)?;
            goals.push(goal);
        }
        Ok(Self {
            simulation,
            judge: Judge::new(goals.len()),
            settings,
            policy,
            has_roster: random.u8(..4) > 0,
            random,
            floor: map.clone(),
            map,
            obstacles: Vec::new(),
            troubles: vec![Trouble::default(); goals.len()],
            goals,
            spare_places,
            planner_started: 0.0,
            work: None,
            serial: 1,
        })
    }

    pub fn now(&self) -> f64 {
        self.simulation.now()
    }

    pub fn position(&self, robot: usize) -> Point {
        self.simulation.robots[robot].body.pose().position
    }

    /// Starts a planner, which gets the map and the obstacles from their latched topics.
    pub fn start_planner(&mut self) {
        self.serial += 1;
        self.planner_started = self.now();
        self.simulation.coordinator =
            Coordinator::with_policy(self.settings.clone(), self.policy.clone(), self.serial).ok();
        if let Some(coordinator) = self.simulation.coordinator.as_mut().filter(|_| self.has_roster)
        {
            for goal in &self.goals {
                coordinator.expect(goal.robot.clone(), false, self.planner_started).ok();
            }
        }
        self.publish_surroundings();
    }

    pub fn publish_surroundings(&mut self) {
        let now = self.now();
        if let Some(coordinator) = &mut self.simulation.coordinator {
            coordinator.set_map(self.map.clone(), now);
            coordinator.set_obstacles(self.obstacles.clone(), 0.0, now).ok();
        }
    }

    pub fn start_follower(&mut self, robot: usize) {
        self.serial += 1;
        self.simulation.robots[robot].follower = follower(&self.goals[robot], self.serial).ok();
    }

    /// Gives an order, and returns whether the planner took it.
    pub fn command(&mut self, command: Command, robot: usize) -> bool {
        let (now, name) = (self.now(), self.goals[robot].robot.name.clone());
        let coordinator = self.simulation.coordinator.as_mut();
        let is_taken = coordinator.is_some_and(|it| it.command(command, &[name], now).is_ok());
        if is_taken && matches!(command, Command::Cancel | Command::Remove) {
            self.judge.drop_goal(robot);
        }
        is_taken
    }

    /// Sends the robots their goals, each with the same `start`.
    pub fn send_goals(&mut self, robots: &[usize], start: Option<Place>) {
        self.serial += 1;
        let (id, now) = (self.serial.to_string(), self.now());
        let goals = robots.iter().map(|&robot| Goal { start, ..self.goals[robot].clone() });
        if let Some(coordinator) = &mut self.simulation.coordinator {
            let goals: Vec<Goal> = goals.collect();
            self.judge.expect_answer(&id, robots.iter().copied().zip(&goals));
            coordinator.request(id, goals, now);
        }
    }

    pub fn send_all_goals(&mut self) {
        let present = (0..self.goals.len()).filter(|&robot| !self.troubles[robot].is_carried_off);
        self.send_goals(&present.collect::<Vec<_>>(), None);
    }

    pub fn step(&mut self) -> std::result::Result<(), Fault> {
        self.end_false_poses(self.now());
        self.dispatch()?;
        self.simulation.step();
        self.judge_step()
    }

    pub fn run_for(&mut self, seconds: f64) -> std::result::Result<(), Fault> {
        let end = self.now() + seconds;
        while self.now() < end {
            self.step()?;
        }
        Ok(())
    }

    /// Runs until every request has its answer and every goal has ended.
    pub fn finish(&mut self, seconds: f64) -> std::result::Result<(), Fault> {
        let end = self.now() + seconds;
        while !self.judge.has_nothing_open() {
            if self.now() > end {
                return Err(Fault::new(Kind::Unfinished, "a goal or a request is still open"));
            }
            self.step()?;
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        let states = self.simulation.coordinator.iter().flat_map(|it| it.states(self.now()));
        let line = |RobotState { name, pose, activity, waiting_for, detail, remaining, .. }| {
            let (x, y, other) = (pose.position.x, pose.position.y, waiting_for.unwrap_or_default());
            format!(
                "  {name} at ({x:.3}, {y:.3}), {remaining:.3} m to go: {activity:?} {other} {detail}\n"
            )
        };
        states.map(line).collect()
    }
}

fn follower(goal: &Goal, session: u64) -> Result<Follower> {
    let robot = &goal.robot;
    let limits = Limits { max_speed: robot.max_speed, ..Limits::default() };
    let settings = FollowerSettings { radius: Some(robot.radius), limits, ..Default::default() };
    Ok(Follower::new(&robot.name, settings, session)?)
}

/// None for an even seed. Noise is at most a fifth of the margin, as 2 cm is of 0.1 m.
fn imperfections(seed: u64, margin: f64, random: &mut Rng) -> Imperfections {
    if seed.is_multiple_of(2) {
        return Imperfections::default();
    }
    let share = random.f64();
    Imperfections {
        position_noise: share * margin / 5.0,
        yaw_noise: share * margin / 5.0,
        pose_rate: [5.0, 10.0, 20.0, 100.0][random.usize(..4)],
        pose_latency: 0.2 * random.f64(),
        command_lag: 0.05 * random.f64(),
        wheel_slip: 0.03 * random.f64(),
        doubling: 0.1,
        seed,
        ..Imperfections::default()
    }
}
