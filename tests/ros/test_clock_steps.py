"""A planner whose system clock is stepped, as NTP does. libfaketime steps it for that process."""

from pathlib import Path

import pytest
from fleet_client import FleetClient, goal
from plan_checks import room
from played_follower import StandingRobot
from ros_session import PROGRAMS

from aa_sipp_fleet.msg import RobotState

LIBRARY = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
pytestmark = pytest.mark.skipif(not LIBRARY, reason="libfaketime is not installed")


class SteppedPlanner(FleetClient):
    def __init__(self, ros):
        super().__init__(ros)
        self.offset, self.file = 0.0, ros.folder / "offset"
        self.file.write_text("+0")
        fake = [f"LD_PRELOAD={LIBRARY}", f"FAKETIME_TIMESTAMP_FILE={self.file}"]
        fake += ["FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1"]
        rules = ["safety_margin:=0.1", "report_timeout:=3", "stall_timeout:=0"]
        words = [word for rule in rules for word in ("-p", rule)]
        self.process = ros.run("env", *fake, PROGRAMS / "planner_node", "--ros-args", *words)
        self.set_map(room(10, 10))

    def step(self, seconds):
        """Steps the clock, and waits until the planner has said so and shown a few states."""
        self.offset += seconds
        new = self.file.with_suffix(".new")
        new.write_text(f"{self.offset:+.3f}")
        new.replace(self.file)
        said = f"stepped by {seconds:+.1f}"
        self.session.wait_for(lambda: said in self.process.log(), said)
        seen = len(self.states)
        self.session.wait_for(lambda: len(self.states) > seen + 5, "more states")


def test_no_step_fails_a_goal_or_loses_a_follower(ros):
    fleet, a = SteppedPlanner(ros), StandingRobot(ros, "a", 1, 5)
    fleet.wait_until(RobotState.IDLE, "a")
    assert fleet.plan(goal("a", None, (9, 5))).solved
    ros.wait_for(a.may_drive, "a stretch to drive")
    fleet.wait_until(RobotState.DRIVING, "a")
    seen, revision = len(fleet.states), a.grants[-1].revision
    for seconds in (-0.11, 0.11, 30.04, -5.04):
        fleet.step(seconds)
    assert {state.robots[0].activity for state in fleet.states[seen:]} == {RobotState.DRIVING}
    a.grants.clear()
    ros.wait_for(a.may_drive, "more grants")
    assert a.grants[-1].revision == revision and "void" not in fleet.process.log()


def test_a_small_step_fails_no_goal_with_no_followers(ros):
    fleet = SteppedPlanner(ros)
    assert fleet.plan(goal("a", (1, 5), (2, 5))).solved
    fleet.step(-0.11)
    fleet.wait_until(RobotState.ARRIVED, "a")
    assert "void" not in fleet.process.log()
