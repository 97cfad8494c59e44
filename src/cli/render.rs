//! `aa-sipp render`.

use super::files::{LoadedMap, MapArgs, check_output};
use super::{Outcome, Verdict, console};
use crate::formats::{read_plan_with, write_svg};
use crate::model::Profiles;
use crate::verify::verify_with;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    map: MapArgs,
    /// The plan or the trace
    #[arg(long, value_name = "PLAN.json")]
    plan: PathBuf,
    /// Where to write the picture
    #[arg(long, short, value_name = "PLAN.svg")]
    output: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    check_output(
        &args.output,
        [&args.map.map, &args.plan].into_iter().chain(&args.map.blocking.keepout),
    )?;
    let profiles = &mut Profiles::default();
    let (plan, LoadedMap { map, y_down }) =
        (read_plan_with(&args.plan, profiles)?, args.map.load()?);
    // An unsafe plan is drawn all the same: the picture is how one finds out what is wrong.
    if let Err(violations) = verify_with(&map, &plan, profiles) {
        console::warn(&[format!("the plan is unsafe on this map: {violations}")]);
    }
    write_svg(&args.output, &map, &plan, y_down)?;
    Ok(Verdict::Success)
}
