//! `aa-sipp simulate`.

use super::console::{say, warn};
use super::files::{SiteArgs, check_output};
use super::imperfections::ImperfectionArgs;
use super::table::{aligned, printable, shown_gap};
use super::{Outcome, Verdict};
use crate::execution::{Bases, Conditions, Rehearsal, Shortfall, rehearse};
use crate::formats::{read_plan_with, write_plan_with};
use crate::model::{Plan, Profiles, RobotPlan, Status};
use crate::verify::{least_clearance, verify_on, verify_with};
use std::path::PathBuf;

/// Larger fleets get no table, and no more robots than this are listed as stuck.
const MOST_ROWS: usize = 20;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    site: SiteArgs,
    /// The plan to drive
    #[arg(long, value_name = "PLAN.json")]
    plan: PathBuf,
    /// Slow and stall the robots at random, from this seed [default: no delays]
    #[arg(long, value_name = "N")]
    delay_seed: Option<u64>,
    /// Let each robot heed only its own timetable, to see what grants prevent
    #[arg(long)]
    no_grants: bool,
    /// Where to write the poses that the robots took, in the form of a plan
    #[arg(long, short, value_name = "TRACE.json")]
    output: Option<PathBuf>,
    /// How hard every robot can speed up and brake, in m/s² [default: as planned]
    #[arg(long, value_name = "A")]
    max_acceleration: Option<f64>,
    /// The same for turning, in rad/s² [default: as planned]
    #[arg(long, value_name = "A")]
    max_turn_acceleration: Option<f64>,
    #[command(flatten)]
    faults: ImperfectionArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let imperfections = args.faults.imperfections()?;
    if let Some(output) = &args.output {
        check_output(output, args.site.inputs().chain([&args.plan]))?;
    }
    let profiles = &mut Profiles::default();
    let (plan, (site, _)) = (read_plan_with(&args.plan, profiles)?, args.site.load()?);
    let map = site.map();
    if let Err(violations) = verify_on(&site, &plan, profiles) {
        say(format!("the plan is unsafe on this map, and was not driven: {violations}"));
        return Ok(Verdict::Failure);
    }
    if plan.safety_margin == 0.0 {
        warn(&["the plan has no safety margin, so only exact robots can drive it".into()]);
    }
    let conditions = Conditions {
        delay_seed: args.delay_seed,
        grants: !args.no_grants,
        ..Conditions::default()
    };
    let Args { max_acceleration, max_turn_acceleration, .. } = *args;
    let bases = Bases { imperfections, max_acceleration, max_turn_acceleration };
    let Rehearsal { trace, halts, shortfalls } =
        rehearse(&site, &plan, profiles, conditions, bases)?;
    warn_of_shortfalls(&plan, &shortfalls);
    let profiles = &profiles.for_traces();
    if let Some(output) = &args.output {
        write_plan_with(output, &trace, profiles)?;
    }

    report_arrivals(&plan, &trace);
    if imperfections.is_some() {
        say(format!("halts for a stray, a jump or a pose that did not follow: {}", halts.len()));
    }
    let clearance = least_clearance(map, &trace);
    let contact = verify_with(map, &trace, profiles);
    for approach in clearance.robots.iter().chain(&clearance.walls) {
        let other = approach.other.as_ref().map_or("a wall".to_owned(), |name| format!("{name:?}"));
        let gap = shown_gap(approach.gap);
        say(format!(
            "least clearance: {gap:.3} m from {:?} to {other} at t = {:.2} s",
            approach.robot, approach.t
        ));
    }
    match &contact {
        Ok(()) => say("no contact"),
        Err(violations) => say(format!("contact: {violations}")),
    }
    Ok(Verdict::success_if(contact.is_ok() && trace.solved()))
}

fn warn_of_shortfalls(plan: &Plan, shortfalls: &[Vec<Shortfall>]) {
    let lines = plan.robots.iter().zip(shortfalls).flat_map(|(entry, shortfalls)| {
        let name = &entry.robot.name;
        shortfalls.iter().map(move |it| format!("{name:?} is slower than planned: {it}"))
    });
    warn(&lines.take(MOST_ROWS).collect::<Vec<_>>());
}

fn report_arrivals(plan: &Plan, trace: &Plan) {
    let arrival = |entry: &RobotPlan| entry.trajectory.last().t;
    let (arrived, others): (Vec<_>, Vec<_>) = plan
        .robots
        .iter()
        .zip(&trace.robots)
        .partition(|(_, driven)| driven.status == Status::Planned);
    if (1..=MOST_ROWS).contains(&arrived.len()) {
        let mut rows =
            vec![["robot", "planned s", "arrived s", "lost s"].map(str::to_owned).to_vec()];
        for (planned, driven) in &arrived {
            let times = [arrival(planned), arrival(driven), arrival(driven) - arrival(planned)];
            let name = printable(&planned.robot.name);
            rows.push([name].into_iter().chain(times.map(|time| format!("{time:.2}"))).collect());
        }
        aligned(&rows, 1).iter().for_each(|cells| say(cells.join("  ")));
        say("");
    }
    for (_, driven) in others.iter().take(MOST_ROWS) {
        say(printable(&format!(
            "{}: {}: {}",
            driven.robot.name,
            driven.status.name(),
            driven.message
        )));
    }
    let lost =
        arrived.iter().fold(0.0, |sum, (planned, driven)| sum + arrival(driven) - arrival(planned));
    say(format!("{} of {} robots arrived", arrived.len(), plan.robots.len()));
    say(format!(
        "time lost: {lost:.2} s in all; the last robot stopped at {:.2} s, planned {:.2} s",
        trace.makespan(),
        plan.makespan()
    ));
}
