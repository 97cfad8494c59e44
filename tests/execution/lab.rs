//! A simulated fleet to put things to.

use aa_sipp_fleet::execution::{
    Activity, Body, Command, Coordinator, Delays, Event, Follower, FollowerSettings, Goal, Health,
    Limits, Network, Pose, RobotState, Settings, SimulatedRobot, Simulation,
};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{Options, Place, Robot};
use aa_sipp_fleet::verify::verify;
use std::sync::Arc;

pub const RADIUS: f64 = 0.2;
pub const MARGIN: f64 = 0.1;

/// A map from rows of text, the top row first; each `#` is a blocked square metre.
pub fn floor(rows: &[&str]) -> Arc<OccupancyMap> {
    let blocked =
        |column: usize, row: usize| rows[rows.len() - 1 - row / 10].as_bytes()[column / 10] == b'#';
    let (width, height) = (10 * rows[0].len(), 10 * rows.len());
    Arc::new(OccupancyMap::from_fn(width, height, 0.1, Frame::default(), blocked).unwrap())
}

/// An empty room of 10 by 10 metres.
pub fn room() -> Arc<OccupancyMap> {
    floor(&[".........."; 10])
}

/// Two rooms joined by doors at y = 1.5 and y = 5.5.
pub fn two_doors() -> Arc<OccupancyMap> {
    floor(&[
        "....#....",
        ".........",
        "....#....",
        "....#....",
        "....#....",
        ".........",
        "....#....",
    ])
}

pub fn robot(name: &str) -> Robot {
    Robot { max_turn_rate: Some(1.5), ..Robot::new(name, RADIUS, 0.5) }
}

pub fn goal(name: &str, x: f64, y: f64) -> Goal {
    Goal { robot: robot(name), start: None, goal: Place::new(x, y) }
}

pub fn settings() -> Settings {
    let options =
        Options { safety_margin: MARGIN, time_limit: 2.0, threads: 1, ..Options::default() };
    Settings { options, default_robot: robot("default"), ..Settings::default() }
}

pub struct Lab {
    pub simulation: Simulation,
    pub map: Arc<OccupancyMap>,
    pub settings: Settings,
    pub events: Vec<Event>,
    /// Numbers epochs, sessions and requests.
    serial: u64,
}

impl Lab {
    /// Idle robots that have joined.
    pub fn new(map: Arc<OccupancyMap>, robots: &[(&str, f64, f64)]) -> Self {
        let mut lab = Self::empty(map, settings(), Network::default());
        for &(name, x, y) in robots {
            lab.add(robot(name), Pose::new(x, y, 0.0), Delays::none());
        }
        lab.run(2.0);
        lab
    }

    pub fn empty(map: Arc<OccupancyMap>, settings: Settings, network: Network) -> Self {
        let simulation =
            Simulation::new(Coordinator::new(settings.clone(), 1).unwrap(), network, 0.05);
        let mut lab =
            Self { simulation, map: map.clone(), settings, events: Vec::new(), serial: 1 };
        lab.coordinator().set_map(map, 0.0);
        lab
    }

    pub fn add(&mut self, robot: Robot, pose: Pose, delays: Delays) {
        let follower = self.follower(&robot);
        self.simulation.add(robot, Body::new(pose, Limits::default(), delays), follower, 1e-4);
    }

    pub fn restart_follower(&mut self, name: &str) {
        let robot = self.robot(name).robot.clone();
        self.robot(name).follower = Some(self.follower(&robot));
    }

    pub fn restart_planner(&mut self) {
        self.simulation.coordinator = None;
        self.simulation.step();
        self.serial += 1;
        let mut coordinator = Coordinator::new(self.settings.clone(), self.serial).unwrap();
        coordinator.set_map(self.map.clone(), self.now());
        self.simulation.coordinator = Some(coordinator);
    }

    pub fn set_map(&mut self, map: Arc<OccupancyMap>) -> bool {
        let now = self.now();
        self.map = map.clone();
        self.coordinator().set_map(map, now)
    }

    pub fn now(&self) -> f64 {
        self.simulation.now()
    }

    pub fn coordinator(&mut self) -> &mut Coordinator {
        self.simulation.coordinator.as_mut().unwrap()
    }

    pub fn robot(&mut self, name: &str) -> &mut SimulatedRobot {
        self.simulation.robots.iter_mut().find(|robot| robot.robot.name == name).unwrap()
    }

    pub fn position(&self, name: &str) -> Point {
        let robot = self.simulation.robots.iter().find(|robot| robot.robot.name == name);
        robot.unwrap().body.pose().position
    }

    pub fn states(&self) -> Vec<RobotState> {
        self.simulation.coordinator.as_ref().map_or(Vec::new(), |c| c.states(self.now()))
    }

    pub fn state(&self, name: &str) -> RobotState {
        self.states().into_iter().find(|state| state.name == name).unwrap()
    }

    pub fn health(&self, name: &str) -> Health {
        let index = self.states().iter().position(|state| state.name == name).unwrap();
        self.simulation.coordinator.as_ref().unwrap().health(self.now()).swap_remove(index)
    }

    /// Whether the robot's claim holds its disc at `place`.
    pub fn claims(&self, name: &str, place: Point) -> bool {
        self.health(name).claim.covers(place, RADIUS)
    }

    /// Moves a robot by hand.
    pub fn shove(&mut self, name: &str, x: f64, y: f64) {
        let Pose { position, yaw } = self.robot(name).body.pose();
        self.robot(name).body.set_pose(Pose::new(position.x + x, position.y + y, yaw));
    }

    /// Sends a request and returns its id.
    pub fn request(&mut self, goals: Vec<Goal>) -> String {
        self.serial += 1;
        let (id, now) = (self.serial.to_string(), self.now());
        self.coordinator().request(id.clone(), goals, now);
        id
    }

    pub fn send(&mut self, goals: &[(&str, f64, f64)]) {
        self.request(goals.iter().map(|&(name, x, y)| goal(name, x, y)).collect());
    }

    pub fn command(&mut self, command: Command, name: &str) {
        let now = self.now();
        self.coordinator().command(command, &[name.to_owned()], now).unwrap();
    }

    pub fn run(&mut self, seconds: f64) {
        let end = self.now() + seconds;
        self.run_until(seconds + 1.0, |lab| lab.now() >= end);
    }

    #[track_caller]
    pub fn run_until(&mut self, seconds: f64, condition: impl Fn(&Self) -> bool) {
        let end = self.now() + seconds;
        while !condition(self) {
            assert!(self.now() < end, "still waiting at {end:.1} s:\n{}", self.summary());
            self.simulation.step();
            self.events
                .extend(self.simulation.coordinator.iter_mut().flat_map(Coordinator::events));
        }
    }

    #[track_caller]
    pub fn wait_for(&mut self, name: &str, activity: Activity) {
        self.run_until(120.0, |lab| lab.state(name).activity == activity);
    }

    /// Runs until the robots are at these goals, and checks that nothing has touched.
    #[track_caller]
    pub fn finish_at(&mut self, goals: &[(&str, f64, f64)]) {
        for &(name, x, y) in goals {
            self.wait_for(name, Activity::Arrived);
            let position = self.position(name);
            assert!((position - Point::new(x, y)).norm() < 0.03, "{name} is at {position}");
        }
        self.assert_no_contact();
    }

    #[track_caller]
    pub fn assert_no_contact(&self) {
        verify(&self.map, &self.simulation.trace()).unwrap();
    }

    /// The robots that were planned without a request naming them.
    pub fn replanned(&self) -> Vec<&str> {
        let plans = self.events.iter().filter_map(|event| match event {
            Event::Planned { request_id: None, plan, .. } => Some(plan),
            _ => None,
        });
        plans.flat_map(|plan| &plan.robots).map(|entry| entry.robot.name.as_str()).collect()
    }

    fn follower(&mut self, robot: &Robot) -> Follower {
        self.serial += 1;
        let max_turn_rate = robot.max_turn_rate.unwrap();
        let limits = Limits { max_speed: robot.max_speed, max_turn_rate, ..Limits::default() };
        let settings =
            FollowerSettings { radius: Some(robot.radius), limits, ..Default::default() };
        Follower::new(&robot.name, settings, self.serial).unwrap()
    }

    fn summary(&self) -> String {
        let line = |s: RobotState| {
            let RobotState { name, activity, waiting_for, detail, remaining, .. } = s;
            format!(
                "{name} at {:.3}: {activity:?} {waiting_for:?} {detail}, {remaining:.3} m left\n",
                s.pose.position
            )
        };
        self.states().into_iter().map(line).collect()
    }
}
