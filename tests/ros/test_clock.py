"""Simulated time that has not begun, stands still or starts again."""

import pytest
from fleet_client import goal, seconds
from nav_msgs.msg import Path
from plan_checks import room
from ros_session import LATCHED
from sim_clock import SimClock

from aa_sipp_fleet.msg import RobotState

OPEN = room(10, 10)
ACROSS = goal("a", (1, 5), (9, 5))


def test_nothing_is_planned_before_the_first_tick(ros, planner):
    fleet = planner(OPEN, use_sim_time=True, start_delay=0.5)
    request = fleet.send(ACROSS)
    ros.wait_for(lambda: "first tick" in fleet.process.log(), "the request to be held")
    assert not fleet.plans
    SimClock(ros).set(42.0, fleet)
    assert seconds(fleet.answer(request).header.stamp) == pytest.approx(42.5)


def test_the_fleet_follows_the_simulated_clock_and_stands_while_it_does(ros, frozen_planner):
    fleet = frozen_planner(OPEN, start_delay=0)
    fleet.plan(ACROSS)
    fleet.set_time(104)
    seen = len(fleet.states)
    ros.wait_for(lambda: len(fleet.states) > seen + 5, "more states")
    for state in fleet.states[seen:]:
        assert state.robots[0].pose.position.x == pytest.approx(3, abs=0.05)
    fleet.set_time(120)
    fleet.wait_until(RobotState.ARRIVED, "a")


def test_a_reset_clock_withdraws_the_old_paths(ros, frozen_planner):
    fleet = frozen_planner(OPEN, start_delay=0.5)
    fleet.plan(ACROSS)
    paths = ros.subscribe(Path, "/a/timed_path", LATCHED)
    ros.wait_for(lambda: paths, "the path")
    fleet.set_time(1.0)
    ros.wait_for(lambda: any(not path.poses for path in paths), "the path to be withdrawn")
    plan = fleet.plan(ACROSS)
    assert plan.solved and seconds(plan.header.stamp) == pytest.approx(1.5)
