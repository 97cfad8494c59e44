# A grant, with the motion that its robot was planned with. It is sent beside the plain grant to a
# robot that has acceleration limits, a reverse speed or an omni drive, and to all if there are
# speed zones. A follower that takes it ignores the plain one.

Grant grant

# Whether the robot moves in any direction, whatever its heading.
bool omni
# The robot's top speed in metres per second. The grant's is lowered for the zones and curves on its path.
float64 max_speed
# Metres and radians per second squared. 0: the follower's own limit.
float64 max_acceleration
float64 max_turn_acceleration
# Metres per second. 0: no leg is driven backwards.
float64 max_reverse_speed
# For each leg of the grant's path, whether it is driven backwards. Missing ones are not.
bool[] reversed
# The parts of the path that lie in speed zones.
SlowPart[] slow_parts
# The heading to have at the end of the path, in radians. The grant's is for a robot that only
# drives forwards.
bool use_heading
float64 heading
