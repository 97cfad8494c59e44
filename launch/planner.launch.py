"""Starts planner_node and, if any file is given, file_publisher."""

import sys
from dataclasses import replace
from pathlib import Path

from launch import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))

from fleet_actions import describe
from fleet_setup import PLANNER_ARGUMENTS, Program, planner
from fleet_values import Arguments


def start(arguments: Arguments, _: Path) -> list[Program]:
    # The namespace stays relative, so that a launch file which includes this one can push its own.
    namespace = arguments["namespace"]
    return [replace(node, name="", namespace=namespace) for node in planner(arguments)]


def generate_launch_description() -> LaunchDescription:
    return describe(PLANNER_ARGUMENTS, start)
