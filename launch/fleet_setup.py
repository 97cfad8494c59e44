"""What the launch files start, as plain data.

Nothing here needs the `launch` package, so it is tested wherever the nodes run.
"""

import json
import math
import re
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ament_index_python import get_package_prefix, get_package_share_path
from fleet_values import (
    Arguments,
    SetupError,
    read_file,
    read_flag,
    read_log_levels,
    read_number,
    read_path,
)

PACKAGE = "aa_sipp_fleet"
CONFIG = get_package_share_path(PACKAGE) / "config"
SCENARIOS = {"lab": (CONFIG / "lab" / "map.yaml", CONFIG / "lab" / "fleet.yaml")} | {
    name: (CONFIG / "scenarios" / f"{name}.yaml", CONFIG / "scenarios" / f"{name}_fleet.yaml")
    for name in ("door", "room", "warehouse")
}
CONTROLLERS = {name: CONFIG / "nav2" / f"{name}.yaml" for name in ("rpp", "mppi")}

# Each launch argument's default and description.
_TOOLS = {
    "rviz": ("false", "Start RViz: true, false, or auto for wherever it can run"),
    "log_level": ("", "As ROS's --log-level: warn, or tb1.follower:=debug, or several with commas"),
}
_WORK = {
    "tasks": ("", "A tasks file: stations, parking places, and tasks to begin with"),
    "state_file": ("", "A file in which tasks, goals and commands outlive the planner"),
    "send_goals": ("auto", "Send the fleet file's goals; auto: unless there are tasks or a state"),
}
_COMMON = (
    {
        "params_file": ("", "Parameters for any of the nodes, laid over config/driving.yaml"),
        "keepout_mask": ("", "A keep-out mask in map_server's format"),
        "speed_mask": ("", "A mask of Nav2's speed filter, in map_server's format"),
    }
    | _WORK
    | _TOOLS
)
_SIMULATED = {
    "scenario": ("lab", f"A shipped map and fleet: {', '.join(SCENARIOS)}"),
    "map": ("", "A map file to use instead of the scenario's"),
    "fleet": ("", "A fleet file to use instead of the scenario's"),
    "real_time_factor": ("1.0", "Simulated seconds in a real second, at most"),
    "controller": ("", f"Drive each robot with a Nav2 controller: {' or '.join(CONTROLLERS)}"),
} | _COMMON
_TOPICS = {
    "map_topic": ("", "Take the map from this topic, such as /tb1/map of a running Nav2"),
    "keepout_topic": ("", "Take the keep-out mask from this topic, and wait for it"),
    "speed_topic": ("", "Take the speed mask from this topic, and wait for it"),
}
FLEET_ARGUMENTS = {
    "fleet": ("", "The fleet file: the robots and their goals"),
    "map": ("", "A map file to publish; leave it out if a map server runs"),
    "followers": ("true", "Start the followers here; false if they run on the robots"),
    "namespace": ("", "The namespace of the planner and of all robots"),
    "use_sim_time": ("false", "Follow /clock"),
    **_TOPICS,
} | _COMMON
PLANNER_ARGUMENTS = {
    "namespace": ("", "The namespace of the planner and of all its topics"),
    "params_file": (str(CONFIG / "planner.yaml"), "The planner's parameters"),
    "use_sim_time": FLEET_ARGUMENTS["use_sim_time"],
    "map": ("", "A map_server YAML or Moving AI map to publish"),
    "keepout_mask": _COMMON["keepout_mask"],
    "speed_mask": _COMMON["speed_mask"],
    "fleet": ("", "A fleet file: the planner's roster, and goals to send once"),
    **_WORK,
    "wait_for_followers": ("false", "Send the fleet's goals once all its robots have reported"),
    **_TOPICS,
} | _TOOLS
# These are parameters of sim_node. One that is not given is left to params_file.
_IMPERFECTIONS = {
    "position_noise": "The standard deviation of a pose's position, in metres",
    "yaw_noise": "The standard deviation of a pose's heading, in radians",
    "pose_rate": "Poses in a second",
    "pose_latency": "Seconds from a pose's stamp to its arrival",
    "correction_size": "Metres that a pose drifts before it is put right",
    "jump_size": "Metres by which a pose jumps now and then",
    "jump_interval": "Mean seconds between two jumps",
    "jump_duration": "Seconds that a jump lasts",
    "doubling": "The chance that a pose is published twice",
    "command_lag": "Seconds until a command reaches the wheels",
    "wheel_slip": "The largest share of its speed that a wheel loses",
    "command_persistence": "Seconds for which a base keeps its last command",
    "noise_seed": "Seeds the noise, the jumps and the slip",
}
SIM_ARGUMENTS = _SIMULATED | {
    "namespace": FLEET_ARGUMENTS["namespace"],
    "delay_seed": ("0", "Seeds random slowdowns and stalls; 0 for none"),
    **{name: ("", description) for name, description in _IMPERFECTIONS.items()},
}
GAZEBO_ARGUMENTS = _SIMULATED | {
    "headless": ("false", "Run Gazebo without its window"),
    "rviz": ("auto", _TOOLS["rviz"][1]),
    "world_options": ("", "More options for aa-sipp world, such as --unknown-is-free"),
}

# A simulator decides these, whatever a parameter file says for the real robots.
_SIMULATED_FOLLOWER = {
    "back_end": "cmd_vel",
    "cmd_vel_topic": "cmd_vel",
    "stamped_cmd_vel": False,
    "pose_source": "odometry",
    "map_frame": "map",
    **dict.fromkeys(("marker_x", "marker_y", "marker_yaw"), 0.0),
}
# Neither simulator has a laser, and both give TF from the map straight to each robot.
_SIMULATED_CONTROLLER = {
    "use_sim_time": True,
    "enable_stamped_cmd_vel": False,
    "odom_topic": "odom",
    "global_frame": "map",
    "obstacle_layer.enabled": False,
}
_CONTROLLER_COMMANDS = "cmd_vel_nav"

_PUBLISHED = ("map", "keepout_mask", "speed_mask", "fleet")
# Each mask, and the argument that names a topic to take it from.
_MASKS = {"keepout_mask": "keepout_topic", "speed_mask": "speed_topic"}
# The keys of a fleet file that are parameters of a follower too.
_FOLLOWER_LIMITS = ("max_acceleration", "max_turn_acceleration")


@dataclass(frozen=True)
class Program:
    """One node. `parameters` override `parameter_files`, and a later file an earlier one."""

    executable: str
    name: str
    namespace: str = "/"
    parameter_files: list[str] = field(default_factory=list)
    parameters: Mapping[str, object] = field(default_factory=dict)
    arguments: list[str] = field(default_factory=list)
    package: str = PACKAGE
    """Empty for a command on the PATH, which is no node and takes only `arguments`."""
    respawn: bool = False
    """Start it again if it dies."""
    required: bool = False
    """End the launch if it ends."""


def planner(arguments: Arguments) -> list[Program]:
    """The planner and, if any file is to be published, the publisher of the files."""
    # With no file at all, the fleet would be left without its safety margin.
    parameter_file = read_file(arguments, "params_file")
    if not parameter_file:
        raise SetupError("params_file:= is not a file")
    return _planner_and_files(
        arguments, [parameter_file], read_flag(arguments, "wait_for_followers")
    )


def fleet(arguments: Arguments, follower_overrides: Mapping[str, object] = {}) -> list[Program]:
    """The planner, the publisher of the files, and a follower for each robot."""
    fleet_file = read_file(arguments, "fleet")
    if not fleet_file:
        raise SetupError("fleet:=FILE is needed: it names the robots")
    robots = _robots(fleet_file)
    namespace, files = _namespace(arguments), _parameter_files(arguments)
    clock = {"use_sim_time": read_flag(arguments, "use_sim_time")}
    programs = _planner_and_files(arguments, files, wait_for_followers=True)
    for robot in robots if read_flag(arguments, "followers") else []:
        # Quoted here because ROS reads a name such as N or 1e3 as a boolean or a number.
        name = json.dumps(robot["name"], ensure_ascii=False)
        size = {"radius": robot["radius"]} if robot["radius"] else {}
        # Rules come before the parameter files, so a file that describes the real base wins.
        rules = {"robot": name} | {key: robot[key] for key in _FOLLOWER_LIMITS if key in robot}
        words = [w for key, value in rules.items() for w in ("-p", f"follower:{key}:={value}")]
        follower = Program(
            "follower_node",
            "follower",
            f"{namespace.rstrip('/')}/{robot['namespace']}",
            parameter_files=files,
            parameters={**size, **clock, **follower_overrides},
            arguments=["--ros-args", *words, "--"],
            respawn=True,
        )
        programs.append(follower)
    return programs


def sim(arguments: Arguments) -> list[Program]:
    """The fleet on the kinematic simulator."""
    arguments = _simulated(arguments)
    parameters = {
        "fleet": read_file(arguments, "fleet"),
        "real_time_factor": read_number(arguments, "real_time_factor"),
        "delay_seed": read_number(arguments, "delay_seed", int),
        "stamped_cmd_vel": False,
    }
    for name in filter(arguments.get, _IMPERFECTIONS):
        parameters[name] = read_number(arguments, name, int if name == "noise_seed" else float)
    namespace, files = _namespace(arguments), _parameter_files(arguments)
    simulator = Program("sim_node", "sim", namespace, files, parameters, required=True)
    return [*_simulated_fleet(arguments, "localization"), simulator]


def gazebo(arguments: Arguments, folder: Path) -> list[Program]:
    """The fleet in Gazebo Harmonic. Writes the world into `folder`."""
    arguments = _simulated(arguments)
    programs = _simulated_fleet(arguments, "ground_truth")
    fleet_file = read_file(arguments, "fleet")
    files = ["--map", read_file(arguments, "map"), "--fleet", fleet_file]
    _aa_sipp("world", *files, "--output", str(folder), *arguments["world_options"].split())
    watched = {"fleet": fleet_file, "use_sim_time": True}
    config = {"config_file": str(folder / "bridge.yaml")}
    programs += [
        Program("watchdog_node", "watchdog", "/", _parameter_files(arguments), watched),
        Program("parameter_bridge", "bridge", parameters=config, package="ros_gz_bridge"),
    ]
    # Asked for both at once, `gz sim` forks them, and they can outlive it.
    commands = {"gazebo": _server_options(arguments, folder / "world.sdf")}
    if not read_flag(arguments, "headless"):
        commands["gazebo_window"] = ["-g"]
    for name, options in commands.items():
        programs.append(Program("gz", name, arguments=["sim", *options], package=""))
    return [replace(program, required=not program.respawn) for program in programs]


def rviz(arguments: Arguments, planner: Program, folder: Path) -> Program:
    """RViz beside `planner`, with its topics and its clock. Writes the view into `folder`."""
    arguments = _simulated(arguments) if "scenario" in arguments else arguments
    view = str(folder / "launch.rviz")
    given = {name: path for name in ("map", "fleet") if (path := read_file(arguments, name))}
    _aa_sipp("rviz", *(f"--{name}={path}" for name, path in given.items()), "--output", view)
    clock = {"use_sim_time": planner.parameters["use_sim_time"]}
    words = ["-d", view, *planner.arguments]
    return Program("rviz2", "rviz", planner.namespace, [], clock, words, package="rviz2")


def with_log_levels(arguments: Arguments, programs: list[Program]) -> list[Program]:
    """The same programs, with `log_level` passed to each node."""
    levels = [w for rule in read_log_levels(arguments, "log_level") for w in ("--log-level", rule)]
    words = ["--ros-args", *levels, "--"] if levels else []
    return [replace(p, arguments=[*p.arguments, *words]) if p.package else p for p in programs]


def _simulated_fleet(arguments: Arguments, pose_topic: str) -> list[Program]:
    follower = _SIMULATED_FOLLOWER | {"pose_topic": pose_topic}
    if not arguments["controller"]:
        return fleet(arguments, follower)
    follower |= {"back_end": "nav2", "controller_cmd_vel_topic": _CONTROLLER_COMMANDS}
    return [*fleet(arguments, follower), *_controllers(arguments)]


def _controllers(arguments: Arguments) -> list[Program]:
    """Nav2's controller server for each robot, and the manager that brings them up."""
    namespace, files, servers = _namespace(arguments), _parameter_files(arguments), []
    for robot in _robots(read_file(arguments, "fleet")):
        size = {"robot_radius": float(robot["radius"])} if robot["radius"] else {}
        frame = {"robot_base_frame": f"{robot['namespace']}/base_link"}
        # It gets no name, so that the parameters reach the node of its costmap too.
        server = Program(
            "controller_server",
            "",
            f"{namespace.rstrip('/')}/{robot['namespace']}",
            parameter_files=files,
            parameters={**_SIMULATED_CONTROLLER, **size, **frame},
            arguments=["--ros-args", "-r", f"cmd_vel:={_CONTROLLER_COMMANDS}", "--"],
            package="nav2_controller",
            required=True,
        )
        servers.append(server)
    names = [f"{server.namespace}/controller_server" for server in servers]
    # Bonds work only within one namespace.
    managed = {"node_names": names, "autostart": True, "bond_timeout": 0.0}
    package = "nav2_lifecycle_manager"
    return [*servers, Program("lifecycle_manager", "", namespace, [], managed, package=package)]


def _robots(fleet_file: str) -> list[dict[str, Any]]:
    return json.loads(_aa_sipp("robots", "--fleet", fleet_file))


def _server_options(arguments: Arguments, world: Path) -> list[str]:
    factor = read_number(arguments, "real_time_factor")
    if not 0.01 <= factor < math.inf:
        raise SetupError(f"real_time_factor:={arguments['real_time_factor']} must be 0.01 or more")
    step = float(ElementTree.parse(world).findtext("world/physics/max_step_size", ""))
    return ["-s", "-r", "-z", f"{factor / step:g}", str(world)]


def _planner_and_files(
    arguments: Arguments, parameter_files: list[str], wait_for_followers: bool
) -> list[Program]:
    namespace, clock = _namespace(arguments), {"use_sim_time": read_flag(arguments, "use_sim_time")}
    files = {name: path for name in _PUBLISHED if (path := read_file(arguments, name))}
    parameters: dict[str, object] = {**clock}
    if "fleet" in files:
        parameters["fleet"] = files["fleet"]
    work = {
        "tasks": read_file(arguments, "tasks"),
        "state_file": read_path(arguments, "state_file"),
    }
    parameters |= {name: path for name, path in work.items() if path}
    remaps = _remap(arguments, "map", "map_topic")
    for mask, topic in _MASKS.items():
        if mask in files or arguments[topic]:
            parameters[f"wait_for_{mask}"] = True
        remaps += _remap(arguments, mask, topic)
    programs = [
        Program(
            "planner_node", "planner", namespace, parameter_files, parameters, remaps, required=True
        )
    ]
    # The file's goals would take the robots off their work.
    has_work = any(path and Path(path).exists() for path in work.values())
    if not read_flag(arguments, "send_goals", auto=not has_work):
        files.pop("fleet", None)
    if files:
        parameters = {**files, **clock, "wait_for_followers": wait_for_followers}
        programs.append(
            Program("file_publisher", "file_publisher", namespace, [], parameters, required=True)
        )
    return programs


def _remap(arguments: Arguments, topic: str, name: str) -> list[str]:
    """The words that make a node take `topic` from the one in the argument `name`, if any."""
    if not arguments[name]:
        return []
    if arguments[topic]:
        raise SetupError(f"give either {topic}:= or {name}:=, not both")
    if not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", arguments[name], re.ASCII):
        raise SetupError(f"{name}:={arguments[name]} is not the name of a topic")
    return ["--ros-args", "-r", f"{topic}:={arguments[name]}", "--"]


def _simulated(arguments: Arguments) -> Arguments:
    if arguments["scenario"] not in SCENARIOS:
        raise SetupError(f"scenario:={arguments['scenario']} is not one of {', '.join(SCENARIOS)}")
    if arguments["controller"] not in ("", *CONTROLLERS):
        choices = ", ".join(CONTROLLERS)
        raise SetupError(f"controller:={arguments['controller']} is not one of {choices}")
    if arguments["map"] and not arguments["fleet"]:
        raise SetupError("map:= needs fleet:= too, with starts and goals on that map")
    map_file, fleet_file = SCENARIOS[arguments["scenario"]]
    return {
        "namespace": "",
        **dict.fromkeys(_TOPICS, ""),
        **arguments,
        "map": arguments["map"] or str(map_file),
        "fleet": arguments["fleet"] or str(fleet_file),
        "followers": "true",
        "use_sim_time": "true",
    }


def _aa_sipp(*words: str) -> str:
    program = Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "aa-sipp")
    done = subprocess.run([program, *words], capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        raise SetupError(done.stderr.strip())
    return done.stdout


def _namespace(arguments: Arguments) -> str:
    return "/" + arguments["namespace"].strip("/")


def _parameter_files(arguments: Arguments) -> list[str]:
    controller = CONTROLLERS.get(arguments.get("controller", ""))
    paths = (CONFIG / "driving.yaml", controller, read_file(arguments, "params_file"))
    return [str(path) for path in paths if path]
