"""Clients of Nav2's two navigation actions drive a robot of the fleet."""

import math

import pytest
from action_msgs.msg import GoalStatus
from driven_fleet import room, simulated
from fleet_client import pose
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateThroughPoses, NavigateToPose
from rclpy.action import ActionClient
from std_msgs.msg import Header
from task_client import Call


def stamped(*place, frame="map"):
    return PoseStamped(header=Header(frame_id=frame), pose=pose(*place))


@pytest.fixture
def fleet(ros):
    robots = {"a": ((1, 1, 0), (1, 1)), "b": ((3, 1, 0), (3, 1))}
    fleet = simulated(ros, room(8, 5), robots, real_time_factor=8)
    fleet.start()
    fleet.until_ready()
    yield fleet
    fleet.assert_no_contact()


def caller(ros, action, name):
    client = ActionClient(ros.node, action, name)
    ros.wait_for(client.server_is_ready, name)
    return lambda **fields: Call(ros, client, action.Goal(**fields))


def test_navigate_to_pose_is_preempted_cancelled_refused_and_reached(fleet, ros):
    go = caller(ros, NavigateToPose, "/a/fleet/navigate_to_pose")
    first = go(pose=stamped(7, 4)).until_accepted()
    second = go(pose=stamped(7, 1))
    assert "sent elsewhere" in first.result(GoalStatus.STATUS_ABORTED).error_msg
    fleet.until(lambda: fleet.position("a")[0] > 1.5, "a to be under way")
    second.cancel()
    second.result(GoalStatus.STATUS_CANCELED)
    fleet.until_still("a")
    fleet.assert_stays("a", duration=5)
    assert 1.5 < fleet.position("a")[0] < 6

    outside = go(pose=stamped(20, 1)).result(GoalStatus.STATUS_ABORTED)
    assert outside.error_code and "goal_outside_map" in outside.error_msg

    # The simulator gives TF from the map to each robot.
    last = go(pose=stamped(3, 2, 1.57, frame="b/base_link"))
    x, y, _ = fleet.poses["b"][-1]
    assert last.result().error_code == 0
    assert fleet.poses["a"][-1] == pytest.approx((x + 3, y + 2, 1.57), abs=0.1)
    early, late = last.feedback[0], last.feedback[-1]
    assert early.distance_remaining > late.distance_remaining + 1
    assert early.estimated_time_remaining.sec > late.estimated_time_remaining.sec
    assert early.navigation_time.sec < late.navigation_time.sec
    assert late.current_pose.pose.position.y > 2
    fleet.assert_stays("a", duration=5)


def test_navigate_through_poses_visits_each(fleet, ros):
    go, places = (
        caller(ros, NavigateThroughPoses, "/b/fleet/navigate_through_poses"),
        [(3, 3), (5, 3), (5, 1)],
    )
    call = go(poses=[stamped(*place) for place in places])
    call.result()
    assert all(min(math.dist(at, it[:2]) for it in fleet.poses["b"]) < 0.1 for at in places)
    assert list(dict.fromkeys(it.number_of_poses_remaining for it in call.feedback)) == [3, 2, 1]
    assert "stops" in go(poses=[]).result(GoalStatus.STATUS_ABORTED).error_msg
    assert "pose" in go(poses=[stamped(math.nan, 1)]).result(GoalStatus.STATUS_ABORTED).error_msg
