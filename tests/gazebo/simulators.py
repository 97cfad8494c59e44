"""A fleet in each of the two Gazebos, watched on its true poses."""

import os
import shutil
import sys
from collections import defaultdict
from pathlib import Path

import fleet_setup
from ament_index_python import get_packages_with_prefixes
from driven_fleet import WatchedFleet, arguments
from fleet_client import seconds
from launching import launch, running
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

ROOT = Path(__file__).parents[2]
SCRIPTS = ROOT / "scripts" / "gazebo"


class InGazebo(WatchedFleet):
    def __init__(self, ros, given):
        scenario = fleet_setup.SCENARIOS[given.get("scenario", "lab")]
        super().__init__(ros, given.get("fleet", scenario[1]))

    def prepare_to_hold(self):
        """Call this well before `slow`."""

    def follower_pid(self, name):
        [pid] = [
            pid
            for pid, words in running(self.ros).items()
            if words[0].endswith("/follower_node") and f"__ns:=/{name}" in words
        ]
        return pid


class Classic(InGazebo):
    """The launch file's nodes, with scripts/gazebo/bridge.py for Gazebo and its bridge."""

    @staticmethod
    def is_installed():
        return Path(os.environ.get("AA_SIPP_GAZEBO_ROOT", ROOT / ".gazebo"), "installed").exists()

    def __init__(self, ros, **given):
        super().__init__(ros, given)
        folder = ros.folder / "world"
        for program in fleet_setup.gazebo(arguments(fleet_setup.GAZEBO_ARGUMENTS, **given), folder):
            if program.package == fleet_setup.PACKAGE:
                ros.start_program(program).watched = not program.respawn
        ros.run(sys.executable, SCRIPTS / "bridge.py", folder, "--real-time-factor", 3)


class Harmonic(InGazebo):
    """gazebo.launch.py itself. Its physics does not wait for anybody."""

    @staticmethod
    def is_installed():
        has_bridge = "ros_gz_bridge" in get_packages_with_prefixes()
        return has_bridge and shutil.which("gz") and shutil.which("ros2")

    def __init__(self, ros, **given):
        super().__init__(ros, given)
        self._instants = defaultdict(list)
        ros.env["GZ_PARTITION"] = f"aa_sipp_test_{ros.env['ROS_DOMAIN_ID']}"
        given.setdefault("real_time_factor", os.environ.get("AA_SIPP_GAZEBO_FACTOR", 1))
        self.launch = launch(ros, "gazebo.launch.py", headless=True, rviz=False, **given)

    def _record(self, message):
        """Harmonic sends each robot's pose by itself. Those of one step have the same stamp."""
        time = seconds(message.transforms[0].header.stamp)
        self._instants[time] += message.transforms
        if len(self._instants[time]) == len(self.poses) and time > self.now:
            gap = time - self.now
            assert not self.now or gap < 0.25, f"{gap:.2f} s of true poses were lost"
            super()._record(TFMessage(transforms=self._instants.pop(time)))

    def prepare_to_hold(self):
        """Harmonic's drive cannot be slowed, but it has a switch, which a second bridge reaches."""
        topics = {name: f"/model/{name}/enable" for name in self.poses}
        self._switches = {name: self.ros.publisher(Bool, topic) for name, topic in topics.items()}
        pairs = [f"{topic}@std_msgs/msg/Bool]gz.msgs.Boolean" for topic in topics.values()]
        self.ros.run("ros2", "run", "ros_gz_bridge", "parameter_bridge", *pairs)

    def slow(self, name, factor):
        self.ros.wait_for(self._switches[name].get_subscription_count, "the bridge")
        self._switches[name].publish(Bool(data={0: False, 1: True}[factor]))
