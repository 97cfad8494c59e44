# A TurtleBot3 Burger, Waffle or Waffle Pi on Jazzy, brought up in a namespace and localized on /tf.
#
# RUN THE FOLLOWER ON THE ROBOT. A stock TurtleBot3 has no command timeout: it keeps its last
# cmd_vel for ever. If the follower runs elsewhere and the network fails, nothing stops the robot.
# Even on board, a follower that is killed outright leaves it driving until another one starts.
#
# In the fleet file, give a Burger a radius of 0.13 m and a Waffle 0.24 m. The wheels are ahead of
# the body's centre, so the rear corners sweep that far when the robot turns in place.

follower:
  ros__parameters:
    stamped_cmd_vel: true # false on Humble
    pose_source: tf
    tf_layout: shared
    base_frame: "{robot}/base_footprint"
    max_speed: 0.2 # a Burger's wheels reach 0.22 m/s, and steering needs the rest
    max_turn_rate: 1.5
    max_acceleration: 1.0
    max_turn_acceleration: 3.0
    response_time: 0.2
