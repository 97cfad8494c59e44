"""Nodes that die or fall silent in the middle of a run."""

import signal

import pytest
from driven_fleet import room, simulated
from geometry_msgs.msg import Twist

from aa_sipp_fleet.msg import Grant, RobotState

HEAD_ON = {"a": ((1, 2, 0), (11, 2)), "b": ((11, 2, 3.14), (1, 2))}


@pytest.fixture
def fleet(ros):
    """Two robots that are driving at each other."""
    fleet = simulated(ros, room(12, 4), HEAD_ON)
    fleet.commands = ros.subscribe(Twist, "/a/cmd_vel")
    fleet.grants = ros.subscribe(Grant, "/a/grant")
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    yield fleet
    fleet.assert_no_contact()


def test_a_killed_planner_stops_the_fleet_and_its_successor_takes_over(fleet):
    fleet.processes["planner"].kill()
    fleet.until_still("a", "b")
    fleet.until_logged("a", "the planner does not answer")
    fleet.client.states.clear()
    fleet.start("planner")
    fleet.until_ready()
    fleet.assert_stays("a", "b")
    fleet.send()
    fleet.until_arrived()


def test_a_killed_follower_stays_an_obstacle_and_its_successor_arrives(fleet):
    fleet.processes["a"].kill()
    fleet.until(lambda: fleet.activity("a") == RobotState.LOST, "a to be missed")
    fleet.until_still("a")
    fleet.assert_stays("a", duration=20)
    fleet.start("a")
    fleet.until_ready()
    fleet.until_arrived()


def test_a_restarted_follower_ignores_the_grants_of_its_predecessor(fleet, ros):
    fleet.processes["planner"].kill()
    fleet.processes["a"].kill()
    fleet.until_still("a")
    old, replay = fleet.grants[-1], ros.publisher(Grant, "/a/grant")
    old.path[-1].x += 2

    def repeat_the_old_grant():
        old.sequence += 1
        old.answers = old.answers % 5 + 1
        replay.publish(old)

    fleet.on_step.append(repeat_the_old_grant)
    before = fleet.position("a")
    fleet.start("a")
    fleet.until_logged("a", "the planner does not answer")
    fleet.run_for(10)
    assert fleet.position("a") == before
    assert "ready to drive" not in fleet.processes["a"].log()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_follower_stops_its_robot_on_shutdown(fleet, how):
    assert not fleet.is_still("a")
    assert fleet.processes["a"].stop(how) == 0
    fleet.until_still("a")
    assert fleet.commands[-1] == Twist()


def test_the_fleet_recovers_from_a_clock_reset(fleet):
    """A new simulator begins at time zero, with the robots back at their starts."""
    fleet.processes["sim"].kill()
    fleet.assert_no_contact()
    fleet.start("sim")
    fleet.ros.wait_for(lambda: fleet.position("a")[0] < 1.5, "the new simulator")
    for poses in fleet.poses.values():
        del poses[:-1]
    fleet.run_for(2)
    fleet.until_ready()
    fleet.send()
    fleet.until_arrived()
