# From a follower to the planner: how far the robot has come. An unknown robot joins by reporting.

# The frame of the pose: the map's, or empty. The stamp is for people: no decision rests on it.
std_msgs/Header header
string robot
# Identifies this run of the follower; never 0.
uint64 session
# Counts the follower's messages within the session.
uint64 sequence
# The epoch and the revision of the grant in force; 0 without one.
uint64 epoch
uint64 revision

# Metres along the route that the robot has left behind for good.
float64 progress
# False while the pose is missing or stale.
bool has_pose
geometry_msgs/Pose pose
# The robot is not being driven and its pose has stopped changing.
bool at_rest
# It has reached the end of the granted path and the heading asked for there.
bool done
# It has left the margin, and will not move again within this revision.
bool strayed
# Metres. 0: the planner's value.
float64 radius
