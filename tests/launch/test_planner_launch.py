"""planner.launch.py, run by `ros2 launch`."""

import shutil
import signal

import launching
import pytest
from fleet_client import FleetClient, goal, seconds
from nav_msgs.msg import OccupancyGrid
from plan_checks import assert_safe, room
from ros_session import LATCHED, SHARE
from sim_clock import SimClock

pytestmark = launching.needs_ros2

LAB = SHARE / "config" / "lab"


def launch(ros, **arguments):
    return launching.launch(ros, "planner.launch.py", **arguments)


def test_the_lab_is_planned_and_ctrl_c_ends_every_node_cleanly(ros):
    fleet = FleetClient(ros)
    process = launch(ros, map=LAB / "map.yaml", fleet=LAB / "fleet.yaml")
    [plan] = ros.wait_for(lambda: fleet.plans, "the plan")
    assert plan.solved and len(plan.robots) == 8
    assert process.stop(signal.SIGINT) == 0
    assert process.log().count("process has finished cleanly") == 2


def test_the_namespace_the_parameter_file_and_sim_time_are_passed_on(ros, tmp_path):
    parameters = tmp_path / "my parameters.yaml"
    parameters.write_text("/**:\n  ros__parameters:\n    start_delay: 7\n")
    fleet_file = tmp_path / "a: [fleet].yaml"
    shutil.copy(LAB / "fleet.yaml", fleet_file)
    fleet = FleetClient(ros, "lab")
    launch(
        ros,
        namespace="lab",
        params_file=parameters,
        use_sim_time="true",
        map=LAB / "map.yaml",
        keepout_mask=LAB / "map.yaml",
        fleet=fleet_file,
    )
    fleet.wait_until_up()
    SimClock(ros).set(50.0, fleet)
    [plan] = ros.wait_for(lambda: fleet.plans, "the plan")
    assert plan.solved and seconds(plan.header.stamp) == pytest.approx(57)
    assert fleet.states[-1].has_keepout_mask


def test_with_no_arguments_only_the_planner_starts(ros):
    process = launch(ros)
    FleetClient(ros).wait_until_up()
    assert "file_publisher" not in process.log()


@pytest.mark.parametrize("argument", ["params_file", "map"])
def test_a_missing_file_ends_the_launch_and_is_named(ros, argument):
    process = launch(ros, **{argument: "no_such.yaml"})
    process.wait()
    assert "no_such.yaml" in process.log()


def test_the_map_and_the_mask_can_come_from_a_running_nav2(ros):
    fleet = FleetClient(ros, "lab")
    launch(ros, namespace="lab", map_topic="/tb1/map", keepout_topic="/tb1/filter_mask")
    floor = room(10, 10)
    ros.publisher(OccupancyGrid, "/tb1/map", LATCHED).publish(floor)
    ros.wait_for(lambda: fleet.states and fleet.states[-1].has_map, "the map")
    request = fleet.send(goal("a", (1, 5), (9, 5)))
    mask = room(10, 10, (4, 3, 6, 7))
    ros.publisher(OccupancyGrid, "/tb1/filter_mask", LATCHED).publish(mask)
    plan = fleet.answer(request)
    assert plan.solved
    assert_safe(plan.robots, mask, margin=0.1)
