"""The shipped scenarios in Gazebo's physics, judged on its true poses."""

import math
import os
import signal

import pytest
from driven_fleet import room, write_files
from fleet_client import seconds
from simulators import Harmonic


@pytest.mark.parametrize("scenario", ["door", "room", "warehouse", "lab"])
def test_scenario(in_gazebo, judge, capsys, scenario):
    fleet, arrivals, rests = in_gazebo(scenario=scenario), {}, {}

    def note_arrivals():
        """A robot has arrived when it last moved by 5 mm or turned by 0.02 rad."""
        for name, poses in fleet.poses.items():
            (*place, yaw), (*old_place, old_yaw) = poses[-1], rests.setdefault(name, poses[-1])
            turn = math.remainder(yaw - old_yaw, math.tau)
            if math.dist(place, old_place) > 0.005 or abs(turn) > 0.02:
                rests[name], arrivals[name] = poses[-1], fleet.now

    fleet.on_step.append(note_arrivals)
    judge(fleet)
    plan = fleet.client.plans[0]
    driven = sum(arrival - seconds(plan.header.stamp) for arrival in arrivals.values())
    with capsys.disabled():
        print(f"sum of arrivals: {driven:.1f} s driven, {plan.sum_of_costs:.1f} s planned")
    assert len(arrivals) == len(plan.robots)
    # Classic runs at three times real time, where a busy computer's late messages count as delays.
    if isinstance(fleet, Harmonic):
        assert driven <= 1.05 * plan.sum_of_costs


def test_a_robot_held_for_ten_seconds_on_a_crossing(in_gazebo, judge):
    fleet = in_gazebo(scenario="room")
    fleet.prepare_to_hold()

    def in_the_middle():
        return [name for name in fleet.poses if math.hypot(*fleet.position(name)) < 0.6]

    fleet.until(in_the_middle, "a robot to reach the middle")
    held, waited_for = in_the_middle()[0], set()
    fleet.slow(held, 0)
    fleet.until_still(held)
    fleet.on_step.append(
        lambda: waited_for.update(robot.waiting_for for robot in fleet.client.robots().values())
    )
    fleet.assert_stays(held, duration=10)
    assert held in waited_for, "the robot was held in nobody's way"
    fleet.slow(held, 1)
    judge(fleet)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_the_robot_of_a_dead_follower_stops(ros, in_gazebo, how):
    """At 0.5 m/s, the watchdog's 0.25 s and the braking come to 0.19 m."""
    files = write_files(ros.folder, room(8, 2), {"a": ((0.5, 1, 0), (7.5, 1))})
    fleet = in_gazebo(**files, send_goals=False)
    fleet.until_ready()
    ros.wait_for(
        lambda: any("watching the commands" in process.log() for process in ros.processes),
        "the watchdog to hear Gazebo's clock",
    )
    fleet.send()
    fleet.until(lambda: fleet.position("a")[0] > 1.5, "a to reach full speed")
    pid = fleet.follower_pid("a")
    os.kill(pid, how)
    try:
        fleet.run_for(0.05)
        before = fleet.position("a")
        fleet.until(lambda: fleet.is_still("a", samples=5), "a to stand", within=2)
        assert math.dist(fleet.position("a"), before) < 0.3
    finally:
        if how == signal.SIGSTOP:
            os.kill(pid, signal.SIGCONT)
    if how == signal.SIGSTOP or hasattr(fleet, "launch"):
        fleet.until_arrived()
