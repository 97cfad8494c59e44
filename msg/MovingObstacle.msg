# A disc on a known trajectory, such as a person or a robot of another fleet.

string name
# Metres.
float64 radius
# Metres that robots keep from it on top of their own safety margin.
float64 margin
# Each pose is stamped with the ROS time at which it is there; a zero stamp means now. It moves
# linearly between poses, and stands at the first one before and at the last one for ever after.
nav_msgs/Path path
