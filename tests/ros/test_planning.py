"""Requests that other planners get wrong, sent to the node over DDS."""

import math

import pytest
from fleet_client import goal, seconds, yaw_of
from plan_checks import assert_safe, assert_solves, by_name, least_distance, length, room, track

from aa_sipp_fleet.msg import RobotPlan

OPEN = room(10, 10)
CORRIDOR = room(10, 0.6)


@pytest.mark.parametrize(
    "goals",
    [
        [goal("a", (1, 5), (9, 5)), goal("b", (9, 5), (1, 5))],
        [goal("a", (1, 1), (9, 9)), goal("b", (1, 9), (9, 1))],
        [goal("a", (1.45, 5), (8, 5), max_speed=0.2), goal("b", (1, 5), (9, 5), max_speed=1.0)],
    ],
    ids=["head-on swap", "diagonal crossing", "close following"],
)
def test_robots_never_overlap(planner, goals):
    assert_solves(planner(OPEN).plan(*goals), goals, OPEN)


def test_the_checks_of_these_tests_can_fail(frozen_planner):
    fleet = frozen_planner(OPEN)
    [east] = fleet.plan(goal("a", (1, 5), (9, 5))).robots
    assert fleet.command("remove").success
    [west] = fleet.plan(goal("b", (9, 5), (1, 5))).robots
    with pytest.raises(AssertionError):
        assert_safe([east, west], OPEN)
    with pytest.raises(AssertionError):
        assert_safe([east], room(10, 10, (4, 5.1, 5, 6)))


def test_a_free_line_is_driven_straight_after_the_start_delay(frozen_planner):
    plan = frozen_planner(OPEN, start_delay=2, max_speed=1).plan(goal("a", (1, 1), (9, 7)))
    assert seconds(plan.header.stamp) == pytest.approx(102)
    assert plan.header.frame_id == plan.robots[0].path.header.frame_id == "map"
    assert plan.sum_of_costs == plan.makespan == pytest.approx(10, rel=0.02)
    assert track(plan.robots[0].path)[-1, 0] == pytest.approx(102 + plan.makespan)
    assert 0 < plan.planning_time < 10


def test_cardinal_moves_are_a_parameter(planner):
    plan = planner(OPEN, moves="cardinal", robot_radius=0.5).plan(goal("a", (0.5, 0.5), (8.5, 6.5)))
    assert length(plan.robots[0].path) == pytest.approx(14)


def test_turning_takes_its_time_and_ends_at_the_goal_heading(planner):
    wish = goal("a", (2, 5, math.pi), (8, 5, math.pi / 2), max_speed=1, max_turn_rate=0.5)
    plan = planner(OPEN).plan(wish)
    assert_solves(plan, [wish], OPEN)
    assert plan.makespan > 6 + 0.95 * 3 * math.pi
    assert yaw_of(plan.robots[0].path.poses[-1].pose) == pytest.approx(math.pi / 2)


def test_the_safety_margin_holds_between_robots_and_at_walls(planner):
    pillar = room(10, 10, (4, 4, 6, 6))
    goals = [goal("a", (1, 5), (9, 5)), goal("b", (9, 5), (1, 5))]
    assert_solves(planner(pillar, safety_margin=0.2).plan(*goals), goals, pillar, margin=0.2)


def test_a_walled_off_goal_has_no_route(planner):
    split = room(10, 10, (5, 0, 5.2, 10))
    fleet = planner(split, time_limit=1000)
    plan = fleet.plan(goal("shut_in", (1, 1), (9, 9)), goal("free", (1, 9), (4, 1)))
    assert not plan.solved and "shut_in" in plan.message
    assert [robot.status for robot in plan.robots] == [RobotPlan.NO_ROUTE, RobotPlan.PLANNED]
    assert_safe(plan.robots, split)


def test_a_swap_in_a_closed_corridor_fails_safely_and_is_not_called_no_route(planner):
    fleet = planner(CORRIDOR, time_limit=1)
    plan = fleet.plan(goal("east", (1, 0.3), (9, 0.3)), goal("west", (9, 0.3), (1, 0.3)))
    failed = [robot for robot in plan.robots if robot.status != RobotPlan.PLANNED]
    assert failed and not plan.solved
    for robot in failed:
        assert robot.status in (RobotPlan.BLOCKED, RobotPlan.TIMED_OUT)
        assert robot.message and robot.name in plan.message
    assert_safe(plan.robots, CORRIDOR)


def test_running_out_of_time_is_called_timed_out(planner):
    plan = planner(room(40, 40, (20, 1, 21, 40)), time_limit=1e-6).plan(
        goal("a", (1, 39), (39, 39))
    )
    assert plan.robots[0].status == RobotPlan.TIMED_OUT


@pytest.mark.parametrize(
    ("start", "end", "status"),
    [
        ((-5, 5), (1, 1), RobotPlan.START_OUTSIDE_MAP),
        ((1, 1), (5, 50), RobotPlan.GOAL_OUTSIDE_MAP),
        ((5, 5), (1, 1), RobotPlan.START_OCCUPIED),
        ((1, 1), (5, 5), RobotPlan.GOAL_OCCUPIED),
    ],
)
def test_the_reason_says_which_end_is_at_fault(planner, start, end, status):
    plan = planner(room(10, 10, (4, 4, 6, 6))).plan(goal("a", start, end))
    assert not plan.solved and plan.robots[0].status == status


@pytest.mark.parametrize(
    ("first", "solved"),
    [
        (goal("parked", (5, 5), (5, 5)), True),
        (goal("parked", (5, 2), (5, 5)), True),
        (goal("parked", (5, 5), (50, 5)), False),
    ],
    ids=["start equals goal", "arrived", "failed"],
)
def test_a_standing_robot_remains_an_obstacle(frozen_planner, first, solved):
    fleet = frozen_planner(OPEN)
    parked = fleet.plan(first)
    assert parked.solved == solved
    fleet.set_time(200)
    passing = fleet.plan(goal("passing", (1, 5), (9, 5)))
    assert passing.solved
    assert_safe([*parked.robots, *passing.robots], OPEN)


@pytest.mark.parametrize(
    ("second", "status"),
    [
        (goal("bravo", (1, 9), (9, 5)), RobotPlan.GOAL_CONFLICT),
        (goal("bravo", (1, 9), (9.3, 5)), RobotPlan.GOAL_CONFLICT),
        (goal("bravo", (1.2, 1), (9, 9)), RobotPlan.START_CONFLICT),
    ],
    ids=["same goal", "goals too close", "starts overlap"],
)
def test_a_conflict_names_both_robots_and_leaves_no_trace(planner, second, status):
    fleet = planner(OPEN)
    plan = fleet.plan(goal("alpha", (1, 1), (9, 5)), second)
    assert not plan.solved
    culprit = next(robot for robot in plan.robots if robot.status == status)
    assert "alpha" in culprit.message and "bravo" in culprit.message

    goals = [goal("alpha", (1, 1), (9, 5)), goal("bravo", (1, 9), (9, 9))]
    assert_solves(fleet.plan(*goals), goals, OPEN)


def test_a_bad_request_is_refused_by_field_and_changes_nothing(frozen_planner):
    fleet = frozen_planner(OPEN)
    [kept] = fleet.plan(goal("kept", (1, 5), (9, 5))).robots
    bad = [
        (field, [goal("a", (1, 1), (9, 1), **{field: value})])
        for field in ("radius", "max_speed", "max_turn_rate")
        for value in (-0.2, math.nan, math.inf, 1e-9)
    ] + [
        ("name", [goal("a", (1, 1), (9, 1)), goal("a", (1, 9), (9, 9))]),
        ("name", [goal("kept", (1, 1), (9, 1)), goal("kept", (1, 9), (9, 9))]),
        ("name", [goal("", (1, 1), (9, 1))]),
        ("name", [goal("x" * 300, (1, 1), (9, 1))]),
        ("name", [goal("7", (1, 1), (9, 1)), goal("robot_7", (1, 9), (9, 9))]),
        ("start", [goal("a", (math.nan, 1), (9, 1))]),
        ("start", [goal("a", None, (9, 1))]),
        ("goal", [goal("a", (1, 1), (9, math.inf))]),
        ("goal", [goal("a", (1, 1), (9, 1, math.nan))]),
    ]
    for field, goals in bad:
        plan = fleet.plan(*goals)
        assert not plan.solved and not plan.robots
        assert plan.message.startswith("refused") and field in plan.message, plan.message

    oncoming = fleet.plan(goal("oncoming", (9, 6), (1, 4)))
    assert oncoming.solved
    assert_safe([kept, *oncoming.robots], OPEN)
    fleet.session.wait_for(lambda: set(fleet.robots()) == {"kept", "oncoming"}, "just two robots")


def test_zero_stands_for_the_configured_value(planner):
    fleet = planner(OPEN, robot_radius=0.3, max_speed=0.7)
    robots = by_name(fleet.plan(goal("a", (1, 1), (9, 1)), goal("b", (1, 9), (9, 9), radius=0.5)))
    assert (robots["a"].radius, robots["a"].max_speed, robots["b"].radius) == (0.3, 0.7, 0.5)
    assert fleet.plan(goal("b", None, (5, 9))).robots[0].radius == 0.5


def test_a_request_changes_only_the_robots_that_it_names(frozen_planner):
    fleet = frozen_planner(OPEN)
    first = by_name(fleet.plan(goal("a", (1, 5), (9, 5)), goal("b", (1, 1), (9, 1))))
    fleet.set_time(104)
    [turned] = fleet.plan(goal("b", None, (5, 9))).robots
    assert turned.status == RobotPlan.PLANNED
    assert_safe([first["a"], turned], OPEN)
    assert least_distance(first["b"].path, turned.path, since=104) < 1e-6, "b must not jump"
    assert len(fleet.plans) == 2
