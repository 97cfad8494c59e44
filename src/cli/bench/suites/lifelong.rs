//! Fleets that are kept at work: loads to shared stations, and endless goals.

use crate::cli::bench::Result;
use crate::cli::bench::report::{Table, fixed};
use crate::cli::bench::session::Bench;
use crate::execution::{FleetTask, Layout, Shift, TaskEnd, TaskOutcome, TaskStop};
use crate::fleet::Planner;
use crate::formats::read_map;
use crate::geometry::Point;
use crate::map::{BlockingRule, Frame, OccupancyMap};
use crate::model::{Options, Place, Policy, Profile, Profiles, Request, Robot, Site, Task};
use crate::verify::least_clearance;
use fastrand::Rng;
use std::sync::Arc;
use std::time::Instant;

const MARGIN: f64 = 0.1;
/// Seconds at each stop in the hall.
const DWELL: f64 = 3.0;
/// The maps for endless goals, each with its robots and its simulated seconds.
const ENDLESS: [(&str, usize, f64); 2] =
    [("warehouse-10-20-10-2-2", 150, 600.0), ("room-64-64-8", 30, 600.0)];

/// A shift that has ended.
struct Worked {
    shift: Shift,
    outcomes: Vec<TaskOutcome>,
    /// The robot-seconds that the finished tasks would take at best.
    ideal: f64,
    wall_seconds: f64,
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "set",
        "robots",
        "simulated s",
        "done",
        "failed",
        "% of ideal",
        "least clearance m",
        "times real time",
    ];
    let mut table = Table::new("Lifelong work", &columns);
    let mut row = |bench: &mut Bench, name: &str, map: &OccupancyMap, worked: Worked| {
        let (robots, seconds) =
            (worked.shift.simulation.robots.len(), worked.shift.simulation.now());
        let done = worked.outcomes.iter().filter(|it| it.end == TaskEnd::Done).count();
        let clearance = least_clearance(map, &worked.shift.simulation.trace()).least();
        bench.unsafe_plans += usize::from(clearance < 0.0);
        table.row([
            name.to_owned(),
            robots.to_string(),
            fixed(Some(seconds), 0),
            done.to_string(),
            (worked.outcomes.len() - done).to_string(),
            fixed(Some(100.0 * worked.ideal / (robots as f64 * seconds)), 1),
            fixed(Some(clearance), 3),
            fixed(Some(seconds / worked.wall_seconds), 1),
        ]);
    };
    if bench.count("hall", 1) > 0 {
        let map = Arc::new(OccupancyMap::from_fn(300, 200, 0.1, Frame::default(), |_, _| false)?);
        row(bench, "hall", &map, hall(&map)?);
    }
    for (name, robots, seconds) in ENDLESS {
        if let Some(path) = bench.find(name, &format!("movingai/{name}.map")) {
            let map = Arc::new(read_map(&path)?.to_map(BlockingRule::default())?);
            row(bench, name, &map, endless(&map, robots, seconds)?);
        }
    }
    Ok(table)
}

/// Twelve robots carry 120 loads from all over a hall to three stations at its far end. The ideal
/// is a straight line at full speed from each load's station to the load and back, and the dwells.
fn hall(map: &Arc<OccupancyMap>) -> Result<Worked> {
    let stations = [4.0, 10.0, 16.0].map(|y| Place::facing(28.0, y, 0.0));
    let starts = Vec::from_iter((0..12).map(|index| Place::new(3.0 + 2.0 * f64::from(index), 1.0)));
    let layout = Layout { stations: stations.to_vec(), parking: starts.clone() };
    let (mut shift, mut random) = (set_up(map, &starts, (0.25, 1.0), layout)?, Rng::with_seed(0));
    let mut ideal = 0.0;
    for (index, station) in stations.into_iter().cycle().take(120).enumerate() {
        let load = Place::new(2.0 + 22.0 * random.f64(), 3.0 + 15.0 * random.f64());
        ideal += 2.0 * ((load.position - station.position).norm() + DWELL);
        shift.dispatcher.submit(task(index, &[load, station], DWELL, None))?;
    }
    let (begun, mut outcomes) = (Instant::now(), Vec::new());
    while shift.dispatcher.open_tasks() > 0 {
        shift.step();
        outcomes.append(&mut shift.dispatcher.outcomes());
    }
    Ok(Worked { shift, outcomes, ideal, wall_seconds: begun.elapsed().as_secs_f64() })
}

/// Each robot gets a random free cell for a goal whenever it has reached the last. The ideal is its
/// shortest path at full speed.
fn endless(map: &Arc<OccupancyMap>, robots: usize, seconds: f64) -> Result<Worked> {
    let (size, mut random) = ((0.4, 1.5), Rng::with_seed(0));
    let cells = (0..map.height()).flat_map(|row| (0..map.width()).map(move |column| (column, row)));
    let centre = |(column, row): (usize, usize)| {
        let position = map.frame().to_world(Point::new(column as f64 + 0.5, row as f64 + 0.5));
        Place { position, yaw: None }
    };
    let mut free: Vec<Place> =
        cells.filter(|&(x, y)| !map.blocked().get(x, y)).map(centre).collect();
    random.shuffle(&mut free);
    let mut places = free[..robots].to_vec();
    let mut shift = set_up(map, &places, size, Layout::default())?;

    // The trip with the number of a task is that task's.
    let (mut trips, mut outcomes) = (Vec::<(usize, Task)>::new(), Vec::new());
    let (mut idle, begun) = (Vec::from_iter(0..robots), Instant::now());
    while shift.simulation.now() < seconds {
        for robot in idle.drain(..) {
            // One task is always waiting, so that no robot is idle between two.
            for _ in 0..if trips.len() < 2 * robots { 2 } else { 1 } {
                let (goal, who) =
                    (free[random.usize(..free.len())], &shift.simulation.robots[robot].robot);
                shift.dispatcher.submit(task(trips.len(), &[goal], 0.0, Some(who.name.clone())))?;
                let who =
                    Robot { name: trips.len().to_string(), max_turn_rate: None, ..who.clone() };
                trips.push((
                    robot,
                    Task::new(who, std::mem::replace(&mut places[robot], goal), goal),
                ));
            }
        }
        shift.step();
        for outcome in shift.dispatcher.outcomes() {
            idle.push(trips[outcome.id.parse::<usize>()?].0);
            outcomes.push(outcome);
        }
    }
    let wall_seconds = begun.elapsed().as_secs_f64();

    let done = outcomes.iter().filter(|it| it.end == TaskEnd::Done);
    let tasks =
        done.map(|it| Ok(trips[it.id.parse::<usize>()?].1.clone())).collect::<Result<_>>()?;
    let options = Options { safety_margin: MARGIN, ..Options::default() };
    let alone = Planner::new(map.clone())
        .solo_costs(&Request { tasks, obstacles: Vec::new() }, &options)?;
    Ok(Worked { shift, outcomes, ideal: alone.into_iter().flatten().sum(), wall_seconds })
}

fn task(number: usize, places: &[Place], dwell: f64, robot: Option<String>) -> FleetTask {
    let stops = places.iter().map(|&place| TaskStop::new(place, dwell)).collect();
    FleetTask { id: number.to_string(), stops, robot, release: 0.0, priority: 0 }
}

/// Robots of one radius and speed that turn at 1.5 rad/s, with 1 m/s² and 3 rad/s².
fn set_up(
    map: &Arc<OccupancyMap>,
    starts: &[Place],
    (radius, speed): (f64, f64),
    layout: Layout,
) -> Result<Shift> {
    let tasks = starts.iter().enumerate().map(|(index, &start)| {
        let robot = Robot::new(format!("robot_{index}"), radius, speed);
        Task::new(Robot { max_turn_rate: Some(1.5), ..robot }, start, start)
    });
    let fleet = Request { tasks: tasks.collect(), obstacles: Vec::new() };
    let mut policy = Policy::from(Options { safety_margin: MARGIN, ..Options::default() });
    let (max_acceleration, max_turn_acceleration) = (Some(1.0), Some(3.0));
    policy.profiles =
        Profiles::new(Profile { max_acceleration, max_turn_acceleration, ..Profile::default() });
    Ok(Shift::new(&Site::new(map.clone()), &fleet, &[], policy, layout, None)?)
}
