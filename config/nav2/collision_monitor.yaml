# Nav2's collision monitor between the follower and the base, for floors on which people walk.
# The names are Jazzy's. docs/nav2.md says how to start it. Give this file to the follower too.
#
# It suits a robot of radius 0.22 m at up to 0.5 m/s, on a base that brakes at 1 m/s^2 or harder.
# The base needs a command timeout, or it drives on if the monitor dies.
# It is no certified safety device: keep an emergency stop.

/**/follower:
  ros__parameters:
    cmd_vel_topic: cmd_vel_follower

/**/collision_monitor:
  ros__parameters:
    cmd_vel_in_topic: cmd_vel_follower
    cmd_vel_out_topic: cmd_vel
    enable_stamped_cmd_vel: false # the same as the follower's stamped_cmd_vel
    base_frame_id: base_link
    odom_frame_id: odom
    transform_tolerance: 0.3
    base_shift_correction: false
    source_timeout: 1.0 # the robot stands while its laser is silent

    # A zone that only stops would also stop the robot beside walls and behind other robots. This
    # one slows it so that it is always a second from touching, and lets it turn and drive away.
    polygons: [body]
    body:
      type: circle
      radius: 0.27 # the robot's radius and half the safety margin
      action_type: approach
      time_before_collision: 1.0
      simulation_time_step: 0.05
      min_points: 2

    observation_sources: [laser]
    laser:
      type: scan
      topic: scan
