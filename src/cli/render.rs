//! `aa-sipp render`.

use super::files::{SiteArgs, check_output};
use super::{Outcome, Verdict, console};
use crate::formats::{read_plan_with, write_site_svg, write_speeds};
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
    /// Where to write a plot of each robot's speed against time
    #[arg(long, value_name = "SPEEDS.svg")]
    speed_plot: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Outcome {
    for output in [&args.output].into_iter().chain(&args.speed_plot) {
        check_output(output, args.site.inputs().chain([&args.plan]))?;
    }
    if args.speed_plot.as_ref() == Some(&args.output) {
        return Err("--speed-plot and --output name the same file".into());
    }
    let profiles = &mut Profiles::default();
    let (plan, (site, y_down)) = (read_plan_with(&args.plan, profiles)?, args.site.load()?);
    // An unsafe plan is drawn all the same: the picture is how one finds out what is wrong.
    if let Err(violations) = verify_on(&site, &plan, profiles) {
        console::warn(&[format!("the plan is unsafe on this map: {violations}")]);
    }
    write_site_svg(&args.output, &site, &plan, y_down)?;
    args.speed_plot.as_ref().map(|path| write_speeds(path, &plan, profiles)).transpose()?;
    Ok(Verdict::Success)
}
