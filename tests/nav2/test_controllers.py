"""The shipped parameter files on Nav2's own controller server. `pytest -s` prints the figures."""

import math

import pytest
from nav2_fleet import PLUGINS, Nav2Fleet, installed
from ros_session import Session

from aa_sipp_fleet.msg import RobotState

each_controller = pytest.mark.parametrize("controller", PLUGINS)
each_speed = pytest.mark.parametrize("speed", [0.5, 1.2])
each_scenario = pytest.mark.parametrize("scenario", ["door", "crossing", "lab"])


def driven(ros, controller, scenario, speed):
    fleet = Nav2Fleet(ros, scenario, speed)
    fleet.use_nav2(controller)
    return fleet


def time_with_cmd_vel(folder, scenario, speed):
    folder.mkdir()
    with Session(folder) as ros:
        fleet = Nav2Fleet(ros, scenario, speed, real_time_factor=4)
        fleet.go()
        return fleet.finish()


@each_scenario
@each_speed
@each_controller
def test_scenario(ros, controller, scenario, speed):
    installed(PLUGINS[controller])
    most = math.inf
    if controller == "rpp":
        most = 1.1 * time_with_cmd_vel(ros.folder / "cmd_vel", scenario, speed)
    fleet = driven(ros, controller, scenario, speed)
    fleet.go()
    assert fleet.finish() <= most
    assert fleet.tracking_error() < 0.1
    assert fleet.logged("ERROR|WARN.*Nav2") == []
    assert [name for name, server in fleet.servers.items() if "[ERROR]" in server.log()] == []


@each_speed
@each_controller
def test_a_hold_of_thirty_seconds(ros, controller, speed):
    fleet = driven(ros, controller, "crossing", speed)
    fleet.go()
    fleet.until_driven("a", 1.0)
    fleet.slow("a", 0)
    fleet.run_for(30)
    fleet.slow("a", 1)
    fleet.finish()


@each_speed
@each_controller
def test_a_new_goal(ros, controller, speed):
    fleet = driven(ros, controller, "crossing", speed)
    fleet.go()
    fleet.until_driven("a", 1.5)
    fleet.send(a=(1.5, 6.5))
    fleet.finish()


@pytest.mark.parametrize("victim", ["server", "follower"])
@each_speed
@each_controller
def test_a_killed_node(ros, controller, speed, victim):
    fleet = driven(ros, controller, "crossing", speed)
    fleet.go()
    fleet.until_driven("a", 1.5)
    (fleet.servers if victim == "server" else fleet.processes)["a"].kill()
    fleet.until_still("a")
    assert not fleet.has_arrived("a")
    if victim == "server":
        fleet.until_logged("a", "check that the controller server runs")
        fleet.start_server("a")
    else:
        fleet.until(lambda: fleet.activity("a") == RobotState.LOST, "a to be lost")
        fleet.start("a")
    fleet.finish()


@each_speed
@each_controller
def test_two_centimetres_of_noise(ros, controller, speed):
    fleet = driven(ros, controller, "door", speed)
    fleet.configure("sim", position_noise=0.02, yaw_noise=0.02)
    fleet.go()
    fleet.finish()
    assert fleet.tracking_error() < 0.1


@each_controller
def test_a_door_that_barely_fits_with_two_centimetres_of_noise(ros, controller):
    """The door is 0.675 m wide, and the planner needs 0.64 m."""
    wall = "." * 80 + "#" * 4 + "." * 76
    rows = [wall] * 46 + ["." * 160] * 27 + [wall] * 47
    fleet = driven(ros, controller, (rows, {"a": ((0.6, 0.6, 0), (3.4, 2.4))}, 0.025), 0.5)
    fleet.configure("sim", position_noise=0.02, yaw_noise=0.02)
    fleet.go()
    fleet.finish(within=60)


@pytest.mark.parametrize(
    ("aside", "radius"), [(0.05, 0.2), (0.3, 0.2), (0.36, 0.2), (0.38, 0.2), (0.0, 0.015)]
)
@each_speed
@each_controller
def test_an_obstacle_that_only_the_laser_sees(ros, controller, speed, aside, radius):
    fleet = driven(ros, controller, "crossing", speed)
    fleet.goals = {"a": (7, 4), "b": (4, 1)}
    centre = (5.5, 4 + aside)
    fleet.lasers.discs.append((*centre, radius))
    fleet.go()
    fleet.run_for(20)
    gap = min(math.dist(pose[:2], centre) for pose in fleet.poses["a"]) - radius - fleet.radii["a"]
    print(f"\nRESULT {gap:.3f} m from the obstacle")
    assert 0 < gap < 2 and fleet.logged("Nav2 will not follow the path")
    fleet.lasers.discs.clear()
    fleet.finish()


@pytest.mark.parametrize("laser", ["gives no echo", "is silent"])
@each_controller
def test_marks_of_an_obstacle_that_has_left_go_only_if_the_laser_works(ros, controller, laser):
    fleet = driven(ros, controller, "crossing", 0.5)
    fleet.goals = {"a": (7, 4), "b": (4, 1)}
    fleet.lasers.discs.append((3, 4, 0.2))
    fleet.lasers.no_echo = math.nan
    fleet.go()
    fleet.until(lambda: fleet.logged("Nav2 will not follow the path"), "a to stand")
    fleet.lasers.discs.clear()
    if laser == "is silent":
        fleet.lasers.is_silent = True
        fleet.run_for(3)
        fleet.assert_stays("a", duration=10)
        fleet.lasers.is_silent = False
    fleet.finish(within=30)
