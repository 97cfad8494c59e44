"""Starts planner_node and, if any file is given, file_publisher."""

import sys
from dataclasses import replace
from pathlib import Path

from launch import Action, LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))

from fleet_actions import describe, nodes
from fleet_setup import PLANNER_ARGUMENTS, Arguments, planner


def start(arguments: Arguments) -> list[Action]:
    # The namespace stays relative, so that a launch file which includes this one can push its own.
    namespace = arguments["namespace"]
    return nodes(replace(node, name="", namespace=namespace) for node in planner(arguments))


def generate_launch_description() -> LaunchDescription:
    return describe(PLANNER_ARGUMENTS, start)
