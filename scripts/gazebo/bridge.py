"""Runs a folder made by `aa-sipp world` in Gazebo Classic, and bridges it to ROS 2.

Topics, frames and wheel sizes come from the folder's world.sdf and bridge.yaml, as they do for
Harmonic and ros_gz_bridge. `<robot>/speed_factor` is an addition that slows or holds a robot.
"""

import argparse
import contextlib
import math
import signal
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from physics import Body, Physics
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64
from tf2_msgs.msg import TFMessage

ROUND = 0.05
"""Simulated seconds between two exchanges of poses and commands."""
PATIENCE = 2.0
"""Real seconds that the world waits for the overdue command of a moving robot."""


class OdometryTopic:
    """Publishes planar odometry between two fixed frames."""

    def __init__(self, node: Node, topic: str, frame: str, child: str) -> None:
        self.publisher = node.create_publisher(Odometry, topic, 10)
        self.message = Odometry(child_frame_id=child)
        self.message.header.frame_id = frame
        self.transform = TransformStamped(header=self.message.header, child_frame_id=child)
        self.transform.transform.rotation = self.message.pose.pose.orientation

    def publish(self, stamp: Time, body: Body) -> None:
        """Also brings `transform` up to date, which shares the header and the orientation."""
        self.message.header.stamp = stamp
        pose, twist = self.message.pose.pose, self.message.twist.twist
        pose.position.x, pose.position.y = body.x, body.y
        pose.orientation.z, pose.orientation.w = math.sin(body.yaw / 2), math.cos(body.yaw / 2)
        twist.linear.x, twist.linear.y = body.speed, body.side_speed
        twist.angular.z = body.turn_rate
        translation = self.transform.transform.translation
        translation.x, translation.y = body.x, body.y
        if self.publisher.get_subscription_count():
            self.publisher.publish(self.message)


class Robot:
    """One robot's topics. Like Harmonic's drives, it keeps its last command for ever."""

    def __init__(self, node: Node, model: dict[str, str], ros_topics: dict[str, str]) -> None:
        self.command = (0.0, 0.0, 0.0)
        self.factor = 1.0
        self.rounds_unanswered = 0
        self.is_waited_for = False
        self.reckoned = Body._make(0.0 for _ in Body._fields)
        self.truth = OdometryTopic(
            node,
            ros_topics[model["OdometryPublisher.odom_topic"]],
            model["OdometryPublisher.odom_frame"],
            model["OdometryPublisher.robot_base_frame"],
        )
        self.odometry = OdometryTopic(
            node,
            ros_topics[model["Drive.odom_topic"]],
            model["Drive.frame_id"],
            model["Drive.child_frame_id"],
        )
        commands = ros_topics[model["Drive.topic"]]
        node.create_subscription(Twist, commands, self.on_command, 1)
        factors = commands.removesuffix("cmd_vel") + "speed_factor"
        node.create_subscription(Float64, factors, self.on_factor, 1)

    def on_command(self, twist: Twist) -> None:
        command = (twist.linear.x, twist.linear.y, twist.angular.z)
        if all(map(math.isfinite, command)):
            self.command = command
            self.rounds_unanswered = 0
            self.is_waited_for = any(self.command)

    def on_factor(self, factor: Float64) -> None:
        if 0.0 <= factor.data <= 1.0:
            self.factor = factor.data

    def is_overdue(self) -> bool:
        return self.is_waited_for and self.rounds_unanswered > 1

    def wheel_command(self) -> tuple[float, ...]:
        return tuple(part * self.factor for part in self.command)

    def publish(self, stamp: Time, body: Body) -> None:
        before = self.reckoned
        ahead, aside = body.ahead - before.ahead, body.aside - before.aside
        turn = body.turned - before.turned
        sin, cos = math.sin(before.yaw + turn / 2), math.cos(before.yaw + turn / 2)
        self.reckoned = body._replace(
            x=before.x + ahead * cos - aside * sin,
            y=before.y + ahead * sin + aside * cos,
            yaw=before.yaw + turn,
        )
        self.truth.publish(stamp, body)
        self.odometry.publish(stamp, self.reckoned)
        self.rounds_unanswered += 1


def plugin_settings(world: Path) -> dict[str, dict[str, str]]:
    """For each command topic, its model's plugin settings as {"Class.tag": text}.

    The class of either kind of drive is called `Drive`.
    """

    def kind(plugin: ElementTree.Element) -> str:
        name = plugin.attrib["name"].split("::")[-1]
        return "Drive" if name.endswith("Drive") else name

    models = (
        {
            f"{kind(plugin)}.{setting.tag}": setting.text or ""
            for plugin in model.iter("plugin")
            for setting in plugin
        }
        for model in ElementTree.parse(world).iter("model")
    )
    return {model["Drive.topic"]: model for model in models if model}


def run(node: Node, physics: Physics, folder: Path, real_time_factor: float) -> None:
    entries = yaml.safe_load((folder / "bridge.yaml").read_text())
    ros_topics = {entry["gz_topic_name"]: entry["ros_topic_name"] for entry in entries}
    models = plugin_settings(folder / "world.sdf")
    robots = [Robot(node, models[topic], ros_topics) for topic in physics.command_topics]
    clock = node.create_publisher(Clock, ros_topics["/clock"], 10)
    tf = node.create_publisher(TFMessage, ros_topics["/tf"], 100)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    while not stop.is_set():
        began = time.monotonic()
        seconds, nanoseconds = divmod(round(physics.time * 1e9), 10**9)
        stamp = Time(sec=seconds, nanosec=nanoseconds)
        for robot, body in zip(robots, physics.bodies, strict=True):
            robot.publish(stamp, body)
        tf.publish(TFMessage(transforms=[robot.truth.transform for robot in robots]))
        clock.publish(Clock(clock=stamp))
        executor.spin_once(timeout_sec=0)
        while True:
            overdue = [robot for robot in robots if robot.is_overdue()]
            left = began + (PATIENCE if overdue else ROUND / real_time_factor) - time.monotonic()
            if left <= 0:
                break
            executor.spin_once(timeout_sec=left)
        for robot in overdue:
            robot.is_waited_for = False
        physics.step(ROUND, [robot.wheel_command() for robot in robots])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--real-time-factor", type=float, default=1.0, help="the most to run at")
    arguments = parser.parse_args()
    if not arguments.real_time_factor > 0:
        parser.error("--real-time-factor must be above 0")
    # rclpy's own handlers end the context in the middle of a round, which can hang the exit.
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = Node("gazebo_classic")
    try:
        with contextlib.closing(Physics(arguments.folder / "world.sdf")) as physics:
            run(node, physics, arguments.folder, arguments.real_time_factor)
    finally:
        node.destroy_node()
        rclpy.shutdown()


if __name__ == "__main__":
    main()
