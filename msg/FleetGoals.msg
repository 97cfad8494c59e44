# New goals for the robots that are named. All others keep their plans and stay obstacles.

# frame_id is the map's frame, or empty. The stamp is not used.
std_msgs/Header header
# Repeated in the answer on fleet_plan.
string request_id
RobotGoal[] robots
