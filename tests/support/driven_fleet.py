"""A planner, followers and a simulator, started as the launch files start them, and watched."""

import math
from dataclasses import replace

import fleet_setup
import judge
import numpy as np
import yaml
from fleet_client import FleetClient, goal, seconds
from nav_msgs.msg import OccupancyGrid, Path
from ros_session import LATCHED
from std_msgs.msg import Float64
from tf2_msgs.msg import TFMessage

from aa_sipp_fleet.msg import RobotState

RADIUS = 0.22
DRIVING = yaml.safe_load((fleet_setup.CONFIG / "driving.yaml").read_text())
MARGIN = DRIVING["planner"]["ros__parameters"]["safety_margin"]
# Real seconds. Only a hang takes this long: every limit that matters is in simulated time.
PATIENCE = 900


def arguments(declared, **given):
    """A launch file's arguments: its defaults, and `given`."""
    defaults = {name: default for name, (default, _) in declared.items()}
    return defaults | {name: str(value) for name, value in given.items()}


def write_files(folder, rows, errands, resolution=1.0, origin=(0.0, 0.0, 0.0)):
    """Writes a map drawn as text and a fleet of {name: (start, goal)}; returns their arguments."""
    pixels = "\n".join(" ".join("0" if c == "#" else "255" for c in row) for row in rows)
    (folder / "map.pgm").write_text(f"P2 {len(rows[0])} {len(rows)} 255\n{pixels}\n")
    info = {"image": "map.pgm", "resolution": resolution, "origin": list(origin), "negate": 0}
    robots = [{"name": n, "start": list(s), "goal": list(g)} for n, (s, g) in errands.items()]
    defaults = {"radius": RADIUS, "max_speed": 0.5, "max_turn_rate": 1.5}
    contents = {
        "map": info | {"occupied_thresh": 0.65, "free_thresh": 0.196},
        "fleet": {"defaults": defaults, "robots": robots},
    }
    for name, content in contents.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(content))
    return {name: folder / f"{name}.yaml" for name in contents}


def room(width, height):
    return ["." * width] * height


class WatchedFleet:
    """Records the true poses of the robots of a fleet file, from the TF topic `truth`."""

    def __init__(self, ros, fleet_file, namespace="", truth="/tf"):
        self.ros = ros
        self.client = FleetClient(ros, namespace)
        file = yaml.safe_load(fleet_file.read_text())
        robots = {robot["name"]: file.get("defaults", {}) | robot for robot in file["robots"]}
        self.radii = {name: robot["radius"] for name, robot in robots.items()}
        self.goals = {name: robot["goal"] for name, robot in robots.items()}
        prefix = self.client.prefix
        self.maps = ros.subscribe(OccupancyGrid, prefix + "map", LATCHED)
        self.paths = {n: ros.subscribe(Path, f"{prefix}{n}/timed_path", LATCHED) for n in robots}
        self.factors = {n: ros.publisher(Float64, f"{prefix}{n}/speed_factor") for n in robots}
        self.now, self.speed = 0.0, 0.5
        self.poses = {name: [] for name in robots}
        self.on_step = []
        topic = truth if truth.startswith("/") else prefix + truth
        ros.node.create_subscription(TFMessage, topic, self._record, 1000)

    def _record(self, message):
        if len(message.transforms) != len(self.poses):
            return
        for each in message.transforms:
            at, q = each.transform.translation, each.transform.rotation
            name = each.child_frame_id.removesuffix("/base_link")
            self.poses[name].append((at.x, at.y, 2 * math.atan2(q.z, q.w)))
        self.now = seconds(message.transforms[0].header.stamp)
        for callback in self.on_step:
            callback()

    def position(self, name):
        return self.ros.wait_for(lambda: self.poses[name], f"a pose of {name}", PATIENCE)[-1][:2]

    def until(self, condition, what, within=120):
        """Waits for `condition`, for at most `within` simulated seconds."""
        self.ros.wait_for(lambda: self.now, "the simulator", PATIENCE)
        end = self.now + within
        self.ros.wait_for(lambda: condition() or self.now > end, what, PATIENCE)
        states = {n: (r.activity, r.waiting_for, r.detail) for n, r in self.client.robots().items()}
        assert self.now <= end or condition(), f"not within {within} s: {what}; {states}"

    def run_for(self, duration):
        self.until(lambda: True, "the first poses")
        end = self.now + duration
        self.until(lambda: self.now >= end, "time to pass", duration + 1)

    def until_ready(self):
        """Waits until the planner has the map and a pose of every robot."""

        def is_ready():
            known = [r for r in self.client.robots().values() if r.activity != RobotState.LOST]
            return self.now and len(known) == len(self.poses) and self.client.states[-1].has_map

        self.ros.wait_for(is_ready, "the followers to report", PATIENCE)

    def activity(self, name):
        return getattr(self.client.robots().get(name), "activity", None)

    def send(self, **goals):
        """New goals, from wherever the robots are. With none, those of the fleet file."""
        self.goals |= goals
        limits = {"max_speed": self.speed, "max_turn_rate": 1.5}
        errands = [
            goal(name, None, end, radius=self.radii[name], **limits)
            for name, end in (goals or self.goals).items()
        ]
        plan = self.client.plan(*errands)
        assert plan.solved, plan.message

    def has_arrived(self, name, tolerance=MARGIN):
        """Whether the planner says so and the true pose agrees."""
        is_there = math.dist(self.position(name), self.goals[name][:2]) < tolerance
        return is_there and self.activity(name) == RobotState.ARRIVED

    def until_arrived(self, *names, within=120, tolerance=MARGIN):
        names = names or self.poses
        self.until(lambda: all(self.has_arrived(n, tolerance) for n in names), "arrival", within)

    def is_still(self, name, samples=20):
        recent = self.poses[name][-samples:]
        return len(recent) == samples and np.ptp(recent, axis=0).max() < 2e-3

    def until_still(self, *names, within=10):
        self.until(lambda: all(map(self.is_still, names)), f"{names} to stand", within)

    def assert_stays(self, *names, duration=3):
        before = [self.position(name) for name in names]
        self.run_for(duration)
        assert np.allclose([self.position(name) for name in names], before, atol=2e-3)

    def slow(self, name, factor):
        """Scales what the robot's wheels make of their commands; 0 holds it."""
        self.ros.wait_for(self.factors[name].get_subscription_count, "the simulator")
        self.factors[name].publish(Float64(data=float(factor)))

    def tell(self, topic, message):
        """Sends one message to the simulator."""
        publisher = self.ros.publisher(type(message), self.client.prefix + topic)
        self.ros.wait_for(publisher.get_subscription_count, "the simulator")
        publisher.publish(message)

    def tracks(self):
        return {name: np.array(poses)[:, :2] for name, poses in self.poses.items()}

    def clearances(self):
        """The least gaps so far: between two robots, and between a robot and a wall."""
        grid, tracks = self.ros.wait_for(lambda: self.maps, "the map")[-1], self.tracks()
        between = judge.robot_clearance(tracks, self.radii)
        return between, judge.wall_clearance(tracks, self.radii, grid)

    def tracking_error(self):
        return max(judge.tracking_error(t, self.paths[n]) for n, t in self.tracks().items())

    def assert_no_contact(self):
        assert min(self.clearances()) > 0


class DrivenFleet(WatchedFleet):
    """Starts the nodes that `fleet_setup` lists, and can restart each."""

    def __init__(self, ros, fleet_file, programs):
        super().__init__(ros, fleet_file, truth="true_poses")
        self.programs = {
            program.namespace[1:] if program.name == "follower" else program.name: program
            for program in programs
            if program.package == fleet_setup.PACKAGE
        }
        self.processes = {}

    def configure(self, *names, **parameters):
        """Sets parameters of "planner", "sim" or robots' followers, for their next start."""
        for name in names:
            program = self.programs[name]
            self.programs[name] = replace(program, parameters={**program.parameters, **parameters})

    def use_files(self, name, *files):
        """Sets up a follower by parameter files, as on a real robot."""
        program = self.programs[name]
        files = [*program.parameter_files, *map(str, files)]
        clock = {"use_sim_time": True}
        self.programs[name] = replace(program, parameter_files=files, parameters=clock)

    def start(self, *names):
        """Starts the nodes named, or all of them."""
        for name in names or self.programs:
            self.processes[name] = self.ros.start_program(self.programs[name])

    def go(self):
        """Starts everything and sends the fleet file's goals, once the commands can be heard."""
        self.start()
        self.until_ready()
        for subscription in list(self.ros.node.subscriptions):
            if subscription.topic_name.endswith("/cmd_vel"):
                self.ros.wait_for(subscription.get_publisher_count, subscription.topic_name)
        self.send()

    def until_logged(self, name, text):
        self.ros.wait_for(lambda: text in self.processes[name].log(), f"{name} to log {text!r}")


def simulated(ros, rows, errands, real_time_factor=5, **map_settings):
    """A fleet on sim_node, not yet started."""
    files = write_files(ros.folder, rows, errands, **map_settings)
    given = arguments(
        fleet_setup.SIM_ARGUMENTS, **files, send_goals=False, real_time_factor=real_time_factor
    )
    return DrivenFleet(ros, files["fleet"], fleet_setup.sim(given))
