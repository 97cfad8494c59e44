# One robot's part of a plan.

uint8 PLANNED=0
uint8 START_OUTSIDE_MAP=1
uint8 GOAL_OUTSIDE_MAP=2
uint8 START_OCCUPIED=3
uint8 GOAL_OCCUPIED=4
uint8 START_CONFLICT=5
uint8 GOAL_CONFLICT=6
uint8 NO_ROUTE=7
uint8 BLOCKED=8
uint8 TIMED_OUT=9

string name
uint8 status
# The reason in words; empty for a planned robot.
string message
# Metres.
float64 radius
# Metres per second.
float64 max_speed
# Radians per second. 0: turning takes no time.
float64 max_turn_rate
# Each pose is stamped with the time to be there. The robot moves linearly between poses and
# stays at the last one. An unplanned robot stays where it is.
nav_msgs/Path path
