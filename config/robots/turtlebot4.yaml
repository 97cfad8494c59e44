# A TurtleBot4 or Create 3 on Jazzy, brought up in a namespace and localized on <robot>/tf.
#
# In the fleet file, give it a radius of 0.18 m. Its reflexes override cmd_vel, for example after a
# bump, and the follower cannot keep such a move inside the grant.

follower:
  ros__parameters:
    stamped_cmd_vel: true # false on Humble
    pose_source: tf
    tf_layout: namespaced
    base_frame: base_link
    max_speed: 0.3 # the base allows 0.306 m/s while its safety features are on
    max_turn_rate: 1.5
    max_acceleration: 0.9
    max_turn_acceleration: 3.0
    response_time: 0.2
