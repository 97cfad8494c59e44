# The tasks that have not ended.

std_msgs/Header header
# How many there are.
uint32 count
# Those that robots have, then up to 1,000 queued ones with the most urgent first.
TaskState[] tasks
