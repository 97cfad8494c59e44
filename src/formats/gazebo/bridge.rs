//! The topics that `ros_gz_bridge` carries.

use super::Member;

/// How many steps of all robots' poses wait on `/tf` for a slow reader.
const QUEUED_STEPS: usize = 10;

/// One bridge carries everything, because a second copy of `/clock` makes time jump back.
pub(super) fn config(members: &[Member]) -> String {
    let mut text = entry("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS");
    text += &entry("/tf", "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS");
    // Every robot's pose comes in the same step, and the default queue holds only ten.
    text += &format!("  publisher_queue: {}\n", QUEUED_STEPS * members.len().max(1));
    for member in members {
        text += &entry(&member.topic("cmd_vel"), "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ");
        for name in ["ground_truth", "odom"] {
            text += &entry(&member.topic(name), "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS");
        }
    }
    text
}

fn entry(topic: &str, ros_type: &str, gz_type: &str, direction: &str) -> String {
    format!(
        "\
- ros_topic_name: {topic}
  gz_topic_name: {topic}
  ros_type_name: {ros_type}
  gz_type_name: gz.msgs.{gz_type}
  direction: {direction}
"
    )
}
