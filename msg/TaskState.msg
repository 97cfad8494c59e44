# One task as the planner sees it.

# No robot has it.
uint8 QUEUED=0
# Its robot is bound for the stop.
uint8 DRIVING=1
# Its robot waits for the stop to come free, or is held up.
uint8 WAITING=2
uint8 DWELLING=3
# Its robot is at the stop, which has not been confirmed.
uint8 NEEDS_CONFIRMATION=4
uint8 DONE=5
uint8 FAILED=6
uint8 CANCELLED=7
# It was not accepted, and its id is still free.
uint8 REFUSED=8

string id
uint8 status
# Why it waits or was not done, or empty.
string message
# The robot that has it or had it last, or empty. It can change until the first stop is reached.
string robot
# The stop that the robot is at or bound for, counted from 1. 0 if there is none.
uint32 stop
# When the robot will be at that stop, or was. Zero if that is not known.
builtin_interfaces/Time expected_arrival
# For each stop that was served, when the robot came and when it was free to go.
builtin_interfaces/Time[] arrived
builtin_interfaces/Time[] left
