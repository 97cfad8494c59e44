"""Turns the simulator's poses into what other localizers publish."""

from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import Odometry
from ros_session import BEST_EFFORT
from tf2_msgs.msg import TFMessage


def relay(ros, source, kind, topic, convert):
    """Republishes the simulator's Odometry as `convert` makes it; `None` is dropped."""
    publisher = ros.publisher(kind, topic, BEST_EFFORT)

    def forward(odometry):
        if (message := convert(odometry)) is not None:
            publisher.publish(message)

    ros.node.create_subscription(Odometry, source, forward, 1)


def transforms(*links, stamp=None):
    """A TFMessage of (parent, child, Pose) links."""
    message = TFMessage()
    for parent, child, at in links:
        link = TransformStamped(child_frame_id=child)
        link.header.frame_id = parent
        link.header.stamp = stamp or link.header.stamp
        link.transform.translation.x, link.transform.translation.y = at.position.x, at.position.y
        link.transform.rotation = at.orientation
        message.transforms.append(link)
    return message


def stamped(odometry):
    return PoseStamped(header=odometry.header, pose=odometry.pose.pose)
