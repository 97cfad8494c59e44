# Poses from motion capture, through vrpn_mocap. Name each rigid body after its robot's namespace.
# This file says nothing about the base: give it after the base's file, or merge the two.
#
# The poses are in the frame "world", so /tf_static must say where that frame lies on the map:
#
#     ros2 run tf2_ros static_transform_publisher --frame-id map --child-frame-id world --x 0 --y 0 --yaw 0

follower:
  ros__parameters:
    pose_source: pose_stamped
    pose_topic: /vrpn_mocap/{robot}/pose
    tf_layout: shared # reads the global /tf_static
    pose_timeout: 0.25 # hidden markers stop the robot this soon
    # Where the rigid body's origin is, seen from the point about which the robot turns.
    marker_x: 0.0 # metres ahead
    marker_y: 0.0 # metres to the left
    marker_yaw: 0.0 # radians from the robot's heading to the rigid body's x axis
