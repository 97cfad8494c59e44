"""A /clock that the test sets by hand."""

from builtin_interfaces.msg import Time
from fleet_client import seconds
from rosgraph_msgs.msg import Clock


def stamp(time):
    return Time(sec=int(time), nanosec=round(time % 1 * 1e9))


class SimClock:
    def __init__(self, ros):
        self.ros = ros
        self.publisher = ros.publisher(Clock, "/clock")

    def set(self, time, client):
        """Sets the time, and waits until the planner of `client` shows it."""

        def shown():
            self.publisher.publish(Clock(clock=stamp(time)))
            return abs(seconds(client.states[-1].header.stamp) - time) < 1e-6

        self.ros.wait_for(shown, f"the planner to see the time {time}")
