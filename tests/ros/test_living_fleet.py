"""Goals from RViz, commands, states, markers and grants. Followers are played by the test."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from fleet_client import goal, pose, yaw_of
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from plan_checks import assert_safe, room, track
from played_follower import StandingRobot
from ros_session import LATCHED
from visualization_msgs.msg import Marker, MarkerArray

from aa_sipp_fleet.msg import RobotPlan, RobotState

OPEN = room(10, 10)
ACROSS = goal("a", (1, 5), (9, 5))


@pytest.fixture
def driven(planner):
    return planner(OPEN, safety_margin=0.1, report_timeout=3, stall_timeout=0)


def test_a_goal_pose_sends_one_robot_on_with_its_own_size(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(goal("a", (1, 1), (1, 1), radius=0.4))
    publisher = ros.publisher(PoseStamped, "/a/goal_pose")
    ros.wait_for(publisher.get_subscription_count, "the planner to listen")
    publisher.publish(PoseStamped(pose=pose(8, 3, 1.0)))
    [robot] = fleet.answer("a/goal_pose/1").robots
    assert (robot.status, robot.radius) == (RobotPlan.PLANNED, 0.4)
    assert track(robot.path)[[0, -1], 1:].tolist() == [[1, 1], [8, 3]]
    assert yaw_of(robot.path.poses[-1].pose) == pytest.approx(1.0)

    elsewhere = PoseStamped(pose=pose(2, 2))
    elsewhere.header.frame_id = "a/odom"
    publisher.publish(elsewhere)
    assert "a/odom" in fleet.answer("a/goal_pose/2").message


def test_a_removed_robot_frees_its_place_and_may_return(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(goal("parked", (9, 5), (9, 5)))
    assert fleet.command("pin", "parked").success
    assert fleet.plan(ACROSS).robots[0].status == RobotPlan.GOAL_CONFLICT
    ros.wait_for(lambda: ros.node.count_publishers("/parked/timed_path"), "its topic")

    assert fleet.command("remove", "parked").success
    assert fleet.plan(ACROSS).solved
    ros.wait_for(lambda: not ros.node.count_publishers("/parked/timed_path"), "its topic to close")
    assert fleet.plan(goal("parked", (1, 1), (2, 2))).solved


def test_an_idle_robot_steps_aside_and_returns_unless_it_is_pinned(ros, planner):
    corridor = room(10, 2, (0, 1, 5, 2), (6, 1, 10, 2))
    fleet = planner(corridor, robot_radius=0.4, safety_margin=0.1, report_timeout=3, time_limit=2)
    StandingRobot(ros, "a", 0.5, 0.5)
    StandingRobot(ros, "idle", 4.5, 0.5)
    fleet.wait_until(RobotState.IDLE, "a", "idle")
    through = goal("a", None, (9.5, 0.5))
    assert fleet.command("pin", "idle").success
    ros.wait_for(lambda: fleet.robots()["idle"].pinned, "the pin to show")
    assert not fleet.plan(through).solved

    assert fleet.command("unpin", "idle").success
    plan = fleet.plan(through)
    assert plan.solved
    [aside] = fleet.answer("").robots
    assert aside.name == "idle" and track(aside.path)[-1, 1:].tolist() == [4.5, 0.5]
    assert_safe([*plan.robots, aside], corridor, margin=0.1)


def test_a_cancelled_robot_stops_short_of_its_goal(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(ACROSS)
    fleet.set_time(104)
    assert fleet.command("cancel", "a").success
    fleet.wait_until(RobotState.IDLE, "a")
    fleet.set_time(200)
    assert fleet.robots()["a"].pose.position.x < 5
    paths = ros.subscribe(Path, "/a/timed_path", LATCHED)
    ros.wait_for(lambda: paths, "the latched path")
    assert all(stamped.pose.position.x < 5 for stamped in paths[-1].poses)


def test_a_bad_command_says_why(planner):
    fleet = planner(OPEN)
    for words, cause in [
        (("halt",), "cancel, pause"),
        (("cancel", "nobody"), "nobody"),
        (("pause",), "no follower"),
    ]:
        response = fleet.command(*words)
        assert not response.success and cause in response.message


def test_a_robot_joins_by_reporting_and_is_granted_its_way(ros, driven):
    grants = StandingRobot(ros, "a", 1, 5).grants
    driven.wait_until(RobotState.IDLE, "a")
    plan = driven.plan(goal("a", None, (9, 5)))
    assert plan.solved and track(plan.robots[0].path)[0, 1:].tolist() == [1, 5]
    ros.wait_for(lambda: grants and len(grants[-1].path) > 1, "a stretch to drive")
    assert 1 < grants[-1].path[-1].x < 9 and not grants[-1].hold
    assert (grants[-1].margin, grants[-1].header.frame_id) == (0.1, "map")

    assert driven.command("pause").success
    ros.wait_for(lambda: grants[-1].hold, "a hold")
    driven.wait_until(RobotState.PAUSED, "a")
    assert driven.command("resume", "a").success
    ros.wait_for(lambda: not grants[-1].hold, "the hold to end")

    assert driven.process.stop() == 0
    ros.wait_for(lambda: grants[-1].hold, "the planner's last word to be a hold")


def test_driving_with_no_safety_margin_is_warned_of(ros, planner):
    fleet = planner(OPEN)
    StandingRobot(ros, "a", 1, 5)
    ros.wait_for(fleet.robots, "the robot to join")
    assert "no safety_margin" in fleet.process.log()


def test_a_pose_in_another_frame_is_not_used(ros, driven):
    StandingRobot(ros, "a", 1, 5, frame="a/odom")
    ros.wait_for(lambda: '"a/odom"' in driven.process.log(), "the refusal")
    assert not driven.plan(goal("a", None, (9, 5))).solved


def test_states_diagnostics_and_markers_show_the_fleet(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    request = fleet.send(ACROSS, goal("astray", (1, 1), (50, 1)))
    fleet.answer(request)
    fleet.set_time(104)
    fleet.wait_until(RobotState.DRIVING, "a")
    a, astray = fleet.robots()["a"], fleet.robots()["astray"]
    assert (a.request_id, a.goal.x, a.radius) == (request, 9, 0.22) and 5 < a.remaining < 8
    assert astray.activity == RobotState.FAILED and astray.detail

    reports = ros.subscribe(DiagnosticArray, "/diagnostics")
    drawings = ros.subscribe(MarkerArray, "/fleet_markers")
    ros.wait_for(lambda: reports and drawings, "diagnostics and markers")
    levels = {status.hardware_id: status.level for status in reports[-1].status}
    ok, error = DiagnosticStatus.OK, DiagnosticStatus.ERROR
    assert levels == {"/planner": ok, "a": ok, "astray": error}

    clear, *markers = drawings[-1].markers
    assert clear.action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert {marker.text for marker in markers if marker.text} == {"a: driving", "astray: failed"}
    assert [marker.points[-1].x for marker in markers if marker.ns == "routes"] == [9]


def test_the_latched_paths_are_safe_together_after_robots_have_run_late(ros, driven):
    paths = ros.subscribe(Path, "/a/timed_path", LATCHED)
    a, _ = StandingRobot(ros, "a", 1, 5), StandingRobot(ros, "b", 5, 1)
    driven.wait_until(RobotState.IDLE, "a", "b")
    [first] = driven.plan(goal("a", None, (9, 5))).robots
    ros.wait_for(a.may_drive, "a stretch to drive")
    ros.spin(2)
    [second] = driven.plan(goal("b", None, (5, 9))).robots
    due = track(first.path)[-1, 0]
    ros.wait_for(lambda: paths and track(paths[-1])[-1, 0] > due + 1, "a later timetable")
    first.path = paths[-1]
    assert track(first.path)[-1, 1:].tolist() == [9, 5]
    assert_safe([first, second], OPEN, margin=0.1)
