"""Curves, reversing and omni drives, from the fleet file through the nodes to the wheels."""

import fleet_setup
import numpy as np
import yaml
from driven_fleet import MARGIN, DrivenFleet, arguments, room, write_files
from geometry_msgs.msg import Twist

CORNER = ["......", "......", "####..", "####..", "####.."]


def driven(ros, rows, errand, follower=None, **keys):
    """Drives one robot that has acceleration limits and `keys`; returns it and its commands."""
    files = write_files(ros.folder, rows, {"a": errand})
    content = yaml.safe_load(files["fleet"].read_text())
    content["defaults"] |= {"max_acceleration": 1.0, "max_turn_acceleration": 3.0} | keys
    files["fleet"].write_text(yaml.safe_dump(content))
    given = arguments(fleet_setup.SIM_ARGUMENTS, **files, send_goals=False, real_time_factor=3)
    fleet = DrivenFleet(ros, files["fleet"], fleet_setup.sim(given))
    fleet.configure("a", **(follower or {}))
    commands = ros.subscribe(Twist, "/a/cmd_vel")
    fleet.go()
    fleet.until_arrived()
    fleet.assert_no_contact()
    return fleet, commands


def test_a_corner_is_driven_without_a_stop(ros):
    fleet, commands = driven(ros, CORNER, ((1, 4, 0), (5, 1)))
    speeds = np.array([command.linear.x for command in commands])
    fast = np.flatnonzero(speeds > 0.45)
    assert speeds[fast[0] : fast[-1]].min() > 0.25
    assert fleet.tracking_error() < MARGIN / 3
    assert "slower than planned" not in fleet.processes["a"].log()


def test_a_robot_backs_up_without_turning(ros):
    fleet, commands = driven(ros, room(4, 3), ((2, 1.5, 0), (1.5, 1.5, 0)), max_reverse_speed=0.3)
    assert -0.3 <= min(command.linear.x for command in commands) < -0.2
    assert max(abs(yaw) for _, _, yaw in fleet.poses["a"]) < 0.1


def test_an_omni_base_moves_sideways(ros):
    fleet, commands = driven(ros, room(3, 4), ((1.5, 1, 0), (1.5, 3, 0)), drive="omni")
    assert max(command.linear.y for command in commands) > 0.45
    assert max(abs(yaw) for _, _, yaw in fleet.poses["a"]) < 0.1


def test_a_follower_that_is_weaker_than_planned_says_so(ros):
    fleet, _ = driven(ros, CORNER, ((1, 4, 0), (5, 1)), follower={"max_turn_rate": 0.5})
    assert fleet.processes["a"].log().count("slower than planned: max_turn_rate is 0.5") == 1
    assert fleet.tracking_error() < MARGIN / 3
