"""What only gazebo.launch.py on Harmonic can show."""

import os
import signal

import pytest
from geometry_msgs.msg import Twist
from launching import needs_nav2, running
from simulators import Harmonic

pytestmark = pytest.mark.skipif(
    not Harmonic.is_installed(), reason="this ROS 2 lacks gz, ros_gz_bridge or the ros2 command"
)


def servers(ros):
    return [pid for pid, words in running(ros).items() if "gz sim" in " ".join(words)]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=str)
def test_nothing_outlives_the_launch(ros, in_gazebo, how):
    """Only the launch gets the signal, as from `kill` or `timeout`."""
    fleet = in_gazebo(scenario="door")
    fleet.until_ready()
    assert len(servers(ros)) == 1
    fleet.launch.popen.send_signal(how)
    fleet.launch.wait()
    ros.wait_for(lambda: not running(ros), "every process to end")


def test_the_launch_ends_with_gazebo(ros, in_gazebo):
    fleet = in_gazebo(scenario="door")
    fleet.until_ready()
    os.kill(*servers(ros), signal.SIGKILL)
    fleet.launch.wait()
    ros.wait_for(lambda: not running(ros), "every process to end")


@needs_nav2
@pytest.mark.parametrize(
    ("scenario", "controller"), [("door", "rpp"), ("door", "mppi"), ("lab", "rpp")]
)
def test_a_nav2_controller_drives_each_robot(ros, in_gazebo, judge, scenario, controller):
    fleet = in_gazebo(scenario=scenario, controller=controller)
    commands = [ros.subscribe(Twist, f"/{name}/cmd_vel_nav") for name in fleet.poses]
    judge(fleet)
    assert all(any(command.linear.x > 0.3 for command in each) for each in commands)
