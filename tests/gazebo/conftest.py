"""Fixtures for the tests in Gazebo Classic, which scripts/gazebo/install sets up."""

import os
import sys
from pathlib import Path

import fleet_setup
import pytest
from driven_fleet import DrivenFleet, arguments

ROOT = Path(__file__).parents[2]
INSTALLED = Path(os.environ.get("AA_SIPP_GAZEBO_ROOT", ROOT / ".gazebo"), "installed")


@pytest.fixture(autouse=True)
def scripts():
    """The folder of the Gazebo scripts."""
    if not INSTALLED.exists():
        pytest.skip("Gazebo Classic is not installed: run scripts/test --gazebo")
    return ROOT / "scripts" / "gazebo"


@pytest.fixture
def in_gazebo(ros, scripts):
    """Starts Gazebo on the world of gazebo.launch.py with these arguments; the nodes wait."""

    def start(**given):
        values, folder = arguments(fleet_setup.GAZEBO_ARGUMENTS, **given), ros.folder / "world"
        _, programs = fleet_setup.gazebo(values, folder)
        fleet_file = given.get("fleet") or fleet_setup.SCENARIOS[values["scenario"]][1]
        fleet = DrivenFleet(ros, fleet_file, programs)
        ros.run(sys.executable, scripts / "bridge.py", folder, "--real-time-factor", 3)
        return fleet

    return start
