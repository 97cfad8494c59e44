# What the planner knows.

std_msgs/Header header
bool has_map
bool has_keepout_mask
# The names of the moving obstacles in force.
string[] obstacles
RobotState[] robots
