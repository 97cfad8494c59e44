"""Each source of poses, and each type of command."""

import math

import pytest
from driven_fleet import room, simulated
from fleet_client import pose
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TwistStamped
from relays import relay, stamped, transforms
from ros_session import LATCHED
from tf2_msgs.msg import TFMessage

from aa_sipp_fleet.msg import RobotState

START = (1, 1, 0.7)


@pytest.fixture
def fleet(ros):
    return simulated(ros, room(8, 4), {"a": (START, (4, 2.5))}, real_time_factor=3)


def drive(fleet):
    fleet.go()
    fleet.until_arrived()
    fleet.assert_no_contact()


def test_twist_stamped(ros, fleet):
    commands = ros.subscribe(TwistStamped, "/a/cmd_vel")
    fleet.configure("a", "sim", stamped_cmd_vel=True)
    drive(fleet)
    assert commands[-1].header.stamp.sec > 0
    assert max(command.twist.linear.x for command in commands) == pytest.approx(0.5)


def test_pose_stamped_on_a_topic_named_after_the_robot(ros, fleet):
    relay(ros, "/a/ground_truth", PoseStamped, "/mocap/a/pose", stamped)
    fleet.configure("a", pose_source="pose_stamped", pose_topic="/mocap/{robot}/pose")
    drive(fleet)


def test_pose_with_covariance_stamped(ros, fleet):
    def convert(odometry):
        return PoseWithCovarianceStamped(header=odometry.header, pose=odometry.pose)

    relay(ros, "/a/ground_truth", PoseWithCovarianceStamped, "/a/filtered", convert)
    fleet.configure("a", pose_source="pose_with_covariance_stamped", pose_topic="filtered")
    drive(fleet)


def test_on_the_wall_clock_with_poses_that_have_no_stamp(ros, fleet):
    def convert(odometry):
        return PoseStamped(pose=odometry.pose.pose)

    relay(ros, "/a/ground_truth", PoseStamped, "/a/pose", convert)
    fleet.configure("sim", real_time_factor=1)
    fleet.configure("a", "planner", "file_publisher", use_sim_time=False)
    fleet.configure("a", pose_source="pose_stamped", pose_topic="pose")
    drive(fleet)


def test_a_map_frame_other_than_the_planners_is_named(ros, fleet):
    def convert(odometry):
        odometry.header.frame_id = "world"
        return stamped(odometry)

    relay(ros, "/a/ground_truth", PoseStamped, "/a/pose", convert)
    fleet.configure("a", pose_source="pose_stamped", pose_topic="pose", map_frame="world")
    fleet.start()
    fleet.until_logged("planner", "world")
    fleet.run_for(2)
    assert fleet.activity("a") in (None, RobotState.LOST)


def test_one_tf_with_prefixed_frames(fleet):
    fleet.configure("a", pose_source="tf", tf_layout="shared")
    drive(fleet)


def test_a_tf_for_each_robot_with_a_postdated_localizer(ros, fleet):
    def convert(odometry):
        stamp = odometry.header.stamp
        message = transforms(("odom", "base_footprint", odometry.pose.pose), stamp=stamp)
        later = type(stamp)(sec=stamp.sec + 1, nanosec=stamp.nanosec)
        message.transforms += transforms(("map", "odom", pose(*START)), stamp=later).transforms
        return message

    relay(ros, "/a/odom", TFMessage, "/a/tf", convert)
    static = ros.publisher(TFMessage, "/a/tf_static", LATCHED)
    static.publish(transforms(("base_footprint", "base_link", pose(0, 0))))
    fleet.configure("a", pose_source="tf")
    drive(fleet)


def test_wheel_odometry_is_transformed_and_never_read_as_map_coordinates(ros, fleet):
    fleet.configure("a", pose_topic="odom")
    fleet.start()
    fleet.until_logged("a", 'no transform from the frame "a/odom"')
    fleet.run_for(2)
    assert fleet.activity("a") in (None, RobotState.LOST)
    static = ros.publisher(TFMessage, "/a/tf_static", LATCHED)
    static.publish(transforms(("map", "a/odom", pose(*START))))
    fleet.until_ready()
    fleet.send()
    fleet.until_arrived()


@pytest.mark.parametrize("fault", ["silent", "frozen", "not a number"])
def test_a_bad_pose_stops_the_robot_until_a_good_one_comes(ros, fleet, fault):
    last_good, is_broken = None, False

    def convert(odometry):
        nonlocal last_good
        if not is_broken:
            last_good = stamped(odometry)
            return last_good
        lost = PoseStamped(header=odometry.header, pose=pose(math.nan, 0))
        return {"silent": None, "frozen": last_good, "not a number": lost}[fault]

    relay(ros, "/a/ground_truth", PoseStamped, "/a/pose", convert)
    fleet.configure("a", pose_source="pose_stamped", pose_topic="pose")
    fleet.goals["a"] = (7, 2)
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    is_broken = True
    fleet.until_still("a")
    assert fleet.position("a")[0] - last_good.pose.position.x < 0.6
    fleet.assert_stays("a")
    is_broken = False
    fleet.until_arrived()


def test_a_robot_found_off_its_path_is_replanned_from_there(ros, fleet):
    """The localizer corrects an error of 0.4 m in one jump."""
    error = 0.4

    def convert(odometry):
        odometry.pose.pose.position.y += error
        return stamped(odometry)

    relay(ros, "/a/ground_truth", PoseStamped, "/a/pose", convert)
    fleet.configure("a", pose_source="pose_stamped", pose_topic="pose")
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    error = 0.0
    fleet.until_arrived()
    assert "has left its path" in fleet.processes["a"].log()


@pytest.mark.parametrize(
    ("program", "parameters", "named"),
    [
        ("follower_node", {}, "robot"),
        ("follower_node", {"robot": "a", "back_end": "wheels"}, "back_end"),
        ("follower_node", {"robot": "a", "radius": -1.0}, "radius"),
        ("follower_node", {"robot": "a", "control_rate": 0}, "control_rate"),
        ("follower_node", {"robot": "a", "max_acceleration": 0}, "max_acceleration"),
        ("follower_node", {"robot": "a", "marker_x": 50}, "marker_x"),
        ("follower_node", {"robot": "a", "marker_yaw": 90}, "marker_yaw"),
        ("sim_node", {}, "fleet"),
        ("sim_node", {"fleet": "missing.yaml"}, "missing.yaml"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(ros, program, parameters, named):
    process = ros.start(program, **parameters)
    assert process.wait() == 2
    assert named in process.log()
