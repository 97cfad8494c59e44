"""Generated worlds against the SDF validator and the physics."""

import math
import subprocess

import fleet_setup
import pytest
from driven_fleet import RADIUS, arguments, room, write_files
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from simulators import SCRIPTS

ODD_NAMES = ["</model>", "a: b", "\"&'", "world", "__x__", "map-walls", "a::b", "7", "a/b", "é"]


def validate(folder, **given):
    fleet_setup.gazebo(arguments(fleet_setup.GAZEBO_ARGUMENTS, **given), folder)
    return subprocess.run([SCRIPTS / "validate", folder / "world.sdf"]).returncode


@pytest.mark.parametrize("scenario", fleet_setup.SCENARIOS)
def test_a_scenario_is_valid_sdf(tmp_path, scenario):
    assert validate(tmp_path, scenario=scenario) == 0


def test_odd_names_are_valid_sdf(tmp_path):
    errands = {name: ((i + 0.5, 0.5), (i + 0.5, 1.5)) for i, name in enumerate(ODD_NAMES)}
    assert validate(tmp_path, **write_files(tmp_path, room(10, 2), errands)) == 0


def test_the_validator_can_fail(tmp_path):
    assert validate(tmp_path, scenario="door") == 0
    world = tmp_path / "world.sdf"
    world.write_text(world.read_text().replace("<child>left_wheel", "<child>no_wheel"))
    assert subprocess.run([SCRIPTS / "validate", world]).returncode == 1


def test_a_wall_of_a_turned_map_stops_a_robot_whose_wheels_spin_on(ros, in_gazebo):
    """The wall's face is 2 m ahead. Wheel odometry runs through it, and the true pose does not."""
    x, y, yaw = -21.2, -14.9, 1.56
    start = (x + math.cos(yaw) - 1.5 * math.sin(yaw), y + math.sin(yaw) + 1.5 * math.cos(yaw), yaw)
    rows = [".....", "...#.", "....."]
    files = write_files(ros.folder, rows, {"a": (start, start)}, origin=(x, y, yaw))
    fleet = in_gazebo(**files, send_goals=False)
    odometry = ros.subscribe(Odometry, "/a/odom")
    forward, drive = Twist(), ros.publisher(Twist, "/a/cmd_vel")
    forward.linear.x = 0.3
    fleet.on_step.append(lambda: drive.publish(forward))
    fleet.until(lambda: odometry and odometry[-1].pose.pose.position.x > 2.3, "2.3 m of odometry")
    assert math.dist(fleet.position("a"), start[:2]) == pytest.approx(2 - RADIUS, abs=0.01)
    assert fleet.clearances()[1] == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize(("drive", "velocity"), [("differential", (-0.3, 0)), ("omni", (0, 0.3))])
def test_a_robot_reverses_and_an_omni_one_moves_sideways(ros, in_gazebo, drive, velocity):
    files = write_files(ros.folder, room(5, 5), {"a": ((2.5, 2.5, 0), (2.5, 2.5, 0))})
    robot = f"name: a, radius: {RADIUS}, max_speed: 0.5, start: [2.5, 2.5, 0], goal: [2.5, 2.5]"
    files["fleet"].write_text(f"robots: [{{{robot}, drive: {drive}, max_acceleration: 0.5}}]")
    assert validate(ros.folder / "checked", **files) == 0
    fleet = in_gazebo(**files, send_goals=False)
    odometry = ros.subscribe(Odometry, "/a/odom")
    command, commands = Twist(), ros.publisher(Twist, "/a/cmd_vel")
    command.linear.x, command.linear.y = map(float, velocity)
    fleet.on_step.append(lambda: commands.publish(command))
    fleet.until(lambda: odometry and math.dist(fleet.position("a"), (2.5, 2.5)) > 1, "1 m")
    direction = [part / 0.3 for part in velocity]
    assert [at - 2.5 for at in fleet.position("a")] == pytest.approx(direction, abs=0.05)
    reckoned = odometry[-1].pose.pose.position
    assert [reckoned.x, reckoned.y] == pytest.approx(direction, abs=0.1)
