//! `file_publisher`: gives the planner a map, its masks and a fleet from their files.

mod fleet;
mod messages;

use super::convert::{grid_message, header};
use super::{Error, Node, Parameters, Result, qos};
use crate::formats::{FleetFile, FormatError, read_fleet_with, read_map, read_speed_mask};
use crate::model::Profiles;
use fleet::FleetSender;
use std::path::Path;

/// Publishes the files that the parameters name, and keeps them latched until asked to end.
pub async fn main(node: &Node, mut parameters: Parameters) -> Result<()> {
    let frame = parameters.text("frame_id", "map")?;
    let wait_for_followers = parameters.flag("wait_for_followers", false)?;
    let mut path =
        |name| Ok::<_, Error>(Some(parameters.text(name, "")?).filter(|p| !p.is_empty()));

    // Every file is read before anything is published, so a bad one changes nothing.
    let mut maps = Vec::new();
    for topic in ["speed_mask", "keepout_mask", "map"] {
        if let Some(path) = path(topic)? {
            let read = if topic == "speed_mask" { read_speed_mask } else { read_map };
            maps.push((topic, read(Path::new(&path)).map_err(Error::input)?));
        }
    }
    let fleet = path("fleet")?.map(|path| load_fleet(Path::new(&path))).transpose()?;
    if maps.is_empty() && fleet.is_none() {
        return Err(Error::input(
            "set one of the parameters map, keepout_mask, speed_mask and fleet",
        ));
    }
    let warnings = maps.iter().flat_map(|(_, map)| map.all_warnings());
    for warning in warnings.chain(fleet.iter().flat_map(|fleet| fleet.warnings.clone())) {
        tracing::warn!("{warning}");
    }
    node.start(parameters)?;

    let has_mask = maps.iter().any(|(topic, _)| *topic == "keepout_mask");
    for (topic, map) in maps {
        let message = grid_message(map.grid, header(&frame, node.now().unwrap_or_default()));
        node.lock().publisher(topic, qos::LATCHED)?.publish(&message);
        tracing::info!("published {} on {topic}", map.path.display());
    }
    if let Some(fleet) = fleet {
        // Dropped at the end of this block, which also ends its subscriptions.
        let mut sender = FleetSender::open(node, frame)?;
        tokio::select! {
            () = node.shutdown() => {}
            sent = sender.send(&fleet, has_mask, wait_for_followers) => sent?,
        }
    }
    node.shutdown().await;
    Ok(())
}

fn load_fleet(path: &Path) -> Result<FleetFile> {
    let mut profiles = Profiles::default();
    let fleet = read_fleet_with(path, &mut profiles).map_err(Error::input)?;
    if profiles != Profiles::default() {
        tracing::info!(
            "the accelerations, drive, max_reverse_speed, goal_tolerance, priority and \
             max_start_overlap are not sent with the goals: they hold if the planner's parameter \
             fleet names {} too",
            path.display()
        );
    }
    let mut names =
        fleet.robots.iter().map(|r| &r.name).chain(fleet.obstacles.iter().map(|o| &o.name));
    if let Some(name) = names.find(|name| name.contains('\0')) {
        let problem = format!("the name {name:?} has a NUL, which no ROS message can carry");
        return Err(Error::input(FormatError::new(path, problem)));
    }
    Ok(fleet)
}
