"""Starts planner_node and, if any file is given, file_publisher."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

SHARE = Path(__file__).parent.parent
FILES = {
    "map": "A map_server YAML or Moving AI map to publish",
    "keepout_mask": "A keep-out mask to publish, as a map_server YAML",
    "fleet": "A fleet file whose goals are sent once",
}


def as_text(path: Path) -> ParameterValue:
    """Keeps a path from being read as YAML, as one with `: ` in it would be."""
    return ParameterValue(str(path.absolute()), value_type=str)


def flag(name: str) -> ParameterValue:
    return ParameterValue(LaunchConfiguration(name), value_type=bool)


def nodes(context: LaunchContext) -> list[Node]:
    def argument(name: str) -> str:
        return LaunchConfiguration(name).perform(context)

    def node(executable: str, *parameters: object) -> Node:
        return Node(
            package="aa_sipp_fleet",
            executable=executable,
            namespace=argument("namespace") or None,
            parameters=[*parameters, {"use_sim_time": flag("use_sim_time")}],
            output="screen",
            on_exit=Shutdown(),
        )

    # launch_ros would only warn of a missing file, and leave the fleet without its safety margin.
    params_file = Path(argument("params_file")).expanduser()
    if not params_file.is_file():
        raise FileNotFoundError(f"params_file: {params_file} is not a file")

    files = {name: as_text(Path(argument(name)).expanduser()) for name in FILES if argument(name)}
    mask = [{"wait_for_keepout_mask": True}] if "keepout_mask" in files else []
    started = [node("planner_node", str(params_file), *mask)]
    if files:
        waiting = {"wait_for_followers": flag("wait_for_followers")}
        started.append(node("file_publisher", files, waiting))
    return started


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("namespace", "", "The namespace of the planner and of all its topics"),
        ("params_file", str(SHARE / "config" / "planner.yaml"), "The planner's parameters"),
        ("use_sim_time", "false", "Whether to take the time from /clock"),
        *((name, "", description) for name, description in FILES.items()),
        ("wait_for_followers", "false", "Send the fleet's goals once all its robots have reported"),
    ]
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
