//! `aa-sipp render`.

use super::files::{SiteArgs, check_output};
use super::{Outcome, Verdict, console};
use crate::formats::{read_plan_with, write_svg};
use crate::model::Profiles;
use crate::verify::verify_on;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    site: SiteArgs,
    /// The plan or the trace
    #[arg(long, value_name = "PLAN.json")]
    plan: PathBuf,
    /// Where to write the picture
    #[arg(long, short, value_name = "PLAN.svg")]
    output: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    check_output(&args.output, args.site.inputs().chain([&args.plan]))?;
    let profiles = &mut Profiles::default();
    let (plan, (site, y_down)) = (read_plan_with(&args.plan, profiles)?, args.site.load()?);
    // An unsafe plan is drawn all the same: the picture is how one finds out what is wrong.
    if let Err(violations) = verify_on(&site, &plan, profiles) {
        console::warn(&[format!("the plan is unsafe on this map: {violations}")]);
    }
    write_svg(&args.output, site.map(), &plan, y_down)?;
    Ok(Verdict::Success)
}
