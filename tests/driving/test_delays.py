"""Robots that run late, and a fleet whose goals keep changing, over DDS."""

import math

import pytest
from driven_fleet import MARGIN, room, simulated
from fleet_client import pose
from geometry_msgs.msg import PoseStamped, Twist

from aa_sipp_fleet.msg import RobotState

CROSSING = {"a": ((2.5, 4, 0), (7, 4)), "b": ((4, 1, 1.57), (4, 7))}
LANES = {"a": ((1, 1, 0), (9, 1)), "b": ((9, 2, 3.14), (1, 2)), "c": ((5, 4, 0), (1, 4))}


@pytest.mark.parametrize("stall_timeout", [0, 3])
def test_a_slow_robot_stalls_on_a_crossing(ros, stall_timeout):
    fleet = simulated(ros, room(8, 8), CROSSING | {"far": ((7, 1, 3.14), (5.5, 1))}, 3)
    fleet.configure("planner", stall_timeout=stall_timeout)
    fleet.start()
    fleet.until_ready()
    fleet.slow("a", 0.5)
    fleet.send()
    fleet.until(lambda: fleet.position("a")[0] > 3.75, "a to reach the crossing")
    fleet.slow("a", 0)
    fleet.until_arrived("far")
    if stall_timeout:
        fleet.until_arrived("b")
    else:
        fleet.until(lambda: fleet.client.robots()["b"].waiting_for == "a", "b to wait for a")
        fleet.until_still("b")
        fleet.assert_stays("b", duration=10)
        assert fleet.position("b")[1] < 4
    assert abs(fleet.position("a")[0] - 4) < 0.44, "a did not block the straight way"
    fleet.slow("a", 1)
    fleet.until_arrived()
    fleet.assert_no_contact()


def test_the_judge_sees_robots_that_ignore_their_grants_collide(ros):
    fleet = simulated(ros, room(8, 2), {"a": ((3, 1, 0), (7, 1)), "b": ((5, 1, 3.14), (1, 1))})
    fleet.start("sim", "planner", "file_publisher")
    forward, drive = Twist(), ros.publisher(Twist, "/a/cmd_vel")
    forward.linear.x = 1.0
    fleet.on_step.append(lambda: drive.publish(forward))
    fleet.until(lambda: fleet.position("a")[0] > 8.1, "a to drive through b and the wall")
    assert fleet.clearances() == pytest.approx((-0.44, -0.22), abs=0.01)


def test_seeded_slowdowns_and_stalls(ros):
    corners = [(1, 1), (5, 1), (5, 5), (1, 5)]
    errands = {f"r{i}": (corner, corners[i - 2]) for i, corner in enumerate(corners)}
    fleet = simulated(ros, room(6, 6), errands)
    fleet.configure("sim", delay_seed=7)
    fleet.go()
    fleet.until_arrived(within=240)
    fleet.assert_no_contact()
    assert fleet.tracking_error() < MARGIN


def test_new_goals_on_the_move_in_repeated_rounds(ros):
    fleet = simulated(ros, room(10, 5), LANES)
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    fleet.send(c=(6, 0.5))
    fleet.until(lambda: fleet.position("a")[0] > 4, "a to drive on")
    fleet.send(a=(2, 4, 1.0))
    fleet.until_arrived()
    assert math.remainder(fleet.poses["a"][-1][2] - 1.0, math.tau) == pytest.approx(0, abs=0.1)
    for _ in range(2):
        fleet.send(a=fleet.goals["b"][:2], b=fleet.goals["c"][:2], c=fleet.goals["a"][:2])
        fleet.until_arrived()
    fleet.assert_no_contact()


def test_a_goal_from_rviz(ros):
    fleet = simulated(ros, room(10, 5), LANES)
    tool = ros.publisher(PoseStamped, "/c/goal_pose")
    fleet.go()
    ros.wait_for(tool.get_subscription_count, "the planner to listen")
    click = PoseStamped(pose=pose(7, 3))
    click.header.frame_id = "map"
    tool.publish(click)
    fleet.goals["c"] = (7, 3)
    fleet.until_arrived()
    fleet.assert_no_contact()


def test_pause_resume_and_cancel(ros):
    fleet = simulated(ros, room(16, 3), {"a": ((1, 1, 0), (15, 1)), "b": ((15, 2, 3.14), (1, 2))})
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    fleet.client.command("pause")
    fleet.until_still("a", "b")
    fleet.assert_stays("a", "b")
    fleet.client.command("resume")
    fleet.until(lambda: not fleet.is_still("a"), "a to drive on")
    fleet.client.command("cancel", "a")
    fleet.until_arrived("b")
    assert fleet.is_still("a") and fleet.position("a")[0] < 14
    fleet.send(a=(12, 2))
    fleet.until_arrived()
    fleet.assert_no_contact()


def test_a_robot_joins_and_leaves(ros):
    fleet = simulated(ros, room(10, 5), {name: LANES[name] for name in "ac"})
    fleet.start("sim", "planner", "file_publisher", "a")
    fleet.client.wait_until(RobotState.IDLE, "a")
    fleet.send(a=(9, 1))
    fleet.start("c")
    fleet.until_ready()
    fleet.send(c=(5, 0.5))
    fleet.until_arrived()
    assert fleet.processes["c"].stop() == 0
    fleet.until(lambda: fleet.activity("c") == RobotState.LOST, "c to be missed")
    fleet.client.command("remove", "c")
    fleet.until(lambda: "c" not in fleet.client.robots(), "c to leave")
    fleet.assert_no_contact()
