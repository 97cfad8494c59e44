"""The node among other nodes: start-up order, quality of service, frames, names and parameters."""

import signal

import pytest
from fleet_client import FleetClient, goal
from nav_msgs.msg import OccupancyGrid, Path
from plan_checks import assert_solves, room
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from ros_session import BEST_EFFORT, LATCHED, RELIABLE, SHARE

from aa_sipp_fleet.msg import FleetPlan

PILLAR = room(10, 10, (4, 4, 6, 6))
ACROSS = goal("a", (1, 5), (9, 5))


def test_the_map_may_come_before_the_node(ros):
    fleet = FleetClient(ros)
    fleet.latch("map", PILLAR)
    ros.start("planner_node")
    assert_solves(fleet.plan(ACROSS), [ACROSS], PILLAR)


def test_goals_may_come_before_the_map(ros, planner):
    fleet = planner()
    request = fleet.send(ACROSS)
    ros.wait_for(lambda: "waits for a map" in fleet.process.log(), "the request to be held")
    assert not fleet.command("pause").success
    fleet.set_map(PILLAR)
    assert_solves(fleet.answer(request), [ACROSS], PILLAR)


@pytest.mark.parametrize("qos", [RELIABLE, BEST_EFFORT], ids=["volatile", "best effort"])
def test_a_map_that_is_not_latched_works(ros, planner, qos):
    fleet = planner()
    publisher = ros.publisher(OccupancyGrid, "/map", qos)
    ros.wait_for(lambda: publisher.publish(PILLAR) or fleet.states[-1].has_map, "the map")
    assert_solves(fleet.plan(ACROSS), [ACROSS], PILLAR)


def test_a_late_subscriber_gets_the_plan_the_path_and_the_grid(ros, planner):
    plan = planner(PILLAR).plan(ACROSS)
    plans = ros.subscribe(FleetPlan, "/fleet_plan", LATCHED)
    paths = ros.subscribe(Path, "/a/timed_path", LATCHED)
    grids = ros.subscribe(OccupancyGrid, "/planning_grid", LATCHED)
    ros.wait_for(lambda: plans and paths and grids, "the latched messages")
    assert plans == [plan] and paths == [plan.robots[0].path]


def test_goals_in_another_frame_are_refused_by_name(planner):
    fleet = planner(PILLAR)
    plan = fleet.plan(ACROSS, frame="odom")
    assert not plan.solved and not plan.robots
    assert '"odom"' in plan.message and '"map"' in plan.message
    assert fleet.plan(ACROSS, frame="/map").solved
    assert fleet.plan(ACROSS, frame="").solved


def test_a_request_with_no_robots_is_answered(planner):
    assert not planner(PILLAR).plan().robots


def test_every_name_follows_the_namespace_and_remapping(ros, planner):
    fleet = planner(None, "-r", "map:=/shared/floor", namespace="lab")
    ros.publisher(OccupancyGrid, "/shared/floor", LATCHED).publish(PILLAR)
    assert fleet.plan(ACROSS).solved

    def topics():
        return {
            name for name, _ in ros.node.get_publisher_names_and_types_by_node("planner", "/lab")
        }

    ros.wait_for(lambda: "/lab/a/timed_path" in topics(), "the robot's topic")
    assert {name for name in topics() if not name.startswith("/lab/")} <= {"/rosout"}


def test_odd_robot_names_get_valid_topics(ros, planner):
    names = {"7": "robot_7", "my bot": "my_x20bot", "/up": "_x2Fup", "~": "_x7E", "a__b": "a__b"}
    goals = [goal(name, (1, 1 + row), (3, 1 + row)) for row, name in enumerate(names)]
    assert_solves(planner(PILLAR).plan(*goals), goals, PILLAR)
    paths = [ros.subscribe(Path, f"/{topic}/timed_path", LATCHED) for topic in names.values()]
    ros.wait_for(lambda: all(paths), "every robot's path")


def test_robots_beyond_max_robot_topics_are_planned_but_get_no_topics(ros, planner):
    fleet = planner(PILLAR, max_robot_topics=1)
    goals = [goal("a", (1, 1), (9, 1)), goal("b", (1, 9), (9, 9))]
    assert_solves(fleet.plan(*goals), goals, PILLAR)
    ros.wait_for(lambda: ros.node.count_publishers("/a/timed_path"), "the first robot's topic")
    assert not ros.node.count_publishers("/b/timed_path")
    assert "max_robot_topics" in fleet.process.log()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("robot_radius", 0.0),
        ("robot_radius", 1e-9),
        ("robot_radius", "wide"),
        ("max_speed", -1),
        ("max_speed", float("nan")),
        ("safety_margin", -0.1),
        ("start_delay", -1),
        ("error_after", 1),
        ("order", "alphabetical"),
        ("threads", 1.5),
        ("occupied_threshold", 0),
        ("use_sim_time", "maybe"),
    ],
)
def test_a_bad_parameter_ends_the_node_and_is_named(ros, name, value):
    node = ros.start("planner_node", **{name: value})
    assert node.wait() == 2
    assert f"the parameter {name} must" in node.log()


def test_a_missing_parameter_file_is_an_error_and_no_panic(ros):
    node = ros.start("planner_node", "--params-file", "no_such.yaml")
    assert node.wait() == 2 and "no_such.yaml" in node.log()


def test_parameters_that_have_no_effect_are_warned_of(planner, tmp_path):
    file = tmp_path / "program.yaml"
    file.write_text("planner_node:\n  ros__parameters:\n    safety_margin: 0.3\n")
    log = planner(None, "--params-file", file, safety_margn=0.1).process.log()
    assert "safety_margn; the nearest is safety_margin" in log
    assert "ignoring the section planner_node; use /** or planner" in log


def test_the_shipped_parameters_are_all_known_served_and_read_only(ros, planner):
    fleet = planner(None, "--params-file", SHARE / "config" / "planner.yaml")
    assert "ignoring" not in fleet.process.log()
    change = Parameter("safety_margin", value=0.0).to_parameter_msg()
    [result] = ros.call(SetParameters, "/planner/set_parameters", parameters=[change]).results
    assert not result.successful and "read-only" in result.reason
    [value] = ros.call(GetParameters, "/planner/get_parameters", names=["safety_margin"]).values
    assert value.double_value == 0.1


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_node_cleanly_and_a_waiting_request_is_answered(ros, planner, how):
    fleet = planner()
    request = fleet.send(ACROSS)
    ros.wait_for(lambda: "waits for a map" in fleet.process.log(), "the request to be held")
    ros.wait_for(lambda: ros.node.count_publishers("/fleet_plan"), "the answers' publisher")
    assert fleet.process.stop(how) == 0
    assert "shutting down" in fleet.answer(request).message
