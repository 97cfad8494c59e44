//! `aa-sipp robots`: how launch files read a fleet file.

use super::{Outcome, Verdict, console};
use crate::formats::gazebo::namespaces;
use crate::formats::{FormatError, read_roster_with};
use crate::model::Profiles;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The fleet file
    #[arg(long, value_name = "FLEET.yaml")]
    fleet: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    let profiles = &mut Profiles::default();
    let robots = read_roster_with(&args.fleet, profiles)?;
    let namespaces = namespaces(robots.iter().map(|robot| robot.name.as_str()))
        .map_err(|clash| FormatError::new(&args.fleet, clash))?;
    let entries = robots.iter().zip(namespaces).map(|(robot, namespace)| {
        let mut entry = json!({"name": robot.name, "namespace": namespace, "radius": robot.radius});
        let profile = profiles.of(&robot.name);
        for (key, limit) in [
            ("max_acceleration", profile.max_acceleration),
            ("max_turn_acceleration", profile.max_turn_acceleration),
        ] {
            if let Some(limit) = limit {
                entry[key] = limit.into();
            }
        }
        entry
    });
    console::say(format!("{:#}", entries.collect::<Value>()));
    Ok(Verdict::Success)
}
