"""The nav2 back end with no governor, against a stand-in for Nav2's controller server."""

import itertools
import math

import pytest
from driven_fleet import room, simulated
from fleet_client import seconds
from follow_path_server import TIGHT, FollowPathServer, place

from aa_sipp_fleet.msg import Report

LONG_LEG = {"a": ((1, 1.5, 0), (11, 1.5))}


def with_nav2(ros, rows, errands, xy_tolerance=0.05):
    fleet = simulated(ros, rows, errands, real_time_factor=3)
    fleet.configure(*errands, back_end="nav2")
    parameters = TIGHT | {"goal_checker.xy_goal_tolerance": xy_tolerance}
    parameters["FollowPath.lookahead_dist"] = xy_tolerance + 0.2
    return fleet, {name: FollowPathServer(fleet, name, parameters) for name in errands}


def finish(fleet, servers, **arrival):
    fleet.until_arrived(**arrival)
    fleet.assert_no_contact()
    assert [server.failures for server in servers.values()] == [[]] * len(servers)


def test_a_leg_of_ten_metres_goes_out_dense_trimmed_unstamped_and_growing(ros):
    fleet, servers = with_nav2(ros, room(12, 3), LONG_LEG)
    fleet.go()
    finish(fleet, servers)
    paths = servers["a"].paths
    assert len(paths) > 3
    for path, robot in paths:
        assert path.header.frame_id == "map"
        assert {seconds(each.header.stamp) for each in [path, *path.poses]} == {0}
        assert math.dist(place(path.poses[0]), robot) < 1.0
        steps = itertools.starmap(math.dist, itertools.pairwise(map(place, path.poses)))
        assert max(steps) < 0.051
    ends = [place(path.poses[-1])[0] for path, _ in paths]
    assert ends == sorted(ends) and ends[0] < 6


def test_resuming_after_a_wait_longer_than_the_progress_check(ros):
    errands = {"a": ((3.7, 4, 0), (7, 4)), "b": ((4, 1, 1.57), (4, 7))}
    fleet, servers = with_nav2(ros, room(8, 8), errands)
    fleet.configure("planner", stall_timeout=0)
    fleet.start()
    fleet.until_ready()
    fleet.slow("a", 0)
    fleet.send()
    fleet.until(lambda: fleet.position("b")[1] > 2.5, "b to near the crossing")
    fleet.until(lambda: fleet.client.robots()["b"].waiting_for == "a", "b to wait for a")
    fleet.until_still("b")
    fleet.assert_stays("b", duration=15)
    assert servers["b"].goal is None
    assert "no progress" in servers.pop("a").failures, "a's goal must have been sent again"
    fleet.slow("a", 1)
    finish(fleet, servers)


def test_an_idle_robot_steps_aside_and_back(ros):
    rows = ["###.###", ".......", "#######"]
    errands = {"a": ((0.5, 1.5, 0), (6.5, 1.5)), "idle": ((3.5, 1.5, 0), (3.5, 1.5))}
    fleet, servers = with_nav2(ros, rows, errands)
    # Out and back takes 14 s, and leads hardly farther than the 0.5 m that count as progress.
    servers["idle"].time_allowance = 20
    fleet.start()
    fleet.until_ready()
    fleet.send(a=fleet.goals["a"])
    fleet.until_arrived("a")
    fleet.until(lambda: math.dist(fleet.position("idle"), (3.5, 1.5)) < 0.1, "idle to return")
    assert max(y for _, y, _ in fleet.poses["idle"]) > 1.8
    fleet.assert_no_contact()
    assert servers["idle"].failures == []


def test_the_default_goal_tolerance_of_nav2_works_with_a_wider_margin(ros):
    errands = {"a": ((1, 2.5, 0), (7, 2.5)), "b": ((7, 2.5, 3.14), (1, 2.5))}
    fleet, servers = with_nav2(ros, room(8, 5), errands, xy_tolerance=0.25)
    fleet.configure("planner", safety_margin=0.35)
    fleet.configure("a", "b", position_tolerance=0.27)
    fleet.go()
    finish(fleet, servers, tolerance=0.27)


def test_a_goal_tolerance_wider_than_the_margin_is_named(ros):
    fleet, _ = with_nav2(ros, room(4, 3), {"a": ((1, 1.5, 0), (2, 1.5))}, xy_tolerance=0.25)
    fleet.go()
    fleet.until_logged("a", "goal checker")
    fleet.until_logged("a", "xy_goal_tolerance is 0.25")


def test_a_server_that_comes_late_and_is_restarted(ros):
    fleet = simulated(ros, room(12, 3), LONG_LEG, real_time_factor=3)
    fleet.configure("a", back_end="nav2")
    fleet.go()
    fleet.assert_stays("a")
    server = FollowPathServer(fleet, "a")
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    server.crash()
    fleet.until_still("a")
    finish(fleet, {"a": FollowPathServer(fleet, "a")})


@pytest.mark.parametrize("cause", ["shutdown", "lost planner", "restart"])
def test_the_goal_is_cancelled(ros, cause):
    fleet, servers = with_nav2(ros, room(32, 3), {"a": ((1, 1.5, 0), (31, 1.5))})
    fleet.configure("planner", lookahead=100)
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    if cause == "shutdown":
        fleet.processes["a"].popen.terminate()
    else:
        fleet.processes["planner"].kill()
    if cause == "restart":
        fleet.processes["a"].kill()
        fleet.start("a")
    fleet.until(lambda: servers["a"].goal is None, "the cancel")
    fleet.until_still("a")
    granted_end = place(servers["a"].paths[-1][0].poses[-1])
    assert math.dist(fleet.position("a"), granted_end) > 1 and servers["a"].failures == []


@pytest.mark.parametrize("server_is", ["slow", "gone"])
def test_a_held_robot_is_not_at_rest_until_its_goal_has_ended(ros, server_is):
    fleet, servers = with_nav2(ros, room(12, 3), LONG_LEG)
    reports = ros.subscribe(Report, "/fleet_reports")
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    servers["a"].is_slow_to_cancel, servers["a"].time_allowance = True, math.inf
    reports.clear()
    # A robot that stood before the pause could have a frozen localizer, and would never be at rest.
    log = fleet.processes["a"].log
    before = len(log())
    fleet.client.command("pause")
    ros.wait_for(lambda: "the robot is paused" in log()[before:], "the pause to reach a")
    if server_is == "gone":
        servers["a"].crash()
    fleet.slow("a", 0)
    fleet.until_logged("a", "has not confirmed the cancel")
    fleet.until_still("a")
    fleet.assert_stays("a")
    assert reports and not any(report.at_rest for report in reports)
    servers["a"].is_slow_to_cancel = False
    if server_is == "gone":
        FollowPathServer(fleet, "a")
    fleet.until(lambda: reports[-1].at_rest, "a to report rest")
