"""The files in config/robots, each against the topics, frames and limits of its robot."""

import math

import pytest
from driven_fleet import room, simulated
from fleet_client import pose, yaw_of
from fleet_setup import CONFIG
from geometry_msgs.msg import PoseStamped, TwistStamped
from relays import relay, transforms
from ros_session import LATCHED
from tf2_msgs.msg import TFMessage

FILES = CONFIG / "robots"
START = (1, 1, 0.7)


@pytest.fixture
def fleet(ros):
    return simulated(ros, room(4, 4), {"a": (START, (2.5, 2.5, -1.5))}, real_time_factor=3)


def drive(fleet):
    fleet.go()
    fleet.until_arrived(tolerance=0.03)
    assert abs(math.remainder(fleet.poses["a"][-1][2] + 1.5, math.tau)) < 0.1
    assert fleet.tracking_error() < 0.05
    assert "unknown parameter" not in fleet.processes["a"].log()


def localize(ros, topic, odom, base):
    """Publishes wheel odometry, and a localizer's transform that is dated one second ahead."""

    def convert(odometry):
        stamp = odometry.header.stamp
        message = transforms((odom, base, odometry.pose.pose), stamp=stamp)
        later = type(stamp)(sec=stamp.sec + 1, nanosec=stamp.nanosec)
        message.transforms += transforms(("map", odom, pose(*START)), stamp=later).transforms
        return message

    relay(ros, "/a/odom", TFMessage, topic, convert)


@pytest.mark.parametrize(
    ("file", "tf", "base", "top_speed"),
    [
        ("turtlebot3", ("/tf", "a/odom", "a/base_footprint"), {"command_persistence": 1e6}, 0.22),
        ("turtlebot4", ("/a/tf", "odom", "base_link"), {"max_acceleration": 0.9}, 0.306),
    ],
)
def test_a_turtlebot(ros, fleet, file, tf, base, top_speed):
    localize(ros, *tf)
    commands = ros.subscribe(TwistStamped, "/a/cmd_vel")
    fleet.configure("sim", stamped_cmd_vel=True, max_speed=top_speed, command_lag=0.1, **base)
    fleet.use_files("a", FILES / f"{file}.yaml")
    drive(fleet)
    assert 0.9 * top_speed < max(command.twist.linear.x for command in commands) <= top_speed


def test_motion_capture_with_a_marker_off_the_centre(ros, fleet):
    """The frame `world` lies at (3, 1) on the map, turned a quarter to the left."""

    def convert(odometry):
        at, yaw = odometry.pose.pose.position, yaw_of(odometry.pose.pose)
        x = at.x + 0.12 * math.cos(yaw) + 0.08 * math.sin(yaw)
        y = at.y + 0.12 * math.sin(yaw) - 0.08 * math.cos(yaw)
        marker = PoseStamped(header=odometry.header, pose=pose(y - 1, 3 - x, yaw + 2 - math.pi / 2))
        marker.header.frame_id, marker.pose.position.z = "world", 0.3
        return marker

    relay(ros, "/a/ground_truth", PoseStamped, "/vrpn_mocap/a/pose", convert)
    static = ros.publisher(TFMessage, "/tf_static", LATCHED)
    static.publish(transforms(("map", "world", pose(3, 1, math.pi / 2))))
    fleet.use_files("a", FILES / "turtlebot4.yaml", FILES / "motion_capture.yaml")
    fleet.configure("a", marker_x=0.12, marker_y=-0.08, marker_yaw=2)
    fleet.configure("sim", stamped_cmd_vel=True)
    drive(fleet)
