//! Fleets that are kept at work: loads to shared stations, and endless goals.

use super::chaos;
use super::seeds::FIRST_WITH_KEYS;
use crate::cli::bench::Result;
use crate::cli::bench::report::{Table, fixed, milliseconds};
use crate::cli::bench::session::Bench;
use crate::cli::console::tell;
use crate::execution::{FleetTask, Goal, Layout, Shift, TaskEnd, TaskOutcome, TaskStop};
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
const ENDLESS: [(&str, usize, f64); 3] = [
    ("warehouse-10-20-10-2-2", 150, 600.0),
    ("room-64-64-8", 30, 600.0),
    ("warehouse-20-40-10-2-2", 500, 600.0),
];

/// The fleets that get new goals on floors of one density, after this many seconds of driving.
const EQUALLY_DENSE: ([usize; 4], f64) = ([100, 200, 400, 800], 15.0);
/// The square metres of those floors for each robot.
const AREA_PER_ROBOT: f64 = 80.0;
/// The seed, the robots and the seconds of the shift with mishaps. The seed gives the robots the
/// motion keys and imperfect poses.
const LONG_SHIFT: (u64, usize, f64) = (FIRST_WITH_KEYS + 1, 50, 8.0 * 3600.0);

/// A shift that has ended.
struct Worked {
    shift: Shift,
    outcomes: Vec<TaskOutcome>,
    /// The robot-seconds that the finished tasks would take at best.
    ideal: Option<f64>,
    wall_seconds: f64,
    /// The median seconds from a new goal to the grants that follow from it.
    new_goal: Option<f64>,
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
        "new goal ms",
    ];
    let mut table = Table::new("Lifelong work", &columns);
    // First, since memory that other sets have freed could hide its growth.
    if bench.count("mishaps", 1) > 0 {
        long_shift(bench, &mut table)?;
    }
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
            fixed(worked.ideal.map(|ideal| 100.0 * ideal / (robots as f64 * seconds)), 1),
            fixed(Some(clearance), 3),
            fixed(Some(seconds / worked.wall_seconds), 1),
            milliseconds(worked.new_goal),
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
    for robots in EQUALLY_DENSE.0 {
        let name = format!("pillars {robots}");
        if bench.count(&name, 1) > 0 {
            let side = (AREA_PER_ROBOT * robots as f64).sqrt() as usize;
            let is_pillar = |column: usize, row: usize| column % 6 >= 4 && row % 6 >= 4;
            let map =
                Arc::new(OccupancyMap::from_fn(side, side, 1.0, Frame::default(), is_pillar)?);
            let worked = endless(&map, robots, EQUALLY_DENSE.1)?;
            row(bench, &name, &map, Worked { ideal: None, ..worked });
        }
    }
    Ok(table)
}

/// Fifty robots work for eight hours with delays, noise and mishaps.
fn long_shift(bench: &mut Bench, table: &mut Table) -> Result<()> {
    let ((seed, robots, seconds), begun) = (LONG_SHIFT, Instant::now());
    let shift = chaos::shift::work(seed, robots, seconds)?;
    if let Some(fault) = &shift.fault {
        tell(format!("error: the shift with mishaps: {fault}"));
        bench.unsafe_plans += 1;
    }
    table.row([
        "mishaps".to_owned(),
        robots.to_string(),
        fixed(Some(shift.seconds), 0),
        shift.done.to_string(),
        shift.failed.values().sum::<usize>().to_string(),
        fixed(None, 1),
        fixed(shift.least_clearance, 3),
        fixed(Some(shift.seconds / begun.elapsed().as_secs_f64()), 1),
        milliseconds(None),
    ]);
    table.note(format!(
        "With {} mishaps and {} tasks, no robot went more than {:.0} s without finishing one.",
        shift.mishaps, shift.submitted, shift.longest_without_task
    ));
    table.note(format!("Steps with a robot outside its claim: {}.", shift.strays));
    let eighths = shift.memory.chunks(shift.memory.len().div_ceil(8).max(1));
    let most = eighths.map(|part| fixed(part.iter().copied().reduce(f64::max), 0));
    table.note(format!("MB in each eighth of it: {}.", Vec::from_iter(most).join(", ")));
    for (reason, count) in &shift.failed {
        table.note(format!("Tasks failed as `{reason}`: {count}."));
    }
    Ok(())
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
    let wall_seconds = begun.elapsed().as_secs_f64();
    Ok(Worked { shift, outcomes, ideal: Some(ideal), wall_seconds, new_goal: None })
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
    let ideal = Some(alone.into_iter().flatten().sum());
    let new_goal = time_new_goals(&mut shift, &free[free.len().saturating_sub(21)..]);
    Ok(Worked { shift, outcomes, ideal, wall_seconds, new_goal })
}

/// The median seconds that it takes to send one robot of a moving fleet to one of `places`.
fn time_new_goals(shift: &mut Shift, places: &[Place]) -> Option<f64> {
    let (now, simulation) = (shift.simulation.now(), &mut shift.simulation);
    let (coordinator, mut seconds) = (simulation.coordinator.as_mut()?, Vec::new());
    for (robot, &goal) in simulation.robots.iter().zip(places) {
        let (goal, begun) =
            (Goal { robot: robot.robot.clone(), start: None, goal }, Instant::now());
        coordinator.request(robot.robot.name.clone(), vec![goal], now);
        while let Some(job) = coordinator.prepare(now) {
            coordinator.commit(job.run(), now);
        }
        coordinator.update_guided(now);
        seconds.push(begun.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    seconds.get(seconds.len() / 2).copied()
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
