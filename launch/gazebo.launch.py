"""A fleet that drives to its goals in Gazebo Harmonic, in a world made from its map."""

import sys
from pathlib import Path

from launch import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))

from fleet_actions import describe
from fleet_setup import GAZEBO_ARGUMENTS, gazebo


def generate_launch_description() -> LaunchDescription:
    return describe(GAZEBO_ARGUMENTS, gazebo, is_simulated=True)
