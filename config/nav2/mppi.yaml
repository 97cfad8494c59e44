# Nav2's controller server with MPPI, for a follower with the nav2 back end.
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
      plugin: nav2_mppi_controller::MPPIController
      motion_model: DiffDrive
      transform_tolerance: 0.3
      model_dt: 0.05 # one period of controller_frequency
      time_steps: 50 # 2.5 s, the time to halt from the top speed
      batch_size: 400 # few will do, since the path leaves little to choose
      prune_distance: 3.0

      vx_max: 1.2 # the follower lowers it to the planned speed
      vx_min: 0.0
      wz_max: 1.5
      ax_max: 2.0 # generous, so that its samples differ; the follower keeps the real limits
      ax_min: -2.0
      az_max: 3.0
      vx_std: 0.3
      wz_std: 0.2
      regenerate_noises: true

      # No critic of the final heading: the follower makes the turns in place.
      critics: [ConstraintCritic, CostCritic, GoalCritic, PathAlignCritic, PathFollowCritic]
      ConstraintCritic:
        cost_weight: 4.0
      CostCritic:
        cost_weight: 1.0 # low, so that a wall beside the path does not push the robot off it
        consider_footprint: false
      GoalCritic:
        cost_weight: 15.0
        threshold_to_consider: 1.0
      PathAlignCritic:
        cost_weight: 10.0
        threshold_to_consider: 0.5
        offset_from_furthest: 6
        max_path_occupancy_ratio: 1.0 # keep to the path, also when it is blocked
      PathFollowCritic:
        cost_weight: 10.0
        threshold_to_consider: 1.0
        offset_from_furthest: 10

/**/local_costmap/local_costmap:
  ros__parameters:
    global_frame: odom
    robot_base_frame: base_link
    robot_radius: 0.22 # as in the fleet file, without the margin
    footprint_padding: 0.03 # one cell, since MPPI creeps up to what the costmap shows
    update_frequency: 10.0
    publish_frequency: 1.0
    rolling_window: true
    width: 6 # whole metres; half of it must cover the way to a halt
    height: 6
    resolution: 0.03 # with 0.05, a wall just outside the margin can count as touched

    plugins: [obstacle_layer, inflation_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      footprint_clearing_enabled: false # or it erases a thin obstacle as it creeps up to it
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
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      inflation_radius: 0.4 # more than robot_radius
      cost_scaling_factor: 10.0
