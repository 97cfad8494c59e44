"""Turns the plain data of fleet_setup.py into launch actions."""

from collections.abc import Callable, Iterable, Mapping

from fleet_setup import Arguments, Program
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def describe(
    declared: Mapping[str, tuple[str, str]], start: Callable[[Arguments], list[Action]]
) -> LaunchDescription:
    """Declares the arguments, and calls `start` with their values at launch."""

    def with_values(context: LaunchContext) -> list[Action]:
        return start({name: context.launch_configurations[name] for name in declared})

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in declared.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=with_values)])


def nodes(programs: Iterable[Program]) -> list[Action]:
    return [_node(program) for program in programs]


def _node(program: Program) -> Node:
    # Without a type, launch would read a path as YAML.
    values = {k: ParameterValue(v, value_type=type(v)) for k, v in program.parameters.items()}
    return Node(
        package=program.package,
        executable=program.executable,
        name=program.name or None,
        namespace=program.namespace or None,
        parameters=[*program.parameter_files, values],
        arguments=program.arguments,
        output="screen",
        respawn=program.respawn,
        respawn_delay=1.0,
        on_exit=Shutdown(reason=f"{program.executable} has ended") if program.required else None,
    )
