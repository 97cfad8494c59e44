//! `aa-sipp world`.

use super::files::{MapArgs, check_output};
use super::{Outcome, Verdict, console};
use crate::formats::gazebo::{World, WorldError};
use crate::formats::{FormatError, read_fleet_with, write_atomically};
use crate::model::Profiles;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    map: MapArgs,
    /// The robots and their starts
    #[arg(long, value_name = "FLEET.yaml")]
    fleet: PathBuf,
    /// The folder for world.sdf, bridge.yaml and fleet.rviz; made if missing
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    let profiles = &mut Profiles::default();
    let (map, fleet) = (args.map.load()?, read_fleet_with(&args.fleet, profiles)?);
    console::warn(&fleet.warnings);
    let world =
        World::with_profiles(&map, &fleet.request()?, profiles).map_err(|error| match error {
            WorldError::TooManyWalls => FormatError::new(&args.map.map, error),
            _ => FormatError::new(&args.fleet, error),
        })?;
    std::fs::create_dir_all(&args.output)
        .map_err(|error| FormatError::new(&args.output, format!("cannot be a folder: {error}")))?;
    let files = world.files().map(|(name, text)| (args.output.join(name), text));
    for (path, _) in &files {
        check_output(path, [&args.map.map, &args.fleet])?;
    }
    for (path, text) in &files {
        write_atomically(path, |file| file.write_all(text.as_bytes()))?;
    }
    let (folder, robots) = (args.output.display(), fleet.robots.len());
    console::say(format!("{folder}: {} wall boxes, {robots} robots", world.wall_count));
    Ok(Verdict::Success)
}
