"""Nothing waits in silence: diagnostics, the log and the markers say who waits for whom."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from driven_fleet import simulated
from fleet_client import goal, pose
from plan_checks import room
from played_follower import StandingRobot
from rcl_interfaces.msg import Log
from ros_session import LATCHED
from visualization_msgs.msg import MarkerArray

from aa_sipp_fleet.msg import RobotState

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
OPEN = room(10, 10)
DRIVEN = {"safety_margin": 0.1, "report_timeout": 2}


class Console:
    """What an operator sees in rqt."""

    def __init__(self, ros):
        self.ros = ros
        self.arrays = ros.subscribe(DiagnosticArray, "/diagnostics")
        self.logs = ros.subscribe(Log, "/rosout", LATCHED)

    def status(self, name, level, text=""):
        """Waits for a newer status of `name` that has `level` and `text`."""
        self.arrays.clear()

        def find():
            own = (s for array in self.arrays for s in array.status if s.hardware_id == name)
            return next((s for s in own if s.level == level and text in s.message), None)

        return self.ros.wait_for(find, f"{name} to show {text!r} at level {level}")

    def levels(self, text):
        """Waits for a line of the log that has `text`, and returns the levels of all that do."""
        return self.ros.wait_for(lambda: [log.level for log in self.logs if text in log.msg], text)


def test_a_queue_is_a_warning_and_then_an_error_and_names_its_head(ros):
    errands = {name: ((x, 0.5), (x + 8, 0.5)) for name, x in {"c": 0.5, "b": 2, "a": 3.5}.items()}
    console, fleet = Console(ros), simulated(ros, ["." * 12], errands)
    fleet.configure("planner", stall_timeout=0, warn_after=10, error_after=30)
    fleet.start()
    fleet.until_ready()
    fleet.slow("a", 0)
    fleet.send()
    status = console.status("c", ERROR, "waiting for b, which waits for a, with no progress for")
    values = {each.key: each.value for each in status.values}
    assert values["waits for"] == "b, a" and float(values["seconds waited"]) >= 30
    ros.wait_for(lambda: console.levels("c: waiting for b")[-1] == Log.ERROR, "the error's line")
    assert console.levels("c: waiting for b")[-2:] == [Log.WARN, Log.ERROR]

    assert fleet.client.command("pause").success
    console.status("c", OK, "paused")


def test_unlocated_lost_and_removed_robots_are_shown(ros, planner):
    console = Console(ros)
    (ros.folder / "fleet.yaml").write_text("robots: [{name: a}, {name: b}]")
    fleet = planner(OPEN, fleet=ros.folder / "fleet.yaml", **DRIVEN)
    console.status("b", WARN, "unlocated")
    StandingRobot(ros, "a", 1, 5)
    console.status("b", ERROR, "unlocated")
    console.status("/planner", ERROR, "unlocated: b; no robot drives")

    b = StandingRobot(ros, "b", 5, 5)
    console.status("/planner", OK, "ready")
    b.is_silent = True
    console.status("b", ERROR, "lost")
    assert Log.ERROR in console.levels("b: lost (its follower is silent")
    b.is_silent = False
    console.status("b", OK, "idle")
    assert fleet.command("remove", "b").success
    console.status("b", WARN, "out of service")
    assert set(console.levels("b: out of service")) == {Log.WARN}
    b.is_silent = True
    assert console.levels("b: has left the fleet") == [Log.INFO]


def test_arrivals_stalls_and_strays_are_logged(ros, planner):
    console = Console(ros)
    fleet = planner(OPEN, stall_timeout=1, **DRIVEN)
    a = StandingRobot(ros, "a", 1, 5)
    fleet.wait_until(RobotState.IDLE, "a")
    fleet.plan(goal("a", None, (1, 5)))
    assert console.levels("a: arrived") == [Log.INFO]
    fleet.plan(goal("a", None, (9, 5)))
    assert console.levels("a: stalled")[0] == Log.WARN
    a.report.strayed, a.report.pose = True, pose(1, 5.11)
    assert console.levels("a: stopping (it has left its path")[0] == Log.WARN


def test_two_followers_with_one_name_are_named(ros, planner):
    console = Console(ros)
    fleet = planner(OPEN, **DRIVEN)
    StandingRobot(ros, "a", 1, 5)
    fleet.wait_until(RobotState.IDLE, "a")
    StandingRobot(ros, "a", 5, 5).report.session = 2
    assert console.levels("a: stopping (two followers")[0] == Log.WARN


def test_a_planner_that_gets_no_map_is_an_error_in_the_end(ros, planner):
    console = Console(ros)
    planner(warn_after=1, error_after=2)
    console.status("/planner", ERROR, "waiting for a map")


def test_markers_draw_the_claim_and_no_body_for_an_unlocated_robot(ros, planner):
    (ros.folder / "fleet.yaml").write_text("robots: [{name: a}, {name: b}]")
    fleet = planner(OPEN, fleet=ros.folder / "fleet.yaml", stall_timeout=0, **DRIVEN)
    drawings = ros.subscribe(MarkerArray, "/fleet_markers")

    def layer(name):
        drawings.clear()
        return [m for m in ros.wait_for(lambda: drawings, "markers")[-1].markers if m.ns == name]

    a = StandingRobot(ros, "a", 1, 5)
    fleet.wait_until(RobotState.IDLE, "a")
    ros.wait_for(lambda: [m.text for m in layer("labels")] == ["a: idle", "unlocated: b"], "labels")
    assert len(layer("robots")) == 1 and all(m.scale.x > 0 for m in layer("labels"))

    assert fleet.command("remove", "b").success
    fleet.plan(goal("a", None, (9, 5)))
    ros.wait_for(a.may_drive, "a stretch to drive")
    ros.wait_for(lambda: layer("grants"), "the stretch to be drawn")
    [claim] = layer("claims")
    xs, ys = zip(*((p.x, p.y) for p in claim.points), strict=True)
    box = min(xs), max(xs), min(ys), max(ys)
    assert math.dist(box, (1 - 0.32, a.grants[-1].path[-1].x + 0.32, 5 - 0.32, 5 + 0.32)) < 0.01
