# One robot's errand. A robot that the planner does not know yet joins the fleet.

string name
# False: start where the robot is now.
bool use_start
# An orientation of all zeros leaves the heading at the start open.
geometry_msgs/Pose start
geometry_msgs/Pose goal
# False: any heading at the goal will do.
bool use_goal_heading

# Metres, metres per second and radians per second. 0: the configured value.
float64 radius
float64 max_speed
float64 max_turn_rate
