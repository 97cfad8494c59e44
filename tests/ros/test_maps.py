"""Maps as labs have them, and maps that change, sent to the node over DDS."""

import math
from array import array

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from fleet_client import goal, grid
from nav_msgs.msg import OccupancyGrid, Path
from plan_checks import assert_safe, assert_solves, by_name, length, room, track
from ros_session import LATCHED

from aa_sipp_fleet.msg import RobotPlan, RobotState

OPEN = room(10, 10)
ACROSS = goal("a", (1, 5), (9, 5))


def wait_for_refusal(ros, *words):
    reports = ros.subscribe(DiagnosticArray, "/diagnostics")

    def refused():
        return reports and all(word in reports[-1].status[0].message for word in words)

    ros.wait_for(refused, f"a diagnostic with {words}")


def test_a_raw_slam_map_needs_no_preparation(planner):
    slam = room(12, 9, (1, 1, 11, 1.1), (1, 7.9, 11, 8), (6, 1, 6.1, 6.5), resolution=0.05)
    pixels = np.array(slam.data).reshape(180, 240)
    random = np.random.default_rng(1)
    pixels[np.roll(pixels == 100, 1, axis=0) & (random.random(pixels.shape) < 0.4)] = 100
    pixels[(pixels == 0) & (random.random(pixels.shape) < 0.0005)] = -1
    pixels[:20] = pixels[160:] = pixels[:, :20] = pixels[:, 220:] = -1
    slam.data = array("b", pixels.tobytes())
    goals = [goal("a", (2.03, 2.11), (10.01, 2.47)), goal("b", (9.9, 3.3), (2.2, 6.6))]
    assert_solves(planner(slam).plan(*goals), goals, slam)


def test_a_shifted_and_turned_origin_gives_world_coordinates(planner):
    x, y, yaw = -21.2, -14.9, 1.56
    turned = room(10, 6, (5, 0, 5.2, 4.5), resolution=0.05, origin=(x, y, yaw))

    def world(u, v):
        return x + u * math.cos(yaw) - v * math.sin(yaw), y + u * math.sin(yaw) + v * math.cos(yaw)

    goals = [goal("a", world(1, 1), world(9, 1))]
    plan = planner(turned).plan(*goals)
    assert_solves(plan, goals, turned)
    assert length(plan.robots[0].path) > 2 * math.hypot(4, 3.5)


def test_poses_in_blocked_or_shared_cells_are_reached_exactly(planner):
    # The cells are 1 m. The wall blocks the first column, and both goals lie in cell (7, 7).
    walled = room(10, 10, (0, 0, 0.1, 10))
    goals = [goal("a", (0.62, 2.3), (7.05, 7.05)), goal("b", (0.62, 5.1), (7.95, 7.95))]
    assert_solves(planner(walled, robot_radius=0.5).plan(*goals), goals, walled)


def test_each_robot_takes_a_door_that_it_fits(planner):
    doors = room(16, 16, (8, 0, 8.2, 2.5), (8, 3.5, 8.2, 11), (8, 15, 8.2, 16))
    goals = [goal("small", (5, 3), (11, 3), radius=0.3), goal("big", (2, 3), (14, 3), radius=1.0)]
    plan = planner(doors).plan(*goals)
    assert_solves(plan, goals, doors)
    robots = by_name(plan)
    assert track(robots["small"].path)[:, 2].max() < 5
    assert track(robots["big"].path)[:, 2].max() > 11


def test_a_door_that_the_grid_hides_is_found(planner):
    door = room(10, 10, (5, 0, 5.2, 4.3), (5, 5.4, 5.2, 10))
    goals = [goal("a", (1, 1), (9, 1))]
    plan = planner(door, robot_radius=0.5).plan(*goals)
    assert_solves(plan, goals, door)
    assert plan.cell_size == 1


def test_cardinal_moves_find_a_hidden_door_on_finer_cells_and_report_it(ros, planner):
    door = room(10, 10, (5, 0, 5.2, 4.3), (5, 5.7, 5.2, 10))
    fleet = planner(door, robot_radius=0.5, moves="cardinal")
    grids = ros.subscribe(OccupancyGrid, "/planning_grid", LATCHED)
    goals = [goal("a", (1, 1), (9, 1))]
    plan = fleet.plan(*goals)
    assert_solves(plan, goals, door)
    assert plan.cell_size < 1 and "refine" in plan.message
    ros.wait_for(lambda: grids and grids[-1].info.resolution < 1, "the finer grid")


def test_the_planning_grid_has_cells_of_twice_the_planning_radius(ros, planner):
    planner(room(4, 2, (1.9, 0, 2, 0.1), origin=(3, 4)), robot_radius=0.4, safety_margin=0.1)
    grids = ros.subscribe(OccupancyGrid, "/planning_grid", LATCHED)
    [cells] = ros.wait_for(lambda: grids, "the planning grid")
    assert (cells.info.resolution, cells.info.origin.position.x) == (1.0, 3.0)
    assert list(cells.data) == [0, 100, 0, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("value", "parameters", "solved"),
    [
        (-1, {}, False),
        (-1, {"unknown_is_free": True}, True),
        (99, {}, False),
        (99, {"occupied_threshold": 100}, True),
    ],
)
def test_what_blocks_is_set_by_parameters(planner, value, parameters, solved):
    strip = grid(["....."])
    strip.data[2] = value
    assert planner(strip, **parameters).plan(goal("a", (0.5, 0.5), (4.5, 0.5))).solved == solved


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [("width", 7, "values"), ("width", 0, "empty"), ("resolution", math.nan, "resolution")],
)
def test_a_bad_map_is_refused_and_the_last_good_one_stays(ros, planner, field, value, cause):
    pillar = room(10, 10, (4, 4, 6, 6))
    fleet = planner(pillar)
    bad = room(10, 10)
    setattr(bad.info, field, value)
    fleet.latch("map", bad)
    wait_for_refusal(ros, "refused map", cause)
    assert_solves(fleet.plan(ACROSS), [ACROSS], pillar)


def test_a_map_in_another_frame_is_refused_while_there_are_robots(ros, planner):
    fleet = planner(OPEN)
    fleet.plan(ACROSS)
    other = room(10, 10)
    other.header.frame_id = "floor2"
    fleet.latch("map", other)
    wait_for_refusal(ros, "refused map", "floor2")


def test_a_mask_in_another_frame_is_refused_even_if_it_comes_before_the_map(ros, planner):
    fleet = planner()
    mask = room(10, 10, (5, 0, 6, 10))
    mask.header.frame_id = "floor2"
    fleet.latch("keepout_mask", mask)
    ros.wait_for(lambda: fleet.states[-1].has_keepout_mask, "the mask")
    fleet.set_map(OPEN)
    wait_for_refusal(ros, "refused keepout_mask", "floor2")
    assert fleet.plan(ACROSS).solved


def test_a_new_wall_replans_only_the_robot_that_it_stops(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    [_, bystander] = fleet.plan(ACROSS, goal("b", (1, 1), (9, 1))).robots
    paths = ros.subscribe(Path, "/a/timed_path", LATCHED)
    walled = room(10, 10, (5, 3, 5.2, 7))
    fleet.latch("map", walled)
    [rerouted] = fleet.answer("").robots
    assert (rerouted.name, rerouted.status) == ("a", RobotPlan.PLANNED)
    assert_safe([rerouted, bystander], walled)
    ros.wait_for(lambda: paths and paths[-1] == rerouted.path, "the new timed path")


def test_a_map_that_cuts_the_route_is_reported(frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(ACROSS)
    cut = room(10, 10, (5, 0, 5.2, 10))
    fleet.latch("map", cut)
    plan = fleet.answer("")
    assert not plan.solved and plan.robots[0].status == RobotPlan.NO_ROUTE
    assert track(plan.robots[0].path)[:, 1].max() < 5 - 0.22
    fleet.wait_until(RobotState.FAILED, "a")
    assert fleet.robots()["a"].detail


def test_an_unchanged_map_causes_no_work(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    fleet.plan(ACROSS)
    again = room(10, 10)
    for second in range(5):
        again.header.stamp.sec, again.data[0] = second, second
        fleet.latch("map", again)
        ros.spin(0.05)
    # This one differs, and shows that the ones before it have been seen.
    fleet.latch("map", room(11, 10))
    ros.wait_for(lambda: "110 x 100" in fleet.process.log(), "the last map")
    fleet.plan(goal("b", (1, 1), (2, 1)))
    assert fleet.process.log().count("new map") == 2
    assert len(fleet.plans) == 2


def test_a_keepout_mask_is_laid_over_the_map_until_it_is_cleared(ros, frozen_planner):
    fleet = frozen_planner(OPEN, wait_for_keepout_mask=True)
    request = fleet.send(ACROSS)
    ros.wait_for(lambda: "waits for a keep-out mask" in fleet.process.log(), "the request")
    fleet.latch("keepout_mask", grid(["?#?"] * 4, origin=(4, 3)))
    assert_solves(fleet.answer(request), [ACROSS], room(10, 10, (5, 3, 6, 7)))

    fleet.latch("keepout_mask", grid(["."]))
    ros.wait_for(lambda: fleet.process.log().count("new map") == 2, "the empty mask")
    assert length(fleet.plan(ACROSS).robots[0].path) == pytest.approx(8, rel=0.02)
