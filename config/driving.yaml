# The parameters of fleet.launch.py, sim.launch.py and gazebo.launch.py. A file given as
# params_file:= is laid over this one. docs/robots.md and docs/ros-interface.md list all parameters.

planner:
  ros__parameters:
    # Metres that a robot may be from its path. It must cover tracking and localization error.
    safety_margin: 0.1
    # Metres between a robot and the walls where there is room. It closes no door.
    preferred_clearance: 0.2

follower:
  ros__parameters:
    back_end: cmd_vel # or nav2
    stamped_cmd_vel: false # true publishes TwistStamped
    pose_source: tf # or odometry, pose_stamped, pose_with_covariance_stamped
    tf_layout: namespaced # or shared
    map_frame: map
    # These two are the fleet file's, or else as shown. Set them if the base can do less.
    # max_acceleration: 1.0 # m/s^2; the robot must be able to brake this hard
    # max_turn_acceleration: 3.0 # rad/s^2
    response_time: 0.15 # seconds from a command to the motion
    pose_timeout: 0.5
    planner_timeout: 1.0
