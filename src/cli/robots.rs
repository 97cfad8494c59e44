//! `aa-sipp robots`: how launch files read a fleet file.

use super::{Outcome, Verdict, console};
use crate::formats::gazebo::namespaces;
use crate::formats::{FormatError, read_roster};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The fleet file
    #[arg(long, value_name = "FLEET.yaml")]
    fleet: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    let robots = read_roster(&args.fleet)?;
    let namespaces = namespaces(robots.iter().map(|robot| robot.name.as_str()))
        .map_err(|clash| FormatError::new(&args.fleet, clash))?;
    let entries = robots.iter().zip(namespaces).map(|(robot, namespace)| {
        json!({"name": robot.name, "namespace": namespace, "radius": robot.radius})
    });
    console::say(format!("{:#}", entries.collect::<Value>()));
    Ok(Verdict::Success)
}
