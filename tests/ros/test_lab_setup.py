"""The planner beside a lab's other tools: rqt_console, Nav2, RViz and diagnostics aggregators."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from fleet_client import goal, pose, seconds
from geometry_msgs.msg import PoseStamped
from plan_checks import room
from rcl_interfaces.msg import Log
from ros_session import LATCHED, SHARE
from visualization_msgs.msg import MarkerArray

OPEN = room(10, 10)
ACROSS = goal("a", (1, 5), (9, 5))
LAB = SHARE / "config" / "lab"


def logged(logs, text):
    return [(log.name, log.level) for log in logs if text in log.msg]


def test_every_node_logs_to_rosout_once_under_its_name(ros, planner):
    logs = ros.subscribe(Log, "/rosout", LATCHED)
    fleet = planner(namespace="lab")
    fleet.send(ACROSS)
    fleet.latch("map", room(10, 10, resolution=1))
    fleet.plan(ACROSS, frame="odom")
    ros.start("follower_node", namespace="tb1", pose_source="odometry")
    ros.start("sim_node", fleet=LAB / "fleet.yaml")
    ros.start("file_publisher", map=LAB / "map.yaml")
    names = {"lab.planner", "tb1.follower", "sim", "file_publisher"}
    ros.wait_for(lambda: {log.name for log in logs} >= names, "a line from each node")
    ros.wait_for(lambda: logged(logs, "refused"), "the refusal")
    assert logged(logs, '"request-2" received') == [("lab.planner", Log.INFO)]
    assert logged(logs, "refused") == [("lab.planner", Log.WARN)]
    assert fleet.process.log().count("refused") == 1
    assert all(seconds(log.stamp) > 0 and log.file and log.line for log in logs)


@pytest.mark.parametrize(
    "rules", [["warn"], ["error", "lab.planner:=WARN"], ["lab:=warn", "other:=info"]]
)
def test_the_log_level_holds_for_both_logs(ros, planner, rules):
    logs = ros.subscribe(Log, "/rosout", LATCHED)
    words = [word for rule in rules for word in ("--log-level", rule)]
    fleet = planner(OPEN, *words, namespace="lab")
    fleet.plan(ACROSS, frame="odom")
    ros.wait_for(lambda: logged(logs, "refused"), "the refusal")
    assert {log.level for log in logs} == {Log.WARN}
    assert "refused" in fleet.process.log() and "INFO" not in fleet.process.log()


def test_rosout_can_be_switched_off(ros, planner):
    fleet = planner(OPEN, "--disable-rosout-logs")
    assert "planner" not in [p.node_name for p in ros.node.get_publishers_info_by_topic("/rosout")]
    assert "the planner is up" in fleet.process.log()


def click(ros, topic, listeners=1):
    tool = ros.publisher(PoseStamped, topic)
    ros.wait_for(lambda: tool.get_subscription_count() == listeners, "the goal's listeners")
    tool.publish(PoseStamped(pose=pose(5, 8)))


def test_fleet_goal_sends_a_robot_on_unheard_by_nav2(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(ACROSS)
    navigator = ros.subscribe(PoseStamped, "/a/goal_pose")
    click(ros, "/a/fleet_goal")
    [robot] = fleet.answer("a/fleet_goal/1").robots
    assert robot.path.poses[-1].pose.position.y == 8
    assert not navigator and "WARN" not in fleet.process.log()


def test_a_goal_on_goal_pose_is_warned_of_only_if_another_node_listens(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(goal("alone", (1, 1), (2, 1)), ACROSS)
    click(ros, "/alone/goal_pose")
    assert fleet.answer("alone/goal_pose/1").solved
    ros.subscribe(PoseStamped, "/a/goal_pose")
    click(ros, "/a/goal_pose", listeners=2)
    fleet.answer("a/goal_pose/2")
    ros.wait_for(lambda: "send goals to a/fleet_goal" in fleet.process.log(), "the warning")
    assert fleet.process.log().count("another node listens") == 1


@pytest.mark.parametrize("remap", [[], ["-r", "diagnostics:=/diagnostics"]])
def test_an_aggregator_hears_a_planner_in_a_namespace_once(ros, planner, remap):
    planner(OPEN, *remap, namespace="lab")
    own = ros.subscribe(DiagnosticArray, "/lab/diagnostics")
    heard = ros.subscribe(DiagnosticArray, "/diagnostics")
    ros.wait_for(lambda: len(heard) >= 2 and (own or remap), "diagnostics")
    assert heard[0].status[0].name == "/lab/planner"
    assert ros.node.count_publishers("/diagnostics") == 1


def test_labels_give_rviz_the_width_of_a_space(ros, planner):
    planner(OPEN).plan(ACROSS)
    drawings = ros.subscribe(MarkerArray, "/fleet_markers")
    [label] = ros.wait_for(lambda: drawings and [m for m in drawings[-1].markers if m.text], "text")
    assert 0 < label.scale.x < label.scale.z


def test_a_rotated_map_is_warned_of_once(planner):
    fleet = planner(OPEN)
    assert fleet.plan(ACROSS).solved and "rotated" not in fleet.process.log()
    for walls in ([], [(0, 0, 1, 1)]):
        count = fleet.process.log().count("new map")
        fleet.latch("map", room(10, 10, *walls, origin=(0, 0, 0.1)))
        fleet.session.wait_for(lambda n=count: fleet.process.log().count("new map") > n, "the map")
    assert fleet.process.log().count("the map: the origin is rotated by a yaw of 0.1000") == 1
