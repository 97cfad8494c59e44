//! Random scenes in the paper's model, and the planner's first stages run on them alone.

use crate::fleet::grids::Grids;
use crate::fleet::prioritized;
use crate::fleet::problem::Problem;
use crate::fleet::schedule::Protection;
use crate::fleet::worker::Worker;
use crate::geometry::{Motion, Point};
use crate::map::{Frame, OccupancyMap, Walls};
use crate::model::*;
use crate::sipp::algorithm_1::{AaSipp, Cfg, FOUR, centre};
use crate::sipp::{Deadline, Path, SearchLimits, Weight};
use crate::verify::verify;
use fastrand::Rng;
use std::sync::Arc;
use std::time::Instant;

/// `count` seeded generators, or `AA_SIPP_SOAK` times as many. A failure prints its seed last.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("AA_SIPP_SOAK").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).inspect(|seed| println!("seed {seed}")).map(Rng::with_seed)
}

/// A square map of 1 m cells, and what moves on it.
pub struct Scene {
    pub map: Arc<OccupancyMap>,
    /// The free cells, shuffled.
    pub free: Vec<Cfg>,
    pub obstacles: Vec<MovingObstacle>,
}

impl Scene {
    /// Up to the share `density` of the cells is blocked, and nothing moves.
    pub fn still(random: &mut Rng, side: usize, density: f64) -> Self {
        let density = density * random.f64();
        let blocked: Vec<bool> = (0..side * side).map(|_| random.f64() < density).collect();
        let is_blocked = |x: usize, y: usize| blocked[y * side + x];
        let map = OccupancyMap::from_fn(side, side, 1.0, Frame::default(), is_blocked).unwrap();
        let free = (0..side * side).filter(|&index| !blocked[index]);
        let mut free: Vec<_> = free.map(|i| ((i % side) as i32, (i / side) as i32)).collect();
        random.shuffle(&mut free);
        Self { map: map.into(), free, obstacles: Vec::new() }
    }

    /// Among planned robots, which graze each other, and discs of any size that go anywhere.
    pub fn busy(random: &mut Rng, side: usize) -> Self {
        let mut scene = Self::still(random, side, 0.25);
        let count = random.usize(..side);
        let trips: Vec<_> = scene.free[2..].chunks(2).take(count).map(|c| (c[0], c[1])).collect();
        let moves = random.choice([Moves::AnyAngle, Moves::Cardinal]).unwrap();
        let planned = scene.pass(&trips, moves, Protection::Brief).into_iter().flatten();
        let mut others: Vec<_> = planned.map(|trajectory| (0.5, trajectory)).collect();
        others.extend((0..random.usize(..4)).map(|_| (0.1 + random.f64(), wander(random, side))));
        scene.obstacles.extend(others.into_iter().map(|(radius, trajectory)| MovingObstacle {
            name: "other".into(),
            radius,
            margin: 0.0,
            trajectory,
        }));
        scene
    }

    /// The cost of the trip between the first two free cells by the plain algorithm.
    pub fn plain_cost(&self, steps: &[Cfg], is_any_angle: bool) -> Option<f64> {
        let mut obstacles = Vec::new();
        for MovingObstacle { trajectory, radius, .. } in &self.obstacles {
            let legs = trajectory.waypoints().windows(2);
            let legs = legs.map(|w| Motion::between(w[0].position, w[1].position, w[0].t, w[1].t));
            let last = trajectory.last();
            let rest = Motion::standing(last.position, last.t, f64::INFINITY);
            obstacles.extend(legs.chain([rest]).map(|motion| (motion, *radius)));
        }
        AaSipp { walls: &Walls::of(&self.map), obstacles: &obstacles, steps, is_any_angle }
            .cost(self.free[0], self.free[1])
    }

    /// The cost of that trip by one run of the tuned search, whose path must be safe.
    pub fn tuned_cost(&self, moves: Moves) -> Option<f64> {
        let trip = [(self.free[0], self.free[1])];
        let path = self.run(&trip, moves, |worker| {
            worker.find(&worker.problem.obstacle_table(), 0, SearchLimits::NONE).ok()
        })?;
        let trajectory = trajectory(trip[0], &path);
        assert_eq!(trajectory.last().t, path.cost);
        self.assert_safe(vec![trajectory]);
        Some(path.cost)
    }

    /// What one prioritized pass in the given order finds for each trip.
    pub fn pass(
        &self,
        trips: &[(Cfg, Cfg)],
        moves: Moves,
        protection: Protection,
    ) -> Vec<Option<Trajectory>> {
        self.run(trips, moves, |worker| {
            let schedule = prioritized::pass(worker, &Vec::from_iter(0..trips.len()), protection);
            let found = |(robot, &trip)| Some(trajectory(trip, schedule.path(robot)?));
            trips.iter().enumerate().map(found).collect()
        })
    }

    /// Whether every trip has a route that keeps two radii from the ends of all other trips.
    pub fn is_well_formed(&self, trips: &[(Cfg, Cfg)]) -> bool {
        let walls = &Walls::of(&self.map);
        trips.iter().all(|trip| {
            let ends = trips.iter().filter(|&other| other != trip).flat_map(|t| [t.0, t.1]);
            let standing = |end| (Motion::standing(centre(end), 0.0, f64::INFINITY), 0.5);
            let obstacles: &Vec<_> = &ends.map(standing).collect();
            let sipp = AaSipp { walls, obstacles, steps: FOUR, is_any_angle: false };
            sipp.cost(trip.0, trip.1).is_some()
        })
    }

    /// Has the verifier check robots that follow `trajectories` through the scene.
    pub fn assert_safe(&self, trajectories: Vec<Trajectory>) {
        let robots = trajectories.into_iter().enumerate().map(|(index, trajectory)| RobotPlan {
            robot: robot(index),
            status: Status::Planned,
            message: String::new(),
            trajectory,
        });
        let obstacles = self.obstacles.clone();
        verify(&self.map, &Plan { robots: robots.collect(), obstacles, ..Plan::default() })
            .unwrap();
    }

    fn run<T>(&self, trips: &[(Cfg, Cfg)], moves: Moves, stage: impl Fn(&mut Worker) -> T) -> T {
        let place = |cfg| Place { position: centre(cfg), yaw: None };
        let task = |(i, trip): (_, &(_, _))| Task::new(robot(i), place(trip.0), place(trip.1));
        let tasks = trips.iter().enumerate().map(task).collect();
        let request = Request { tasks, obstacles: self.obstacles.clone() };
        let policy = Options { moves, threads: 1, ..Options::default() }.into();
        let grids = Grids::new(self.map.clone());
        let problem = Problem::new(&grids, &request, &policy).unwrap();
        let never = Deadline::for_solving(Instant::now(), 1e6, &Interrupt::default());
        stage(&mut Worker::new(&problem, Weight::Fast, never))
    }
}

fn robot(index: usize) -> Robot {
    Robot::new(format!("r{index}"), 0.5, 1.0)
}

fn trajectory((start, goal): (Cfg, Cfg), path: &Path) -> Trajectory {
    let legs = path.legs.iter().flat_map(|leg| [(leg.departure, leg.from), (leg.arrival, leg.to)]);
    let points = [(0.0, centre(start))].into_iter().chain(legs);
    let waypoints: Vec<_> =
        points.map(|(t, position)| Waypoint { t, position, yaw: 0.0 }).collect();
    assert_eq!(waypoints.last().unwrap().position, centre(goal));
    Trajectory::new(waypoints).unwrap()
}

/// A few moves at any speed and through any wall, with waits between some of them.
fn wander(random: &mut Rng, side: usize) -> Trajectory {
    let (mut t, mut position, mut waypoints) = (0.0, Point::origin(), Vec::new());
    for index in 0..random.usize(2..7) {
        if index == 0 || random.f64() < 0.7 {
            position = Point::new(random.f64(), random.f64()) * side as f64;
        }
        waypoints.push(Waypoint { t, position, yaw: 0.0 });
        t += 1.0 + random.f64() * side as f64;
    }
    Trajectory::new(waypoints).unwrap()
}
