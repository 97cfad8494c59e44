# What `ros2 param describe` prints, for each node and parameter.

every node:
  use_sim_time: Take the time from /clock.

planner:
  fleet: A fleet file to take the roster from, with each robot's limits and pin.
  tasks: A tasks file with the stations, the parking places, and tasks to begin with.
  state_file: A file in which tasks, goals and commands outlive the planner. It is made if need be.
  max_tasks: The most tasks that may be open. Further ones are refused.
  max_nav2_robots: The most robots that get NavigateToPose and NavigateThroughPoses actions.
  robot_radius: The radius of a robot that gives none, in metres.
  max_speed: The top speed of a robot that gives none, in m/s.
  max_turn_rate: The turn rate of a robot that gives none, in rad/s. With 0, turning takes no time.
  max_acceleration: In m/s², unless the roster says. With it, plans have ramps and curves. With none, starts take no time.
  max_turn_acceleration: In rad/s², unless the roster says. With none, a turn reaches its rate at once.
  drive: Either differential or omni, unless the roster says.
  max_reverse_speed: In m/s, unless the roster says. With none, no robot is planned to reverse.
  goal_tolerance: Metres from a goal within which the nearest valid place will do, unless the roster says.
  max_start_overlap: Metres by which a robot may overlap a wall and still drive out, unless the roster says.
  safety_margin: Metres added to every radius. It must be above 0 when followers drive.
  preferred_clearance: Metres to keep between a robot and the walls where there is room. It closes no door.
  time_margin: Seconds between two robots' use of the same space.
  cell_size: The side of a cell, in metres. With 0 it follows from the radius and the margin.
  occupied_threshold: Map values from this one up to 100 are blocked.
  unknown_is_free: Whether robots may cross unknown space.
  wait_for_keepout_mask: Plan nothing until a keep-out mask has come.
  wait_for_speed_mask: Plan nothing until a speed mask has come.
  speed_base: The limit on a pixel of the speed mask is speed_base + speed_multiplier * value.
  speed_multiplier: What each step of the speed mask's value adds to the limit.
  speed_absolute: Whether the speed mask's limits are in m/s, and not in percent of each robot's top speed.
  moves: Either any-angle or cardinal.
  order: Who is planned first. One of shortest-first, given, longest-first and random.
  collision_test: Either exact, or paper for the constraint points of AA-SIPP(m).
  time_limit: Seconds allowed for finding a plan.
  improve: Further seconds spent on making a plan cheaper.
  seed: Seeds every random choice.
  threads: How many threads plan. With 0, one for each core.
  start_delay: Seconds from a plan to its first move.
  lookahead: Seconds of its route that a robot is granted ahead.
  report_timeout: Seconds of silence after which a follower is lost.
  stall_timeout: Seconds behind a stalled robot before others go round it. With 0 they never do.
  warn_after: Seconds without progress after which a robot's status is a warning.
  error_after: Seconds without progress after which a robot's status is an error.
  max_robot_topics: How many robots without a follower get topics of their own.

file_publisher:
  map: A map file to publish on map.
  keepout_mask: A mask file to publish on keepout_mask.
  speed_mask: A mask file to publish on speed_mask.
  fleet: A fleet file whose goals, obstacles and pins are sent to the planner.
  frame_id: The frame of everything that is published.
  wait_for_followers: Send the goals once every robot has reported, and start each from its pose.

follower:
  robot: The robot's name in requests.
  planner_namespace: The namespace in which the planner runs.
  radius: The robot's radius, in metres. With 0 the planner decides.
  back_end: Either cmd_vel for the follower's own tracker, or nav2 for a FollowPath server.
  control_rate: Control steps in a second, from 5 to 200.
  pose_timeout: The robot stops when its pose is older than this many seconds.
  planner_timeout: The robot stops when no report of the last so many seconds was answered.
  clock_timeout: With use_sim_time, the robot stops when /clock stands for this many real seconds.
  position_tolerance: Metres within which a corner or a goal is reached.
  heading_tolerance: Radians within which a heading is reached.
  pose_source: One of tf, odometry, pose_stamped and pose_with_covariance_stamped.
  pose_topic: The topic of the poses. In it, {robot} stands for the robot's name.
  map_frame: The frame of the planner's map.
  base_frame: The frame at the centre of the robot's disc.
  tf_layout: Either namespaced for the robot's own tf topic, or shared for /tf.
  transform_timeout: Seconds for which a link such as map to odom stays valid.
  marker_x: Metres by which the tracked frame is ahead of the robot's centre.
  marker_y: Metres by which the tracked frame is to the left of the robot's centre.
  marker_yaw: Radians from the robot's heading to that of the tracked frame.
  cmd_vel_topic: The topic of the base's commands. In it, {robot} stands for the robot's name.
  stamped_cmd_vel: Use TwistStamped instead of Twist.
  max_speed: The highest speed to command, in m/s. The planned speed holds as well.
  max_turn_rate: The highest turn rate to command, in rad/s.
  max_acceleration: In m/s². The base must be able to brake this hard.
  max_turn_acceleration: In rad/s². The base must be able to stop turning this quickly.
  response_time: Seconds from a command to the motion, the control period included.
  controller_id: The controller that FollowPath goals name.
  goal_checker_id: The goal checker that FollowPath goals name.
  progress_checker_id: The progress checker that FollowPath goals name.
  clear_costmap_after: Seconds for which a governed controller may hold the robot before its costmap is cleared. 0 is never.
  path_spacing: Metres between the poses of a FollowPath goal.
  controller_cmd_vel_topic: Where the commands of the Nav2 controller come in, to be capped. Empty if they go to the base.
  controller_server: The node of Nav2 whose parameters are checked.

sim:
  fleet: The fleet file whose robots are simulated.
  real_time_factor: The most simulated seconds in a real second.
  lockstep: Slow the clock while a moving robot's next command is overdue.
  delay_seed: Seeds slowdowns and stalls. With 0 there are none.
  delay_until: Simulated seconds after which the slowdowns and stalls end.
  stamped_cmd_vel: Read TwistStamped instead of Twist.
  max_speed: The top speed of the drives, in m/s.
  max_turn_rate: The top turn rate of the drives, in rad/s.
  max_acceleration: How hard the drives speed up and brake, in m/s², unless the fleet file says.
  max_turn_acceleration: The same for turning, in rad/s².
  position_noise: The standard deviation of the white noise on x and on y, in metres.
  yaw_noise: The standard deviation of the white noise on the yaw, in radians.
  pose_rate: Poses in a second. With 0 there is one at each step.
  pose_latency: Seconds from a pose's stamp to its arrival.
  stamp_error: Seconds by which a pose is older than its stamp says.
  correction_size: The pose drifts, and is put right when it is this many metres off.
  jump_size: How far the pose jumps now and then, in metres.
  jump_interval: The mean time between two jumps, in seconds.
  jump_duration: Seconds until a pose that has jumped comes back.
  command_lag: Seconds until a command reaches the wheels.
  wheel_slip: Each wheel loses a changing share of its speed, up to this.
  command_loss: The chance that a command does not reach the base.
  command_persistence: Seconds for which the base keeps its last command.
  doubling: The chance that a pose is published twice.
  noise_seed: Seeds the noise, the jumps and the slip.

watchdog:
  fleet: The fleet file whose robots are watched.
  command_timeout: Seconds without a command after which a robot is sent a stop.
