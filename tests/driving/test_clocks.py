"""A system clock that steps, and a simulated clock that stands."""

import signal
import time
from pathlib import Path

import pytest
from driven_fleet import room, simulated
from geometry_msgs.msg import PoseStamped, Twist
from relays import relay
from sim_clock import stamp

LONG_LEG = {"a": ((1, 1.5, 0), (7, 1.5))}


class SteppedClock:
    """Starts a node whose system clock, and no other clock, can be stepped."""

    def __init__(self, fleet, name):
        library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
        if not library:
            pytest.skip("stepping one process's clock needs the package libfaketime")
        self.file, self.offset = fleet.ros.folder / "clock_offset", 0.0
        self.step(0)
        usual = fleet.ros.env
        fleet.ros.env = usual | {
            "LD_PRELOAD": str(library),
            "FAKETIME_TIMESTAMP_FILE": str(self.file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "FAKETIME_FORCE_MONOTONIC_FIX": "0",
        }
        fleet.start(name)
        fleet.ros.env = usual

    def step(self, seconds):
        self.offset += seconds
        draft = self.file.with_suffix(".new")
        draft.write_text(f"{self.offset:+f}\n")
        draft.replace(self.file)


@pytest.mark.parametrize("localizer", ["on the robot", "on another computer"])
def test_steps_of_the_system_clock_neither_suspend_control_nor_fail_the_goal(ros, localizer):
    fleet = simulated(ros, room(8, 3), LONG_LEG, real_time_factor=1)
    fleet.configure(*fleet.programs, use_sim_time=False)
    fleet.configure("a", pose_source="pose_stamped", pose_topic="pose")
    fleet.configure("a", pose_timeout=2, planner_timeout=10)
    clock = SteppedClock(fleet, "a")

    def convert(odometry):
        message = PoseStamped(pose=odometry.pose.pose)
        message.header.stamp = stamp(time.time() + (localizer == "on the robot") * clock.offset)
        return message

    relay(ros, "/a/ground_truth", PoseStamped, "/a/pose", convert)
    fleet.start(*fleet.programs.keys() - {"a"})
    fleet.until_ready()
    fleet.send()
    for x, step in [(1.5, -3600), (2.5, 0.11), (3.5, -0.11), (4.5, 7200)]:
        fleet.until(lambda x=x: fleet.position("a")[0] > x, "a to drive on", within=30)
        clock.step(step)
        fleet.until_logged("a", f"the system clock has stepped by {step:+.2f} s")
    fleet.until_arrived()
    under_way = fleet.processes["a"].log().partition("has stepped")[2]
    assert not [cause for cause in ("stale", "future", "not answer") if cause in under_way]


def test_a_simulated_clock_that_stands_stops_the_robot_until_it_runs_again(ros):
    fleet = simulated(ros, room(8, 3), LONG_LEG, real_time_factor=3)
    commands = ros.subscribe(Twist, "/a/cmd_vel")
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    simulator = fleet.processes["sim"].popen
    simulator.send_signal(signal.SIGSTOP)
    try:
        ros.wait_for(lambda: commands[-1] == Twist(), "a stop")
        log = fleet.processes["a"].log
        ros.wait_for(lambda: "/clock is paused" in log().partition("ready to drive")[2], "why")
    finally:
        simulator.send_signal(signal.SIGCONT)
    fleet.until_arrived()
