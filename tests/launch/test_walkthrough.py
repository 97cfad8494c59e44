"""The files and commands of docs/walkthrough.md, taken from the page and run as printed."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pytest
from driven_fleet import WatchedFleet
from fleet_client import FleetClient, pose
from fleet_setup import SCENARIOS
from geometry_msgs.msg import TransformStamped, Twist
from launching import needs_nav2, needs_ros2
from tf2_msgs.msg import TFMessage

from aa_sipp_fleet.msg import RobotState

PAGE = (Path(__file__).parents[2] / "docs" / "walkthrough.md").read_text()
COMMANDS = re.findall(r"^    ((?:aa-sipp|ros2) (?:.*\\\n)*.*)", PAGE, re.MULTILINE)


@pytest.fixture
def run(ros):
    """Starts the first command of the page that holds `part`, among the page's files."""
    fleet, robots = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[:2]
    (ros.folder / "fleet.yaml").write_text(fleet)
    (ros.folder / "robots.yaml").write_text(robots)
    shutil.copy(SCENARIOS["door"][0], ros.folder / "lab.yaml")
    shutil.copy(SCENARIOS["door"][0].with_suffix(".pgm"), ros.folder)

    def start(part, more=""):
        command = next(each for each in COMMANDS if part in each)
        # The daemon of the ros2 command would outlive the test.
        more += " --no-daemon" * ("topic echo" in command)
        return ros.run("bash", "-c", f"cd {shlex.quote(str(ros.folder))} && exec {command} {more}")

    return start


class Base:
    """A robot on the real clock, which takes `cmd_vel` and gives its pose on its own `tf`."""

    def __init__(self, ros, name, x, yaw):
        self.x, self.y, self.yaw, self.command = x, 0.0, yaw, Twist()
        self.clock, self.tf = ros.node.get_clock(), ros.publisher(TFMessage, f"/{name}/tf")
        ros.node.create_subscription(Twist, f"/{name}/cmd_vel", self.obey, 1)
        ros.node.create_timer(0.04, self.step)
        self.time = self.clock.now()

    def obey(self, command):
        self.command = command

    def step(self):
        before, self.time = self.time, self.clock.now()
        dt = min((self.time - before).nanoseconds * 1e-9, 0.2)
        self.x += self.command.linear.x * math.cos(self.yaw) * dt
        self.y += self.command.linear.x * math.sin(self.yaw) * dt
        self.yaw += self.command.angular.z * dt
        link = TransformStamped(child_frame_id="base_link")
        link.header.frame_id, link.header.stamp = "map", self.time.to_msg()
        link.transform.translation.x, link.transform.translation.y = self.x, self.y
        link.transform.rotation = pose(0, 0, self.yaw).orientation
        self.tf.publish(TFMessage(transforms=[link]))


def test_plan_it(ros, run):
    assert run("aa-sipp plan").wait() == 0
    assert run("aa-sipp render").wait() == 0
    assert "tb2" in (ros.folder / "plan.svg").read_text()


@needs_ros2
def test_simulate_it(ros, run):
    fleet = WatchedFleet(ros, ros.folder / "fleet.yaml", truth="true_poses")
    run("sim.launch.py")
    fleet.until(lambda: fleet.activity("tb1") == RobotState.DRIVING, "tb1 to drive")
    echo = run("topic echo")
    ros.wait_for(lambda: "name: tb2" in echo.log(), "the state to be printed")
    echo.stop()
    run("topic pub")
    fleet.goals["tb1"] = (-2.0, 1.0)
    fleet.until_arrived("tb1")
    run("command: pause")
    fleet.client.wait_until(RobotState.PAUSED, "tb2")
    run("command: resume")
    fleet.until_arrived()
    fleet.assert_no_contact()


@needs_ros2
@pytest.mark.parametrize("is_on_board", [False, True], ids=["central", "on board"])
def test_drive_one_robot_while_the_other_is_switched_off(ros, run, is_on_board):
    client, tb1 = FleetClient(ros), Base(ros, "tb1", -2.8, 0.0)
    run("fleet.launch.py", "rviz:=false" + " followers:=false" * is_on_board)
    if is_on_board:
        run("follower_node")
    client.wait_until(RobotState.IDLE, "tb1")
    run("topic pub")
    ros.wait_for(lambda: client.robots()["tb1"].waiting_for == "tb2", "tb1 to wait for tb2")
    assert (tb1.x, tb1.y) == (-2.8, 0)
    run("command: remove")
    client.wait_until(RobotState.ARRIVED, "tb1")
    assert math.dist((tb1.x, tb1.y), (-2.0, 1.0)) < 0.15


@needs_ros2
@needs_nav2
def test_try_nav2(ros, run):
    fleet = WatchedFleet(ros, ros.folder / "fleet.yaml", truth="true_poses")
    run("controller:=rpp")
    fleet.until_arrived()
    fleet.assert_no_contact()
