# The parameters of planner_node; docs/ros-interface.md describes each.
/**:
  ros__parameters:
    # For robots whose goal and follower give no value: m, m/s and rad/s.
    robot_radius: 0.22
    max_speed: 0.5
    max_turn_rate: 0.0        # 0: turning takes no time

    # For robots whose roster entry gives no value.
    goal_tolerance: 0.0       # m from a goal within which the nearest valid place will do
    max_start_overlap: 0.0    # m by which a robot may overlap a wall and still drive out
    # With the accelerations, plans have ramps and curves. Followers read these two names as well.
    # max_acceleration: 1.0       # m/s^2
    # max_turn_acceleration: 3.0  # rad/s^2
    max_reverse_speed: none   # m/s; none: no robot is planned to reverse
    drive: differential       # or omni

    safety_margin: 0.1        # m around each robot; a driven robot must stay this near its path
    preferred_clearance: 0.0  # m between a robot and the walls where there is room; closes no door
    time_margin: 0.0          # s between two robots' use of the same space

    occupied_threshold: 65    # map values from this one up are blocked
    unknown_is_free: false
    speed_base: 100.0         # the limit on a pixel of a speed mask is base + multiplier * value
    speed_multiplier: -1.0
    speed_absolute: false     # true: in m/s; false: in percent of each robot's max_speed
    cell_size: 0.0            # m; 0: follow each robot, and find every door that it fits

    moves: any-angle          # or cardinal
    order: shortest-first     # or given, longest-first, random
    collision_test: exact     # or paper
    time_limit: 10.0          # s to find a plan
    improve: 0.0              # further s to make it cheaper
    seed: 0
    threads: 0                # 0: every core

    start_delay: 0.5          # s from a plan to its first move
    lookahead: 2.0            # s of a robot's route that are granted ahead of it
    report_timeout: 1.0       # s of silence after which a follower is lost
    stall_timeout: 5.0        # s behind a stalled robot before going around it; 0: never
    warn_after: 15.0          # s without progress after which diagnostics warn
    error_after: 60.0         # s after which they show an error
