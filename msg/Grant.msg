# From the planner to one follower: the stretch of its route that the robot may drive.
# Each grant holds the whole state and is repeated, so any of them may be lost or late.

# The map's frame. The stamp is for people: no decision rests on it.
std_msgs/Header header
string robot
# Identifies this run of the planner; never 0.
uint64 epoch
# The run of the follower that this grant is for.
uint64 session
# Counts the planner's messages within the epoch.
uint64 sequence
# The sequence of the newest report heard. The grant expires a fixed time after that report.
uint64 answers
# A new revision voids all earlier grants. Within one, the path only grows.
uint64 revision

# Metres along the route to the path's first point.
float64 offset
# The corners of the stretch. One point means "stay there", and none "stop and report".
geometry_msgs/Point[] path
# The heading to turn to at the end of the path, in radians.
bool use_heading
float64 heading
# Stop for now, but keep the path.
bool hold
# How far the robot may be from its path, in metres.
float64 margin
# Metres per second.
float64 max_speed
# Radians per second. 0: the follower's own limit.
float64 max_turn_rate
