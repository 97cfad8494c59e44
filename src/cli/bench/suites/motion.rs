//! Driven time against planned time, for robots with limited acceleration.

use crate::cli::bench::Result;
use crate::cli::bench::cases::{self, Case, Kind};
use crate::cli::bench::report::{Table, excess, fixed};
use crate::cli::bench::runs::{mean, quantile, ratio};
use crate::cli::bench::session::Bench;
use crate::execution::{Conditions, simulate_on};
use crate::fleet::Planner;
use crate::formats::{read_map, read_scenario};
use crate::map::{BlockingRule, OccupancyMap};
use crate::model::{
    Interrupt, Options, Plan, Policy, Profile, Profiles, Request, Robot, Site, Task,
};
use crate::verify::least_clearance;
use std::sync::Arc;

/// The robots' limits, in SI units. The accelerations are also a follower's defaults.
const SPEED: f64 = 1.0;
const ACCELERATION: f64 = 1.0;
const TURN_RATE: f64 = 1.5;
const TURN_ACCELERATION: f64 = 3.0;
const MARGIN: f64 = 0.1;
/// The lone robot among rooms: its radius, its speed and the number of its trips.
const AMONG_ROOMS: (f64, f64, usize) = (0.4, 1.5, 100);

/// A plan, and what came of driving it without delays.
struct Drive {
    plan: Plan,
    trace: Plan,
}

/// One fleet, planned with acceleration and without.
struct Fleet {
    with: Drive,
    without: Drive,
    /// The plan with acceleration has contact when it is driven by its timetable alone.
    touches_alone: bool,
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "map",
        "planned s",
        "driven s",
        "over plan",
        "over plan, no key",
        "against no key",
        "contact by timetable",
        "planning time",
        "alone, over ideal",
    ];
    let mut table = Table::new("Driven against planned time", &columns);
    if let Some(file) = bench.require("real/cases.jsonl") {
        let mut cases = cases::read(&file)?;
        cases.retain(|case| case.safety_margin == MARGIN && bench.count(&case.map, 1) > 0);
        cases.sort_by(|a, b| a.map.cmp(&b.map));
        let (mut all_fleets, mut all_trips) = (Vec::new(), Vec::new());
        for on_map in cases.chunk_by(|a, b| a.map == b.map) {
            let name = &on_map[0].map;
            let map = Arc::new(
                read_map(&file.with_file_name(name).join("map.yaml"))?
                    .to_map(BlockingRule::default())?,
            );
            let of = |kind| on_map.iter().filter(move |case| case.kind == kind);
            let fleets = of(Kind::Fleet).map(|case| fleet(bench, &map, case));
            let fleets = fleets.collect::<Result<Vec<_>>>()?;
            let trips = of(Kind::Trip).map(|case| trip(bench, &map, case));
            let trips = trips.collect::<Result<Vec<_>>>()?;
            table.row(row(name, &fleets, &trips));
            all_fleets.extend(fleets);
            all_trips.extend(trips);
        }
        if !cases.is_empty() {
            table.row(row("all", &all_fleets, &all_trips));
        }
    }
    among_rooms(bench, &mut table)?;
    Ok(table)
}

fn row(name: &str, fleets: &[Fleet], trips: &[f64]) -> Vec<String> {
    let total = |plan: fn(&Fleet) -> &Plan| {
        fleets.iter().map(|fleet| plan(fleet).sum_of_costs()).reduce(|a, b| a + b)
    };
    let (planned, driven) = (total(|it| &it.with.plan), total(|it| &it.with.trace));
    let (old_planned, old_driven) = (total(|it| &it.without.plan), total(|it| &it.without.trace));
    let slower = fleets.iter().map(|it| it.with.plan.planning_time / it.without.plan.planning_time);
    vec![
        name.to_owned(),
        fixed(planned, 0),
        fixed(driven, 0),
        excess(ratio(driven, planned)),
        excess(ratio(old_driven, old_planned)),
        excess(ratio(driven, old_driven)),
        format!("{}/{}", fleets.iter().filter(|it| it.touches_alone).count(), fleets.len()),
        fixed(quantile(slower, 0.5), 1),
        excess(mean(trips.iter().copied())),
    ]
}

fn fleet(bench: &mut Bench, map: &Arc<OccupancyMap>, case: &Case) -> Result<Fleet> {
    let request = request(case.tasks(), case.radius, SPEED);
    // Each planner is new, so that both times include making the grid.
    let mut drive = |profile| drive(bench, &Planner::new(map.clone()), &request, profile);
    let (with, without) = (drive(limits())?, drive(Profile::default())?);
    let by_timetable = Conditions { grants: false, ..Conditions::default() };
    let alone =
        simulate_on(&Site::new(map.clone()), &with.plan, &Profiles::new(limits()), by_timetable)?;
    Ok(Fleet { touches_alone: least_clearance(map, &alone).least() < 0.0, with, without })
}

/// A lone robot's driven time, over that of the shortest path at full speed with one start and stop.
fn trip(bench: &mut Bench, map: &Arc<OccupancyMap>, case: &Case) -> Result<f64> {
    let request = request(case.tasks(), case.radius, SPEED);
    let driven = drive(bench, &Planner::new(map.clone()), &request, limits())?.trace.makespan();
    Ok(driven / (case.shortest.unwrap_or(f64::NAN) / SPEED + SPEED / ACCELERATION))
}

/// Notes the mean speed of a fast robot whose margin just fits through the doors.
fn among_rooms(bench: &mut Bench, table: &mut Table) -> Result<()> {
    let ((radius, speed, trips), name) = (AMONG_ROOMS, "room-64-64-8");
    let files =
        [".map", "-random-1.scen"].map(|end| bench.find(name, &format!("movingai/{name}{end}")));
    let [Some(map), Some(scenario)] = files else { return Ok(()) };
    let file = read_map(&map)?;
    let tasks = read_scenario(&scenario, &file, Some(bench.count(name, trips)))?.tasks;
    let planner = Planner::new(Arc::new(file.to_map(BlockingRule::default())?));
    let (mut metres, mut seconds) = (0.0, [0.0; 2]);
    for task in &tasks {
        let request = request([task.clone()].into_iter(), radius, speed);
        let [with, without] =
            [limits(), Profile::default()].map(|profile| drive(bench, &planner, &request, profile));
        let (with, without) = (with?, without?);
        metres += without.plan.robots[0].trajectory.length();
        seconds = [seconds[0] + with.trace.makespan(), seconds[1] + without.trace.makespan()];
    }
    let [with, without] = seconds.map(|seconds| 100.0 * metres / (seconds * speed));
    table.note(format!(
        "On {} trips in {name}, a lone robot of radius {radius} m averages {with:.1}% of \
         {speed} m/s, and {without:.1}% with no key. Both count the metres of the plan with no key.",
        tasks.len()
    ));
    Ok(())
}

fn limits() -> Profile {
    Profile {
        max_acceleration: Some(ACCELERATION),
        max_turn_acceleration: Some(TURN_ACCELERATION),
        ..Profile::default()
    }
}

fn request(tasks: impl Iterator<Item = Task>, radius: f64, max_speed: f64) -> Request {
    let max_turn_rate = Some(TURN_RATE);
    let sized = |task: Task| Task {
        robot: Robot { radius, max_speed, max_turn_rate, ..task.robot },
        ..task
    };
    Request { tasks: tasks.map(sized).collect(), obstacles: Vec::new() }
}

/// Plans and drives `request`. A robot that does not arrive, or any contact, fails the benchmark.
fn drive(
    bench: &mut Bench,
    planner: &Planner,
    request: &Request,
    profile: Profile,
) -> Result<Drive> {
    let mut policy = Policy::from(Options { safety_margin: MARGIN, ..Options::default() });
    policy.profiles = Profiles::new(profile);
    let plan = planner.plan_with(request, &policy, &Interrupt::default())?;
    let trace = simulate_on(
        &Site::new(planner.map().clone()),
        &plan,
        &policy.profiles,
        Conditions::default(),
    )?;
    let touches = least_clearance(planner.map(), &trace).least() < 0.0;
    bench.unsafe_plans += usize::from(touches || !trace.solved());
    Ok(Drive { plan, trace })
}
