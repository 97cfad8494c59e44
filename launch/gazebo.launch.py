"""A fleet that drives to its goals in Gazebo Harmonic, in a world made from its map."""

import atexit
import shutil
import sys
import tempfile
from pathlib import Path

from ament_index_python import get_package_share_path
from launch import Action, LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

sys.path.insert(0, str(Path(__file__).parent))

from fleet_actions import describe, nodes
from fleet_setup import GAZEBO_ARGUMENTS, Arguments, gazebo


def start(arguments: Arguments) -> list[Action]:
    folder = Path(tempfile.mkdtemp(prefix="aa_sipp_world_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    gz_args, programs = gazebo(arguments, folder)
    source = get_package_share_path("ros_gz_sim") / "launch" / "gz_sim.launch.py"
    simulator = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(source)),
        launch_arguments={"gz_args": gz_args, "on_exit_shutdown": "true"}.items(),
    )
    return [simulator, *nodes(programs)]


def generate_launch_description() -> LaunchDescription:
    return describe(GAZEBO_ARGUMENTS, start)
