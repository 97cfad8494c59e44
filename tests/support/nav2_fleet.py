"""Fleets whose robots are driven by Nav2's controller server, or by the tests' stand-in for it."""

import math
import re

import fleet_setup
import numpy as np
import pytest
import yaml
from ament_index_python import PackageNotFoundError, get_package_prefix
from driven_fleet import DrivenFleet, arguments, room, write_files
from laser import Lasers

FILES = fleet_setup.CONFIG / "nav2"
PLUGINS = {"rpp": "nav2_regulated_pure_pursuit_controller", "mppi": "nav2_mppi_controller"}
# Two robots whose straight ways cross in the middle of a room of 8 m.
CROSSING = room(8, 8), {"a": ((1, 4, 0), (7, 4)), "b": ((4, 1, 1.57), (4, 7))}


def installed(package):
    """The prefix of a package of Nav2. Without it, the test is skipped."""
    try:
        return get_package_prefix(package)
    except PackageNotFoundError:
        pytest.skip(f"the sourced ROS 2 has no {package}")


class Nav2Fleet(DrivenFleet):
    """Robots at `speed` on bases that brake at `braking`.

    The scenario is the name of a shipped one, "crossing", or the arguments of `write_files`.
    """

    def __init__(self, ros, scenario, speed=0.5, braking=0.5, real_time_factor=1):
        if isinstance(scenario, str) and scenario in fleet_setup.SCENARIOS:
            map_file, shipped = fleet_setup.SCENARIOS[scenario]
            files = {"map": map_file, "fleet": ros.folder / "fleet.yaml"}
            fleet = yaml.safe_load(shipped.read_text())
            fleet["defaults"]["max_acceleration"] = braking
            files["fleet"].write_text(yaml.safe_dump(fleet))
        else:
            files = write_files(ros.folder, *(CROSSING if scenario == "crossing" else scenario))
        given = arguments(
            fleet_setup.SIM_ARGUMENTS, **files, send_goals=False, real_time_factor=real_time_factor
        )
        super().__init__(ros, files["fleet"], fleet_setup.sim(given))
        self.speed, self.servers = speed, {}
        self.configure("sim", *self.poses, max_acceleration=braking)

    def govern(self):
        self.configure(*self.poses, back_end="nav2", controller_cmd_vel_topic="cmd_vel_nav")

    def use_nav2(self, controller, **parameters):
        """Gives each robot a laser and a real server with the shipped file for `controller`."""
        installed(PLUGINS[controller])
        self.lasers, self.file = Lasers(self), FILES / f"{controller}.yaml"
        for name in self.poses:
            self.use_file(name, self.file)
            self.start_server(name, **parameters)

    def use_file(self, name, file):
        """Sets what `file` says for followers, over the simulation's own choices."""
        self.configure(name, **yaml.safe_load(file.read_text())["/**/follower"]["ros__parameters"])

    def start_server(self, name, topic="cmd_vel_nav", costmap=None, **parameters):
        robot = {"global_frame": "map", "robot_base_frame": f"{name}/base_link"}
        robot["robot_radius"] = self.radii[name]
        sections = {
            "/**/controller_server": parameters,
            "/**/local_costmap/local_costmap": robot | (costmap or {}),
        }
        remaps = (f"cmd_vel:={topic}", f"scan:=/{name}/scan")
        self.start_nav2(name, "nav2_controller", "controller_server", self.file, sections, *remaps)

    def start_nav2(self, name, package, program, file, sections, *remaps):
        """Starts a node of Nav2 with `sections` laid over `file`."""
        alone = {"use_sim_time": True, "autostart_node": True, "bond_heartbeat_period": 0.0}
        sections = sections | {f"/**/{program}": sections[f"/**/{program}"] | alone}
        overlay = self.ros.folder / f"{name}-{program}.yaml"
        overlay.write_text(yaml.safe_dump({k: {"ros__parameters": v} for k, v in sections.items()}))
        words = ["--ros-args", "--params-file", file, "--params-file", overlay]
        words += [word for remap in (f"__ns:=/{name}", *remaps) for word in ("-r", remap)]
        self.servers[name] = self.ros.run(f"{installed(package)}/lib/{package}/{program}", *words)

    def go(self):
        """Starts everything, waits for Nav2, and sends the fleet file's goals."""
        self.start()
        self.set_off()

    def set_off(self):
        self.until_ready()
        for name, server in self.servers.items():
            self.ros.wait_for(lambda s=server: "Activating" in s.log(), f"Nav2 of {name}")
        self.run_for(4)
        self.send()
        self.began = self.now

    def finish(self, within=180):
        """Checks that all arrive with no stray and no contact, and returns the seconds taken."""
        self.until_arrived(within=within)
        taken = self.now - self.began
        between, wall = self.clearances()
        print(
            f"\nRESULT {taken:.1f} s, {self.tracking_error():.3f} m off the path, "
            f"gaps {between:.3f} m and {wall:.3f} m, top speed {self.top_speed():.2f} m/s"
        )
        assert min(between, wall) > 0
        assert self.top_speed() <= self.speed + 1e-3
        assert not self.logged("left its path")
        return taken

    def top_speed(self):
        steps = (np.diff(track, axis=0) for track in self.tracks().values())
        return max(np.linalg.norm(step, axis=1).max() for step in steps) / 0.05

    def logged(self, pattern):
        """The lines of this package's nodes that match."""
        logs = (p.log() for p in self.ros.processes if p.log_file.stem.endswith("_node"))
        return [line for log in logs for line in log.splitlines() if re.search(pattern, line)]

    def until_driven(self, name, metres):
        start = self.poses[name][0][:2]
        self.until(lambda: math.dist(self.position(name), start) > metres, f"{name} to drive")
