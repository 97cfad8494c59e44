# The answer to one request, or a plan that the planner changed by itself.

# The map's frame, and the time from which the costs count.
std_msgs/Header header
# Empty when no request led to this plan.
string request_id
# Whether every robot listed is planned. False for a refused or superseded request.
bool solved
string message
RobotPlan[] robots

# Seconds.
float64 sum_of_costs
float64 makespan
float64 planning_time
# A sum of costs that no plan for the planned robots can beat. 0 unless the plan was improved.
float64 lower_bound
# The smallest cell that any robot was planned on, in metres.
float64 cell_size
