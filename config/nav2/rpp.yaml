# Nav2's controller server with Regulated Pure Pursuit, for a follower with the nav2 back end.
# The names are Jazzy's. docs/nav2.md says how to start it, and what it was tested with.
#
# It suits a safety margin of 0.1 m, speeds up to 1.2 m/s, and a base that brakes at 0.5 m/s^2 or
# harder. Set the frames, robot_radius and the laser's topic for your robot.
#
# The server's commands must go through the follower: start it with -r cmd_vel:=cmd_vel_nav, and
# give this file to the follower too.

/**/follower:
  ros__parameters:
    back_end: nav2
    controller_cmd_vel_topic: cmd_vel_nav
    clear_costmap_after: 2.0 # seconds of standing; at least twice expected_update_rate

/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    enable_stamped_cmd_vel: false # the same as the follower's stamped_cmd_vel
    odom_topic: odom
    failure_tolerance: -1.0 # wait for an obstacle to go, and do not give up
    costmap_update_timeout: 1.0

    progress_checker_plugins: [progress_checker]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.05
      movement_time_allowance: 3600.0 # the planner notices a robot that is stalled

    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.05 # half the margin; the follower drives the rest
      yaw_goal_tolerance: 0.25
      stateful: true

    controller_plugins: [FollowPath]
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 1.2 # the follower lowers it to the planned speed
      stateful: false
      transform_tolerance: 0.3

      # It looks for obstacles only as far as it looks ahead, so that must cover the way to a halt.
      use_velocity_scaled_lookahead_dist: true
      lookahead_time: 1.6
      min_lookahead_dist: 0.4
      max_lookahead_dist: 2.0
      use_collision_detection: true
      max_allowed_time_to_collision_up_to_carrot: 3.0

      # The follower brakes for corners and stops, so these would only cost time.
      use_regulated_linear_velocity_scaling: false
      use_cost_regulated_linear_velocity_scaling: false
      regulated_linear_scaling_min_speed: 0.05
      approach_velocity_scaling_dist: 0.01

      use_rotate_to_heading: true
      rotate_to_heading_min_angle: 0.8
      rotate_to_heading_angular_vel: 1.0
      allow_reversing: false

/**/local_costmap/local_costmap:
  ros__parameters:
    global_frame: odom
    robot_base_frame: base_link
    robot_radius: 0.22 # as in the fleet file, without the margin
    footprint_padding: 0.0
    update_frequency: 10.0
    publish_frequency: 1.0
    rolling_window: true
    width: 6 # whole metres; half of it must cover the way to a halt
    height: 6
    resolution: 0.03 # with 0.05, a wall just outside the margin can count as touched

    plugins: [obstacle_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: laser
      laser:
        topic: scan # in the costmap's own namespace, so remap it: -r scan:=/tb1/scan
        data_type: LaserScan
        marking: true
        clearing: true
        inf_is_valid: true
        expected_update_rate: 1.0 # seconds; the robot stands while its laser is silent
        max_obstacle_height: 2.0
        obstacle_max_range: 3.0
        raytrace_max_range: 3.5
