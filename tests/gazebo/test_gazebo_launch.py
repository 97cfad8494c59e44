"""gazebo.launch.py from start to arrival, with Gazebo Classic in the place of ros_gz."""

import shlex
import shutil
import sys

import fleet_setup
import pytest
from driven_fleet import WatchedFleet

SIMULATOR = """
from launch import LaunchDescription
from launch.actions import LogInfo
from launch.substitutions import LaunchConfiguration

def generate_launch_description():
    return LaunchDescription([LogInfo(msg=["gz sim ", LaunchConfiguration("gz_args")])])
"""
BRIDGE = """#!/bin/sh
for word; do [ ! -f "$word" ] || config=$(sed -n 's/ *config_file: //p' "$word"); done
exec {bridge} "$(dirname "$config")" --real-time-factor 3
"""


def add_package(prefix, name, path, text):
    index = prefix / "share" / "ament_index" / "resource_index" / "packages" / name
    for file, content in ((index, ""), (prefix / path, text)):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(content)
        file.chmod(0o755)


@pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not installed")
def test_the_launch_file_brings_the_fleet_to_its_goals(ros, scripts):
    prefix = ros.folder / "prefix"
    bridge = BRIDGE.format(bridge=shlex.join([sys.executable, str(scripts / "bridge.py")]))
    add_package(prefix, "ros_gz_sim", "share/ros_gz_sim/launch/gz_sim.launch.py", SIMULATOR)
    add_package(prefix, "ros_gz_bridge", "lib/ros_gz_bridge/parameter_bridge", bridge)
    ros.env["AMENT_PREFIX_PATH"] = f"{prefix}:{ros.env['AMENT_PREFIX_PATH']}"
    fleet = WatchedFleet(ros, fleet_setup.SCENARIOS["door"][1])
    given = ["scenario:=door", "headless:=true", "rviz:=false"]
    launch = ros.run("ros2", "launch", "aa_sipp_fleet", "gazebo.launch.py", *given)
    fleet.until_arrived()
    fleet.assert_no_contact()
    assert launch.stop() == 0
    assert "gz sim -r -s /" in launch.log()
