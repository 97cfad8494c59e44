//! `aa-sipp dispatch`.

use super::console::{interrupt_on_ctrl_c, say, warn};
use super::files::{SiteArgs, check_output};
use super::table::printable;
use super::{Outcome, Verdict};
use crate::execution::{Shift, TaskEnd, TaskOutcome};
use crate::fleet::{Planner, cell_size};
use crate::formats::{self, FormatError};
use crate::model::{Interrupt, Options, Plan, Policy, Request, Site, Status, Task};
use crate::verify::{least_clearance, verify_on};
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::HashMap;
use std::error::Error;
use std::path::PathBuf;

/// The most tasks that are listed as not done.
const MOST_LISTED: usize = 20;
/// After the last task, the robots get at most this many seconds to park.
const PARKING_TIME: f64 = 600.0;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    site: SiteArgs,
    /// The robots and their starts; they need no goals
    #[arg(long, value_name = "FLEET.yaml")]
    fleet: PathBuf,
    /// The stations, the parking places and the tasks
    #[arg(long, value_name = "TASKS.yaml")]
    tasks: PathBuf,
    /// Metres added to every robot's radius
    #[arg(long, value_name = "M", default_value_t = 0.1, allow_negative_numbers = true)]
    safety_margin: f64,
    /// Metres to keep between a robot and the walls where there is room
    #[arg(long, value_name = "M", default_value_t = 0.0, allow_negative_numbers = true)]
    preferred_clearance: f64,
    /// Slow and stall the robots at random, from this seed [default: no delays]
    #[arg(long, value_name = "N")]
    delay_seed: Option<u64>,
    /// Where to write the poses that the robots took, in the form of a plan
    #[arg(long, short, value_name = "TRACE.json")]
    output: Option<PathBuf>,
    /// Where to write what became of each task
    #[arg(long, value_name = "REPORT.json")]
    report: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Outcome {
    for output in args.output.iter().chain(&args.report) {
        check_output(output, args.site.inputs().chain([&args.fleet, &args.tasks]))?;
    }
    if args.output.is_some() && args.output == args.report {
        return Err("--output and --report name the same file".into());
    }
    let mut policy =
        Policy::from(Options { safety_margin: args.safety_margin, ..Options::default() });
    policy.preferred_clearance = args.preferred_clearance;
    policy.validate()?;
    let file = formats::read_fleet_for_tasks(&args.fleet, &mut policy.profiles)?;
    warn(&file.warnings);
    let fleet = file.request()?;
    let names: Vec<&str> = file.robots.iter().map(|robot| robot.name.as_str()).collect();
    let formats::TasksFile { mut layout, stations, tasks } =
        formats::read_tasks(&args.tasks, &names)?;
    let (site, _) = args.site.load()?;
    check_starts(args, &site, &fleet, &policy)?;
    if layout.parking.is_empty() {
        layout.parking = fleet.tasks.iter().map(|task| task.start).collect();
    }

    let parking = layout.parking.clone();
    let pinned: Vec<_> =
        file.robots.iter().filter(|it| it.pinned).map(|it| it.name.clone()).collect();
    let mut shift = Shift::new(&site, &fleet, &pinned, policy.clone(), layout, args.delay_seed)?;
    let position: HashMap<String, usize> = tasks.iter().map(|it| it.id.clone()).zip(0..).collect();
    tasks.into_iter().try_for_each(|task| shift.dispatcher.submit(task))?;
    let mut outcomes = work(&mut shift)?;
    outcomes.sort_by_key(|outcome| position.get(&outcome.id));

    let cell_size = cell_size(&fleet, &policy.options);
    let (obstacles, safety_margin) = (fleet.obstacles, args.safety_margin);
    let trace = Plan { obstacles, safety_margin, cell_size, ..shift.simulation.trace() };
    let profiles = policy.profiles.for_traces();
    if let Some(output) = &args.output {
        let record = formats::ShiftRecord::new(&stations, &parking, &outcomes);
        formats::write_shift_trace(output, &trace, &profiles, record)?;
    }
    if let Some(report) = &args.report {
        formats::write_shift_report(report, &outcomes)?;
    }
    summarize(&outcomes, trace.robots.len());
    let contact = verify_on(&site, &trace, &profiles);
    match &contact {
        Ok(()) => say(format!(
            "no contact; least clearance {:.3} m",
            least_clearance(site.map(), &trace).least()
        )),
        Err(violations) => say(format!("contact: {violations}")),
    }
    Ok(Verdict::success_if(contact.is_ok() && outcomes.iter().all(|it| it.end == TaskEnd::Done)))
}

/// Refuses a fleet in which a robot cannot stand at its start.
fn check_starts(
    args: &Args,
    site: &Site,
    fleet: &Request,
    policy: &Policy,
) -> Result<(), Box<dyn Error>> {
    let staying = fleet.tasks.iter().map(|task| Task { goal: task.start, ..task.clone() });
    let request = Request { tasks: staying.collect(), obstacles: Vec::new() };
    let plan = Planner::for_site(site).plan_with(&request, policy, &Interrupt::default())?;
    let is_of_start = |status| {
        matches!(status, Status::StartOutsideMap | Status::StartOccupied | Status::StartConflict)
    };
    match plan.robots.iter().find(|entry| is_of_start(entry.status)) {
        Some(entry) => Err(FormatError::new(&args.fleet, &entry.message).into()),
        None => Ok(()),
    }
}

/// Runs the shift until every task has ended and the robots have parked, or until Ctrl-C.
fn work(shift: &mut Shift) -> Result<Vec<TaskOutcome>, Box<dyn Error>> {
    let interrupt = interrupt_on_ctrl_c("cancelling the open tasks")?;
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} tasks, {msg} simulated")?;
    let progress = ProgressBar::new(shift.dispatcher.open_tasks() as u64).with_style(style);

    let mut outcomes: Vec<TaskOutcome> = Vec::new();
    while !interrupt.is_stopped() {
        shift.step();
        outcomes.append(&mut shift.dispatcher.outcomes());
        let now = shift.simulation.now();
        progress.set_position(outcomes.len() as u64);
        progress.set_message(format!("{now:.0} s"));
        let has_parked = || {
            shift.is_at_rest() || now > outcomes.last().map_or(0.0, |it| it.ended) + PARKING_TIME
        };
        if shift.dispatcher.open_tasks() == 0 && has_parked() {
            break;
        }
    }
    progress.finish_and_clear();
    shift.dispatcher.cancel_all("the shift was interrupted");
    outcomes.append(&mut shift.dispatcher.outcomes());
    Ok(outcomes)
}

fn summarize(outcomes: &[TaskOutcome], robots: usize) {
    let reasons = outcomes.iter().filter_map(|outcome| match &outcome.end {
        TaskEnd::Done => None,
        TaskEnd::Failed(why) => Some(format!("task {:?} failed: {why}", outcome.id)),
        TaskEnd::Cancelled(why) => Some(format!("task {:?} was cancelled: {why}", outcome.id)),
    });
    reasons.take(MOST_LISTED).for_each(|reason| say(printable(&reason)));
    let done: Vec<&TaskOutcome> = outcomes.iter().filter(|it| it.end == TaskEnd::Done).collect();
    let seconds = outcomes.iter().map(|outcome| outcome.ended).fold(0.0, f64::max);
    say(format!("{} of {} tasks done in {seconds:.1} s", done.len(), outcomes.len()));
    if done.is_empty() {
        return;
    }
    let waits = || done.iter().filter_map(|it| Some(it.visits.first()?.arrived - it.release));
    let busy: f64 = outcomes.iter().filter_map(|it| Some(it.ended - it.robot.as_ref()?.1)).sum();
    say(format!("tasks an hour: {:.1}", 3600.0 * done.len() as f64 / seconds));
    say(format!(
        "waiting, from release to the first stop: mean {:.1} s, longest {:.1} s",
        waits().sum::<f64>() / done.len() as f64,
        waits().fold(0.0, f64::max)
    ));
    say(format!(
        "utilization: {:.1}% of the robots' time",
        100.0 * busy / (robots as f64 * seconds)
    ));
}
