//! An RViz configuration that looks down on the whole map.

use super::MAP_FRAME;
use crate::geometry::Point;
use crate::map::OccupancyMap;

/// Pixels that the map's longer side takes on the screen.
const VIEW_SIZE: f64 = 750.0;
/// Metres that the view spans when the map is not known.
const USUAL_SIDE: f64 = 20.0;

/// The goal tool begins on the robot in the namespace `robot`; its topic is edited under Tool
/// Properties. Topics begin with `root`. If that is empty, they follow RViz's own namespace.
pub(crate) fn config(map: Option<&OccupancyMap>, robot: Option<&str>, root: &str) -> String {
    let displays = display("Map", "Map", &format!("{root}map"), true)
        + &display("Map", "Keep-out mask", &format!("{root}keepout_mask"), false)
        + &display("Map", "Speed mask", &format!("{root}speed_mask"), false)
        + &display("Map", "Planning grid", &format!("{root}planning_grid"), false)
        + &display("MarkerArray", "Fleet", &format!("{root}fleet_markers"), true);
    let goal_topic = format!("{root}{}/fleet_goal", robot.unwrap_or("robot"));
    let (centre, angle, side) = map.map_or((Point::origin(), 0.0, USUAL_SIDE), |map| {
        (map.frame().to_world(map.extent() / 2.0), map.frame().yaw(), map.extent().coords.max())
    });
    let (x, y, scale) = (centre.x, centre.y, VIEW_SIZE / side);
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
