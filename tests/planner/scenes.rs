//! Maps, fleets and checks that the tests share.

use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::{Frame, OccupancyMap, Walls};
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::verify;
use fastrand::Rng;
use std::sync::Arc;

pub type Map = Arc<OccupancyMap>;

/// `count` seeded generators, or `AA_SIPP_SOAK` times as many. A failure prints its seed last.
pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("AA_SIPP_SOAK").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).inspect(|seed| println!("seed {seed}")).map(Rng::with_seed)
}

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + random.f64() * (high - low)
}

/// A map of 1 m pixels; `#` is blocked, and the first line is row 0.
pub fn drawn(lines: &[&str]) -> Map {
    let is_blocked = |column: usize, row: usize| lines[row].as_bytes()[column] == b'#';
    OccupancyMap::from_fn(lines[0].len(), lines.len(), 1.0, Frame::default(), is_blocked)
        .unwrap()
        .into()
}

/// A map of `size` metres whose pixels are blocked where `is_blocked` holds at their centres.
pub fn painted(
    size: (f64, f64),
    resolution: f64,
    frame: Frame,
    is_blocked: impl Fn(f64, f64) -> bool,
) -> Map {
    let centre = |index: usize| (index as f64 + 0.5) * resolution;
    let [width, height] = [size.0, size.1].map(|length| (length / resolution).round() as usize);
    OccupancyMap::from_fn(width, height, resolution, frame, |x, y| is_blocked(centre(x), centre(y)))
        .unwrap()
        .into()
}

pub fn open_floor(width: f64, height: f64) -> Map {
    painted((width, height), 0.05, Frame::default(), |_, _| false)
}

/// A square map of 1 m pixels, each blocked with the chance `density`, and its free cells shuffled.
pub fn scattered(random: &mut Rng, side: usize, density: f64) -> (Map, Vec<(usize, usize)>) {
    let blocked: Vec<bool> = (0..side * side).map(|_| random.f64() < density).collect();
    let map =
        OccupancyMap::from_fn(side, side, 1.0, Frame::default(), |x, y| blocked[y * side + x]);
    let mut free: Vec<_> =
        (0..side * side).filter(|&i| !blocked[i]).map(|i| (i % side, i / side)).collect();
    random.shuffle(&mut free);
    (map.unwrap().into(), free)
}

/// The paper's robot number `index`, between the centres of two 1 m cells.
pub fn on_cells(index: usize, start: (usize, usize), goal: (usize, usize)) -> Task {
    let centre = |(x, y): (usize, usize)| Place::new(x as f64 + 0.5, y as f64 + 0.5);
    Task::new(Robot::new(format!("r{index}"), 0.5, 1.0), centre(start), centre(goal))
}

/// `count` of the paper's robots with distinct starts and distinct goals among `free`.
pub fn shuffled_fleet(random: &mut Rng, free: &[(usize, usize)], count: usize) -> Request {
    let mut goals = free.to_vec();
    random.shuffle(&mut goals);
    request((0..count).map(|index| on_cells(index, free[index], goals[index])))
}

pub fn task(name: &str, radius: f64, start: (f64, f64), goal: (f64, f64)) -> Task {
    Task::new(
        Robot::new(name, radius, 0.5),
        Place::new(start.0, start.1),
        Place::new(goal.0, goal.1),
    )
}

pub fn request(tasks: impl IntoIterator<Item = Task>) -> Request {
    Request { tasks: tasks.into_iter().collect(), obstacles: Vec::new() }
}

/// An obstacle through the points (t, x, y).
pub fn obstacle(name: &str, radius: f64, points: &[(f64, f64, f64)]) -> MovingObstacle {
    let waypoints = points.iter().map(|&(t, x, y)| Waypoint::new(t, x, y, 0.0)).collect();
    MovingObstacle {
        name: name.into(),
        radius,
        margin: 0.0,
        trajectory: Trajectory::new(waypoints).unwrap(),
    }
}

/// The default options with a time limit that a slow machine cannot reach.
pub fn unhurried() -> Options {
    Options { time_limit: 600.0, ..Options::default() }
}

/// A turned map with boxes, and robots of mixed sizes and rates at arbitrary poses.
pub fn mixed_scene(random: &mut Rng, robots: usize, margin: f64) -> (Map, Request) {
    let frame = Frame::new(
        between(random, -30.0, 30.0),
        between(random, -30.0, 30.0),
        between(random, -4.0, 4.0),
    );
    let boxes: Vec<[f64; 4]> = (0..random.usize(..9))
        .map(|_| [10.0, 8.0, 1.2, 1.2].map(|most| between(random, 0.05, most)))
        .collect();
    let in_a_box =
        |x: f64, y: f64| boxes.iter().any(|b| (x - b[0]).abs() < b[2] && (y - b[1]).abs() < b[3]);
    let map = painted((10.0, 8.0), random.choice([0.05, 0.07, 0.1]).unwrap(), frame, in_a_box);
    let walls = Walls::of(&map);
    let mut taken: [Vec<(Point, f64)>; 2] = Default::default();
    let mut tasks = Vec::new();
    for index in 0..robots {
        let mut robot =
            Robot::new(format!("r{index}"), between(random, 0.15, 0.4), between(random, 0.2, 1.5));
        robot.max_turn_rate = random.bool().then(|| between(random, 0.5, 3.0));
        let room = robot.radius + margin;
        let [start, goal] = taken.each_mut().map(|taken| {
            let spots =
                (0..50).map(|_| Point::new(between(random, 0.0, 10.0), between(random, 0.0, 8.0)));
            let spot = spots.into_iter().find(|&spot| {
                walls.is_clear(spot, spot, room)
                    && taken.iter().all(|other| (other.0 - spot).norm() > other.1 + room)
            })?;
            taken.push((spot, room));
            Some(Place {
                position: frame.to_world(spot),
                yaw: random.bool().then(|| between(random, -4.0, 4.0)),
            })
        });
        tasks.extend(start.zip(goal).map(|(start, goal)| Task::new(robot, start, goal)));
    }
    (map, request(tasks))
}

/// Plans, and checks what holds for every plan: it is safe, and each robot either goes from its
/// exact start to its exact goal or stays with a reason that names it.
pub fn plan(map: &Map, request: &Request, options: &Options) -> Plan {
    let plan = Planner::new(map.clone()).plan(request, options, &Interrupt::default()).unwrap();
    verify(map, &plan).unwrap();
    assert_eq!(plan.robots.len(), request.tasks.len());
    for (robot, task) in plan.robots.iter().zip(&request.tasks) {
        let (first, last) = (robot.trajectory.first(), robot.trajectory.last());
        assert_eq!(
            (&robot.robot, first.t, first.position),
            (&task.robot, 0.0, task.start.position)
        );
        assert!(task.start.yaw.is_none_or(|yaw| yaw == first.yaw));
        if robot.status == Status::Planned {
            assert_eq!(last.position, task.goal.position);
            assert!(task.goal.yaw.is_none_or(|yaw| (yaw - last.yaw).cos() > 1.0 - 1e-12));
        } else {
            assert_eq!(robot.trajectory.waypoints().len(), 1);
            assert!(robot.message.contains(&task.robot.name), "{}", robot.message);
        }
    }
    plan
}

/// Like [`plan`], and every robot must be planned.
pub fn solve(map: &Map, request: &Request, options: &Options) -> Plan {
    let plan = plan(map, request, options);
    let reasons: Vec<_> =
        plan.robots.iter().map(|robot| &robot.message).filter(|m| !m.is_empty()).collect();
    assert!(plan.solved(), "{reasons:#?}");
    plan
}

pub fn statuses(plan: &Plan) -> Vec<Status> {
    plan.robots.iter().map(|robot| robot.status).collect()
}
