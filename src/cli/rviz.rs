//! `aa-sipp rviz`: the view that the launch files open.

use super::files::check_output;
use super::{Outcome, Verdict};
use crate::formats::gazebo::rviz;
use crate::formats::{read_map, read_roster, ros_name, write_atomically};
use crate::map::BlockingRule;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A map to fit the view to
    #[arg(long, value_name = "MAP")]
    map: Option<PathBuf>,
    /// A fleet file, whose first robot gets the goal tool
    #[arg(long, value_name = "FLEET.yaml")]
    fleet: Option<PathBuf>,
    /// The file to write; its topics are relative to RViz's namespace
    #[arg(long, short, value_name = "VIEW.rviz")]
    output: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    check_output(&args.output, args.map.iter().chain(&args.fleet))?;
    let load = |path| read_map(path)?.to_map(BlockingRule::default());
    let map = args.map.as_deref().map(load).transpose()?;
    let robots = args.fleet.as_deref().map(read_roster).transpose()?.unwrap_or_default();
    let first = robots.first().map(|robot| ros_name(&robot.name));
    let text = rviz::config(map.as_ref(), first.as_deref(), "");
    write_atomically(&args.output, |file| file.write_all(text.as_bytes()))?;
    Ok(Verdict::Success)
}
