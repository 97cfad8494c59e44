//! `aa-sipp render`.

use super::files::{SiteArgs, check_output};
use super::{Outcome, Verdict, console};
use crate::formats::{Scene, read_trace, write_atomically, write_speeds};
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
    /// Play from this time on [default: 0, or the first motion of a shift]
    #[arg(long, value_name = "S", allow_negative_numbers = true, value_parser = seconds)]
    from: Option<f64>,
    /// Play up to this time [default: the end, or at most 400 s of a shift]
    #[arg(long, value_name = "S", allow_negative_numbers = true, value_parser = seconds)]
    until: Option<f64>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|t| (0.0..=1e9).contains(t)).ok_or("give seconds between 0 and 1e9")
}

pub(super) fn run(args: &Args) -> Outcome {
    for output in [&args.output].into_iter().chain(&args.speed_plot) {
        check_output(output, args.site.inputs().chain([&args.plan]))?;
    }
    if args.speed_plot.as_ref() == Some(&args.output) {
        return Err("--speed-plot and --output name the same file".into());
    }
    let &Args { from, until, .. } = args;
    if until.is_some_and(|until| until <= from.unwrap_or(0.0)) {
        return Err(format!("--until must be later than {} s", from.unwrap_or(0.0)).into());
    }
    let profiles = &mut Profiles::default();
    let ((plan, shift), (site, y_down)) = (read_trace(&args.plan, profiles)?, args.site.load()?);
    let (map, zones) = (site.map(), site.speed_zones());
    let scene = Scene { map, zones, plan: &plan, shift: shift.as_ref(), y_down, from, until };
    if from.is_some_and(|from| from > scene.duration()) {
        return Err(format!("--from is after the end, at {:.1} s", scene.duration()).into());
    }
    // An unsafe plan is drawn all the same: the picture is how one finds out what is wrong.
    if let Err(violations) = verify_on(&site, &plan, profiles) {
        console::warn(&[format!("the plan is unsafe on this map: {violations}")]);
    }
    write_atomically(&args.output, |svg| scene.print(svg))?;
    args.speed_plot.as_ref().map(|path| write_speeds(path, &plan, profiles)).transpose()?;
    Ok(Verdict::Success)
}
