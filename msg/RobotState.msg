# One robot as the planner sees it.

# It has no goal.
uint8 IDLE=0
uint8 PLANNING=1
uint8 DRIVING=2
# For another robot, an obstacle, its start time or a free route.
uint8 WAITING=3
uint8 PAUSED=4
# It may drive, but has not moved for a while.
uint8 STALLED=5
# It left its path, or was told to stop, and has not come to rest yet.
uint8 STOPPING=6
# Its follower is silent or has no pose. It remains an obstacle.
uint8 LOST=7
uint8 ARRIVED=8
# Its goal was given up.
uint8 FAILED=9

string name
uint8 activity
# The robot or obstacle that it waits for, or empty.
string waiting_for
# Why it failed, waits or stops, or empty.
string detail
# The request that set its goal.
string request_id
# Its last reported pose or, without a follower, where its plan puts it.
geometry_msgs/Pose pose
# Metres.
float64 radius
bool has_goal
geometry_msgs/Point goal
# Metres left to drive.
float64 remaining
# Whether it refuses to step aside.
bool pinned
