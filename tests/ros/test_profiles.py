"""Goal tolerances, priorities and starts in a wall, from the parameters and from the roster."""

import pytest
from fleet_client import goal, grid, seconds

from aa_sipp_fleet.msg import RobotPlan

OPEN = grid(["." * 10] * 10)
ROSTER = "robots: [{name: exact, goal_tolerance: 0}, {name: urgent, priority: 1}]"


def end(robot):
    position = robot.path.poses[-1].pose.position
    return position.x, position.y


def test_the_parameters_let_a_robot_leave_a_wall_and_stop_short_of_one(ros, planner):
    (ros.folder / "fleet.yaml").write_text(ROSTER)
    roster = str(ros.folder / "fleet.yaml")
    fleet = planner(OPEN, fleet=roster, goal_tolerance=0.2, max_start_overlap=0.02)
    plan = fleet.plan(goal("a", (0.21, 2), (9.9, 2)))
    assert plan.solved and end(plan.robots[0]) == pytest.approx((9.78, 2), abs=1e-4)
    [robot] = fleet.plan(goal("exact", (1, 8), (9.9, 8))).robots
    assert robot.status == RobotPlan.GOAL_OCCUPIED
    assert "the overlap is 0.120 m; the nearest valid place is (9.780, 8.000)" in robot.message


def test_the_priority_of_the_roster_decides_who_drives_straight(ros, planner):
    (ros.folder / "fleet.yaml").write_text(ROSTER)
    fleet = planner(OPEN, fleet=str(ros.folder / "fleet.yaml"))
    plan = fleet.plan(goal("a", (5, 2), (5, 7)), goal("urgent", (2, 5, 0), (9, 5)))
    assert plan.solved
    ends = [seconds(robot.path.poses[-1].header.stamp) for robot in plan.robots]
    costs = [time - seconds(plan.header.stamp) for time in ends]
    assert costs[0] > 10.01 and costs[1] == pytest.approx(14, abs=1e-3)
