//! `aa-sipp verify`.

use super::console::say;
use super::files::SiteArgs;
use super::table::shown_gap;
use super::{Outcome, Verdict};
use crate::formats::read_plan_with;
use crate::model::{Profiles, Status};
use crate::verify::{Approach, least_clearance, verify_on};
use std::path::PathBuf;

const MOST_LISTED: usize = 20;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    site: SiteArgs,
    /// The plan or the trace
    #[arg(long, value_name = "PLAN.json")]
    plan: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    let profiles = &mut Profiles::default();
    let (plan, (site, _)) = (read_plan_with(&args.plan, profiles)?, args.site.load()?);
    if let Err(violations) = verify_on(&site, &plan, profiles) {
        let violations = violations.as_slice();
        violations
            .iter()
            .take(MOST_LISTED)
            .for_each(|violation| say(format!("unsafe: {violation}")));
        if violations.len() > MOST_LISTED {
            say(format!("and at least {} more", violations.len() - MOST_LISTED));
        }
        return Ok(Verdict::Failure);
    }

    let unplanned: Vec<_> =
        plan.robots.iter().filter(|entry| entry.status != Status::Planned).collect();
    let count = plan.robots.len();
    say(format!("safe: {} of {count} robots are planned", count - unplanned.len()));
    for entry in unplanned.iter().take(MOST_LISTED) {
        say(format!("unplanned: robot {:?}: {}", entry.robot.name, entry.status.name()));
    }
    let clearance = least_clearance(site.map(), &plan);
    for Approach { gap, t, robot, other } in clearance.robots.iter().chain(&clearance.walls) {
        let other = other.as_ref().map_or("a wall".to_owned(), |name| format!("{name:?}"));
        say(format!("closest: {:.3} m from {robot:?} to {other} at t = {t:.2} s", shown_gap(*gap)));
    }
    Ok(Verdict::success_if(unplanned.is_empty()))
}
