# The fields of Nav2's message in Jazzy.
std_msgs/Header header
bool percentage
float64 speed_limit
