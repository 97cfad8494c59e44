//! An RViz configuration that looks down on the whole map.

use super::{MAP_FRAME, Member};
use crate::map::OccupancyMap;

/// Pixels that the map's longer side takes on the screen.
const VIEW_SIZE: f64 = 750.0;

/// The goal tool begins on the first robot; its topic is edited under Tool Properties.
pub(super) fn config(map: &OccupancyMap, members: &[Member]) -> String {
    let displays = display("Map", "Map", "/map", true)
        + &display("Map", "Planning grid", "/planning_grid", false)
        + &display("MarkerArray", "Fleet", "/fleet_markers", true);
    let goal_topic =
        members.first().map_or("/fleet_goal".into(), |first| first.topic("fleet_goal"));
    let centre = map.frame().to_world(map.extent() / 2.0);
    let (x, y, angle) = (centre.x, centre.y, map.frame().yaw());
    let scale = VIEW_SIZE / map.extent().coords.max();
    format!(
        "\
Panels:
  - Class: rviz_common/Displays
    Name: Displays
  - Class: rviz_common/Tool Properties
    Name: Tool Properties
Visualization Manager:
  Class: \"\"
  Name: root
  Enabled: true
  Global Options:
    Fixed Frame: {MAP_FRAME}
  Displays:
{displays}  Tools:
    - Class: rviz_default_plugins/MoveCamera
    - Class: rviz_default_plugins/SetGoal
      Topic:
        Value: {goal_topic}
  Views:
    Current:
      Class: rviz_default_plugins/TopDownOrtho
      Name: Current View
      Scale: {scale:.3}
      Angle: {angle:.4}
      X: {x:.3}
      Y: {y:.3}
Window Geometry:
  Width: 1300
  Height: 900
"
    )
}

fn display(class: &str, name: &str, topic: &str, enabled: bool) -> String {
    format!(
        "    - Class: rviz_default_plugins/{class}
      Name: {name}
      Enabled: {enabled}
      Value: {enabled}
      Topic:
        Value: {topic}
        Depth: 1
        Durability Policy: Transient Local
        Reliability Policy: Reliable
"
    )
}
