"""RViz and log levels, which every launch file has, and what rosdep leaves to them."""

import json
import sys
from xml.etree import ElementTree

import fleet_setup
import pytest
import yaml
from ament_index_python import get_packages_with_prefixes
from driven_fleet import arguments, room, write_files
from fleet_client import FleetClient
from fleet_setup import FLEET_ARGUMENTS, SCENARIOS, SIM_ARGUMENTS, SetupError
from launching import launch, needs_ros2
from ros_session import SHARE

from aa_sipp_fleet.msg import RobotState

DOOR = dict(zip(("map", "fleet"), SCENARIOS["door"], strict=True))
# Prints its command line and the view that it was given, in the place of a window.
VIEWER = f"""#!{sys.executable}
import json, sys, yaml
view = yaml.safe_load(open(sys.argv[sys.argv.index("-d") + 1]))
print("VIEWER", json.dumps([sys.argv, view]), "END", flush=True)
"""


def view_of(tmp_path, declared, start, **given):
    values = arguments(declared, **given)
    rviz = fleet_setup.rviz(values, start(values)[0], tmp_path)
    with open(rviz.arguments[1]) as file:
        return rviz, yaml.safe_load(file)["Visualization Manager"]


def test_rviz_looks_at_the_map_and_its_goal_tool_moves_the_first_robot(tmp_path):
    errands = {"my bot": ((101, 51), (102, 51))}
    files = write_files(tmp_path, room(30, 10), errands, origin=(100, 50, 0))
    rviz, view = view_of(tmp_path, SIM_ARGUMENTS, fleet_setup.sim, **files, namespace="lab")
    assert (rviz.namespace, rviz.parameters) == ("/lab", {"use_sim_time": True})
    camera = view["Views"]["Current"]
    assert (camera["X"], camera["Y"], camera["Scale"]) == (115, 55, 25)
    assert view["Tools"][1]["Topic"]["Value"] == "my_x20bot/fleet_goal"
    shown = [each["Topic"]["Value"] for each in view["Displays"] if each["Enabled"]]
    assert shown == ["map", "fleet_markers"]


def test_rviz_takes_the_map_from_where_the_planner_does(tmp_path):
    given = {"fleet": DOOR["fleet"], "map_topic": "/tb1/map"}
    rviz, _ = view_of(tmp_path, FLEET_ARGUMENTS, fleet_setup.fleet, **given)
    assert "map:=/tb1/map" in rviz.arguments


def test_a_log_level_reaches_the_nodes(ros):
    given = arguments(SIM_ARGUMENTS, scenario="door", log_level="error,west.follower:=INFO")
    client, programs = FleetClient(ros), fleet_setup.with_log_levels(given, fleet_setup.sim(given))
    processes = {(p.namespace, p.name): ros.start_program(p) for p in programs}
    client.wait_until(RobotState.DRIVING, "west")
    assert [node for node, each in processes.items() if "INFO" in each.log()] == [
        ("/west", "follower")
    ]


@pytest.mark.parametrize("level", ["loud", "planner:=", "--help", "a b:=warn"])
def test_a_bad_log_level_is_named(level):
    with pytest.raises(SetupError, match="log_level"):
        fleet_setup.with_log_levels({"log_level": level}, [])


def test_rosdep_installs_no_simulator_and_no_viewer():
    manifest = ElementTree.parse(SHARE / "package.xml").getroot()
    needed = [each.text for each in manifest if each.tag.endswith("depend")]
    assert "rcl" in needed
    assert not [name for name in needed if any(part in name for part in ("gz", "gazebo", "rviz"))]


@needs_ros2
@pytest.mark.parametrize("name", ["planner", "fleet", "sim"])
def test_each_launch_file_starts_rviz_and_passes_the_log_level(ros, name):
    prefix = ros.folder / "viewer"
    files = {"share/ament_index/resource_index/packages/rviz2": "", "lib/rviz2/rviz2": VIEWER}
    for path, text in files.items():
        (prefix / path).parent.mkdir(parents=True)
        (prefix / path).write_text(text)
        (prefix / path).chmod(0o755)
    ros.env["AMENT_PREFIX_PATH"] = f"{prefix}:{ros.env['AMENT_PREFIX_PATH']}"
    process = launch(ros, f"{name}.launch.py", **DOOR, namespace="lab", rviz=True, log_level="warn")
    ros.wait_for(lambda: " END" in process.log(), "RViz")
    words, view = json.loads(process.log().split("VIEWER")[1].split(" END")[0])
    assert "__ns:=/lab" in words
    assert view["Visualization Manager"]["Tools"][1]["Topic"]["Value"] == "west/fleet_goal"
    FleetClient(ros, "lab").wait_until_up()
    assert " INFO " not in process.log()


@needs_ros2
@pytest.mark.skipif("rviz2" in get_packages_with_prefixes(), reason="RViz is installed")
def test_a_launch_that_lacks_rviz_starts_nothing_and_says_what_to_install(ros):
    process = launch(ros, "sim.launch.py", rviz=True)
    assert process.wait() == 1
    assert "-rviz2" in process.log() and "process started" not in process.log()
