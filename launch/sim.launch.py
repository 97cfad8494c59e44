"""A fleet that drives to its goals in the kinematic simulator."""

import sys
from pathlib import Path

from launch import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))

from fleet_actions import describe
from fleet_setup import SIM_ARGUMENTS, sim


def generate_launch_description() -> LaunchDescription:
    return describe(SIM_ARGUMENTS, lambda arguments, _: sim(arguments), is_simulated=True)
