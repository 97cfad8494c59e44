//! A request in the map's local frame, and the facts found about its robots.

use super::grids::Grids;
use super::{PlanError, cell_size};
use crate::geometry::{Motion, PLANNER_TOLERANCE};
use crate::map::{CellGrid, SpeedZones};
use crate::model::{
    CollisionTest, Drive, Moves, MovingObstacle, Options, Policy, Profile, Request, Status, Task,
};
use crate::sipp::{Agent, Course, Deadline, Disc, DistanceField, Failure, Graph};
use crate::sipp::{Reservations, SlowZones, Traffic, Weight};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// How many parts a cell is cut into at each level. Odd, so that coarse centres stay centres.
const SUBDIVISIONS: [f64; 3] = [1.0, 3.0, 5.0];
/// Cells of this many radii pass through any opening of 2.6 radii, however it lies.
const FINE_ENOUGH: f64 = 0.42;
/// The side of a block of the reservation index, in cells.
const CELLS_PER_BLOCK: f64 = 4.0;
/// A robot whose centre is closer to a wall than this, in metres, is in it beyond help.
pub const LEAST_ROOM: f64 = 1e-4;

/// Why a robot cannot be planned, whatever the others do.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub status: Status,
    pub message: String,
}

/// The last obstacles of a request, which are really robots that keep their plans.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bystanders {
    pub count: usize,
    /// What messages call one, such as `pinned robot`.
    pub kind: &'static str,
}

/// What every stage of planning reads. Robots are numbered as in the request, and obstacles after
/// them.
pub struct Problem<'a> {
    pub grids: &'a Grids,
    pub request: &'a Request,
    pub policy: &'a Policy,
    pub options: &'a Options,
    pub bystanders: Bystanders,
    pub zones: Option<&'a SpeedZones>,
    pub agents: Vec<Agent>,
    /// The cells of the smallest robot.
    pub cell_size: f64,
    /// Whether robots may leave the cell centres. If not, the model is the paper's.
    pub has_landmarks: bool,
    /// The seconds that the search leaves between two uses of a place.
    pub time_margin: f64,
    /// Whether the paths will be given new times that keep only their passing order.
    pub is_retimed: bool,
    /// The search sees every obstacle this many seconds before it comes.
    pub head_start: f64,
    pub threads: usize,
    /// For each robot, whether time ran out in the search for a place within its goal tolerance.
    pub gave_up_on_goal: Vec<bool>,
    refusals: Vec<OnceLock<Refusal>>,
    /// For each robot, the coarsest level that it may use.
    levels: Vec<AtomicUsize>,
    hurried: Vec<AtomicBool>,
    obstacles: OnceLock<Reservations>,
}

impl<'a> Problem<'a> {
    pub fn new(
        grids: &'a Grids,
        request: &'a Request,
        policy: &'a Policy,
    ) -> Result<Self, PlanError> {
        let options = &policy.options;
        policy.validate()?;
        request.validate()?;
        let cell_size = cell_size(request, options);
        if !request.tasks.is_empty() {
            grids.grid(cell_size)?;
        }
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let tasks = || request.tasks.iter();
        Ok(Self {
            grids,
            request,
            policy,
            options,
            bystanders: Bystanders::default(),
            zones: None,
            agents: tasks().map(|task| agent(grids, task, policy)).collect(),
            cell_size,
            has_landmarks: !keeps_to_cells(grids, request, options),
            time_margin: options.time_margin,
            is_retimed: false,
            head_start: 0.0,
            threads: if options.threads == 0 { *CORES.get_or_init(cores) } else { options.threads },
            gave_up_on_goal: vec![false; request.tasks.len()],
            refusals: tasks().map(|_| OnceLock::new()).collect(),
            levels: tasks().map(|_| AtomicUsize::new(0)).collect(),
            hurried: tasks().map(|_| AtomicBool::new(false)).collect(),
            obstacles: OnceLock::new(),
        })
    }

    pub fn robots(&self) -> std::ops::Range<usize> {
        0..self.agents.len()
    }

    /// `robot "name"` or `obstacle "name"`.
    pub fn describe(&self, owner: usize) -> String {
        match self.request.tasks.get(owner) {
            Some(task) => format!("robot {:?}", task.robot.name),
            None => {
                let rest = &self.request.obstacles[owner - self.agents.len()..];
                let is_robot = rest.len() <= self.bystanders.count;
                format!(
                    "{} {:?}",
                    if is_robot { self.bystanders.kind } else { "obstacle" },
                    rest[0].name
                )
            }
        }
    }

    /// Whether some of the obstacles are robots that are under way.
    pub fn is_among_traffic(&self) -> bool {
        let mut robots = self.request.obstacles.iter().rev().take(self.bystanders.count);
        robots.any(|robot| robot.trajectory.length() > 0.0)
    }

    pub fn profile(&self, robot: usize) -> Profile {
        self.policy.profiles.of(&self.request.tasks[robot].robot.name)
    }

    /// The preferred clearance in metres, if it asks for more than the margin and can be kept.
    pub fn preferred_clearance(&self) -> Option<f64> {
        let metres = self.policy.preferred_clearance;
        (metres > self.options.safety_margin && self.options.moves == Moves::AnyAngle)
            .then_some(metres)
    }

    pub fn refusal(&self, robot: usize) -> Option<&Refusal> {
        self.refusals[robot].get()
    }

    /// Rules a robot out. The first reason stands. A fault of the goal counts as a lack of time if
    /// the search for another place gave up.
    pub fn refuse(&self, robot: usize, mut status: Status, mut message: String) {
        use Status::{GoalConflict, GoalOccupied, GoalOutsideMap, NoRoute};
        if self.gave_up_on_goal[robot]
            && matches!(status, NoRoute | GoalOccupied | GoalOutsideMap | GoalConflict)
        {
            status = Status::TimedOut;
            message += "; time ran out before another place was found";
        }
        self.refusals[robot].get_or_init(|| Refusal { status, message });
    }

    /// A table that holds nothing.
    pub fn empty_table(&self) -> Reservations {
        let largest = self.agents.iter().map(|agent| agent.disc.radius).fold(0.0, f64::max);
        let obstacles = self.request.obstacles.iter().map(|other| other.radius + other.margin);
        let block = CELLS_PER_BLOCK * obstacles.fold(largest.max(self.cell_size), f64::max);
        let owners = self.agents.len() + self.request.obstacles.len();
        Reservations::new(self.grids.map.extent(), block, largest, owners)
    }

    /// A table that holds the moving obstacles, to add to.
    pub fn obstacle_table(&self) -> Reservations {
        if self.request.obstacles.is_empty() {
            self.empty_table()
        } else {
            self.obstacles().clone()
        }
    }

    /// The same to read. It is made once, so the time margin and the head start must be final.
    pub fn obstacles(&self) -> &Reservations {
        self.obstacles.get_or_init(|| self.enter_obstacles())
    }

    fn enter_obstacles(&self) -> Reservations {
        let mut table = self.empty_table();
        for (index, obstacle) in self.request.obstacles.iter().enumerate() {
            let disc = Disc { radius: obstacle.radius + obstacle.margin, body: obstacle.radius };
            table.add(self.agents.len() + index, disc, &self.motions_of(obstacle));
        }
        table
    }

    /// How `agent` must respect `table`.
    pub fn traffic<'t>(&self, table: &'t Reservations, agent: &'t Agent) -> Traffic<'t> {
        let traffic = self.traffic_with(table, agent, self.time_margin);
        match self.options.collision_test {
            CollisionTest::Exact => traffic,
            CollisionTest::Paper => traffic.with_paper_test(self.cell_size),
        }
    }

    /// The same by the exact test alone, and with another time margin.
    pub fn traffic_with<'t>(
        &self,
        table: &'t Reservations,
        agent: &'t Agent,
        time_margin: f64,
    ) -> Traffic<'t> {
        let ordered = if self.is_retimed { self.agents.len() } else { 0 };
        Traffic::new(table, agent, time_margin, ordered)
            .with_zones(SlowZones::new(self.zones, agent))
    }

    /// The course of `agent`, which is `robot` or a stage of its trip, on the coarsest grid that
    /// has a route.
    pub fn course(
        &self,
        robot: usize,
        agent: &Agent,
        weight: Weight,
        mut field: DistanceField,
        deadline: &Deadline,
    ) -> Result<Course, Failure> {
        let mut on = |roadmap: Result<_, _>, haste: &Deadline| {
            let graph = Graph::new(agent, roadmap.or(Err(Failure::NoRoute))?, self.options.moves);
            let graph = Graph { zones: SlowZones::new(self.zones, agent), ..graph };
            Course::new(graph, weight, std::mem::take(&mut field), [haste, deadline])
        };
        let (radius, first) = (agent.disc.radius, self.levels[robot].load(Relaxed));
        let mut sizes = (first..).map_while(|level| self.cell_size_at(robot, level));
        if !self.has_landmarks {
            let mut courses = sizes.map(|size| on(self.grids.roadmap(size, radius), deadline));
            let course = courses.find(|course| !matches!(course, Err(Failure::NoRoute)));
            return course.unwrap_or(Err(Failure::NoRoute));
        }
        // Landmarks miss no route, so finer cells would find none.
        let size = sizes.next().ok_or(Failure::NoRoute)?;
        let landmarks = || self.grids.roadmap_with_landmarks(size, radius);
        let course = match on(landmarks(), &deadline.halfway()) {
            // On a huge map they can take too long. A detour on the cells is better than no plan.
            Err(Failure::TimedOut) if !deadline.has_passed() => {
                on(self.grids.roadmap(size, radius), deadline)
                    .or_else(|_| on(landmarks(), deadline))
            }
            other => other,
        }?;
        self.hurried[robot].store(!course.graph.roadmap.has_landmarks(), Relaxed);
        Ok(course)
    }

    /// Whether the last course of `robot` had to do without landmarks for lack of time.
    pub fn was_hurried(&self, robot: usize) -> bool {
        self.hurried[robot].load(Relaxed)
    }

    /// Makes `robot` use cells finer than `cell_size` from now on, unless that gives more than
    /// `most` of them.
    pub fn refine(&self, robot: usize, cell_size: f64, most: usize) -> bool {
        let is_small =
            |size| CellGrid::dimensions(&self.grids.map, size).is_ok_and(|(x, y)| x * y <= most);
        let finer = (0..SUBDIVISIONS.len()).find(|&level| {
            self.cell_size_at(robot, level).is_some_and(|size| size < cell_size && is_small(size))
        });
        finer.inspect(|&level| self.levels[robot].store(level, Relaxed)).is_some()
    }

    /// Whether the limit on cells keeps `robot` from the finest grid that it might need.
    pub fn is_too_large_to_refine(&self, robot: usize) -> bool {
        let mut sizes = (0..SUBDIVISIONS.len()).filter_map(|level| self.cell_size_at(robot, level));
        !self.has_landmarks
            && sizes.any(|size| CellGrid::dimensions(&self.grids.map, size).is_err())
    }

    /// The side of the cells that `robot` is first planned on.
    pub fn cell_size_of(&self, robot: usize) -> f64 {
        if !self.has_landmarks {
            return self.cell_size;
        }
        let most = self.options.grid_radius.map(|radius| radius + self.options.safety_margin);
        2.0 * self.agents[robot].disc.radius.min(most.unwrap_or(f64::INFINITY))
    }

    fn cell_size_at(&self, robot: usize, level: usize) -> Option<f64> {
        let size = |level: usize| Some(self.cell_size_of(robot) / SUBDIVISIONS.get(level)?);
        let is_needed = level == 0
            || self.options.cell_size.is_none()
                && size(level - 1)? > FINE_ENOUGH * self.agents[robot].disc.radius;
        size(level).filter(|_| is_needed)
    }

    /// What `obstacle` does from just before time 0 on.
    fn motions_of(&self, obstacle: &MovingObstacle) -> Vec<Motion> {
        let frame = self.grids.map.frame();
        let since = -self.time_margin - 1.0;
        let mut last = (frame.to_local(obstacle.trajectory.at(since).position), since);
        let mut motions = Vec::new();
        for waypoint in obstacle.trajectory.waypoints().iter().filter(|w| w.t > since) {
            let place = frame.to_local(waypoint.position);
            if waypoint.t > last.1 {
                motions.push(Motion::between(last.0, place, last.1, waypoint.t));
            }
            last = (place, waypoint.t);
        }
        motions.push(Motion::standing(last.0, last.1, f64::INFINITY));
        for motion in &mut motions {
            motion.start -= self.head_start;
            motion.end -= self.head_start;
        }
        motions
    }
}

/// Whether the request is in the paper's terms: fixed cells, cardinal moves, its collision test, or
/// a map such as Moving AI's, whose pixels are cells of 1 m that each hold one robot, with its margin
/// or without. Such cells miss no floor.
fn keeps_to_cells(grids: &Grids, request: &Request, options: &Options) -> bool {
    let fills_a_pixel = |margin: f64| {
        request.tasks.iter().all(|task| (task.robot.radius + margin - 0.5).abs() < 1e-12)
    };
    options.cell_size.is_some()
        || options.moves == Moves::Cardinal
        || options.collision_test == CollisionTest::Paper
        || grids.map.resolution() == 1.0
            && (fills_a_pixel(0.0) || fills_a_pixel(options.safety_margin))
}

fn agent(grids: &Grids, task: &Task, policy: &Policy) -> Agent {
    let frame = grids.map.frame();
    let disc =
        Disc { radius: task.robot.radius + policy.options.safety_margin, body: task.robot.radius };
    let [start, goal] = [task.start, task.goal].map(|place| frame.to_local(place.position));
    let Profile { max_start_overlap: overlap, drive, .. } = policy.profiles.of(&task.robot.name);
    let room = |least, most| grids.pixels().room_at(start, least, most);
    let room_in_wall = || room((disc.body - overlap).max(LEAST_ROOM), disc.body);
    Agent {
        disc,
        room_at_start: room(disc.body, disc.radius).or_else(room_in_wall).unwrap_or(disc.radius),
        speed: task.robot.max_speed,
        turn_rate: task.robot.max_turn_rate.filter(|_| drive != Drive::Omni),
        start,
        start_heading: task.start.yaw.map(|yaw| yaw - frame.yaw()),
        start_time: 0.0,
        goal: if (goal - start).norm() < PLANNER_TOLERANCE { start } else { goal },
        goal_heading: task.goal.yaw.map(|yaw| yaw - frame.yaw()),
    }
}
