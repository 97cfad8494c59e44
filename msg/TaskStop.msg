# A place that a task visits.

# A station of the planner's tasks file. Empty: the pose below.
string station
geometry_msgs/Pose pose
# The frame of the pose. Empty: the map's. Any other must be connected to the map's in TF.
string frame_id
# False: any heading will do.
bool use_heading
# Seconds that the robot stands there.
float64 dwell
# True: it also stays until the stop is confirmed on task_command.
bool wait_for_confirmation
