"""Turns the plain data of fleet_setup.py into launch actions."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from ament_index_python import get_packages_with_prefixes
from fleet_setup import Program, rviz, with_log_levels
from fleet_values import Arguments, SetupError, read_flag
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

# Makes the kernel end a process when the launch ends, even if the launch is killed.
_TIE = "setpriv --pdeathsig KILL"


def describe(
    declared: Mapping[str, tuple[str, str]],
    start: Callable[[Arguments, Path], list[Program]],
    *,
    is_simulated: bool = False,
) -> LaunchDescription:
    """Declares the arguments, and at launch runs what `start` lists, the planner first.

    `start` gets the arguments' values, and a folder that lasts as long as the launch.
    """

    def with_values(context: LaunchContext) -> list[Action]:
        arguments = {name: context.launch_configurations[name] for name in declared}
        folder = Path(tempfile.mkdtemp(prefix="aa_sipp_launch_"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        programs = start(arguments, folder)
        if _wants_rviz(arguments):
            programs.append(rviz(arguments, programs[0], folder))
        _check_installed(programs)
        can_tie = shutil.which("setpriv") and "launch-prefix" not in context.launch_configurations
        prefix = _TIE if is_simulated and can_tie else None
        return [_action(program, prefix) for program in with_log_levels(arguments, programs)]

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in declared.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=with_values)])


def _wants_rviz(arguments: Arguments) -> bool:
    has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    can_run = bool(has_screen) and "rviz2" in get_packages_with_prefixes()
    return read_flag(arguments, "rviz", auto=can_run)


def _check_installed(programs: list[Program]) -> None:
    """rosdep leaves out Gazebo, RViz and Nav2's servers, so say at once what is missing."""
    missing = {p.package for p in programs if p.package} - set(get_packages_with_prefixes())
    if any(p.executable == "gz" for p in programs) and not shutil.which("gz"):
        missing.add("ros_gz_sim")
    if missing:
        distro, names = os.environ.get("ROS_DISTRO", "jazzy"), sorted(missing)
        debs = " ".join(f"ros-{distro}-{name.replace('_', '-')}" for name in names)
        raise SetupError(f"this launch needs {', '.join(names)}: run sudo apt install {debs}")


def _type(value: object) -> type:
    return list[str] if isinstance(value, list) else type(value)


def _action(program: Program, prefix: str | None) -> Action:
    # Each line of output begins with this, so it is the logger's name, which tells the robot.
    label = f"{program.namespace}/{program.name or program.executable}".strip("/").replace("/", ".")
    process = {
        "prefix": prefix,
        "output": "screen",
        "respawn": program.respawn,
        "respawn_delay": 1.0,
        "on_exit": Shutdown(reason=f"{label} has ended") if program.required else None,
    }
    if not program.package:
        return ExecuteProcess(cmd=[program.executable, *program.arguments], name=label, **process)
    # Without a type, launch would read a path as YAML.
    values = {k: ParameterValue(v, value_type=_type(v)) for k, v in program.parameters.items()}
    return Node(
        package=program.package,
        executable=program.executable,
        exec_name=label,
        name=program.name or None,
        namespace=program.namespace or None,
        parameters=[*program.parameter_files, values],
        arguments=program.arguments,
        **process,
    )
