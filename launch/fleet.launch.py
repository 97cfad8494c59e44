"""The planner and a follower for each real robot."""

import sys
from pathlib import Path

from launch import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))

from fleet_actions import describe
from fleet_setup import FLEET_ARGUMENTS, fleet


def generate_launch_description() -> LaunchDescription:
    return describe(FLEET_ARGUMENTS, lambda arguments, _: fleet(arguments))
