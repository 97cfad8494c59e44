"""What went wrong with the real Nav2, on the stand-in server. tests/nav2 uses the real one."""

import math

import pytest
from driven_fleet import room
from follow_path_server import TIGHT, FollowPathServer
from geometry_msgs.msg import Vector3
from nav2_fleet import Nav2Fleet

FAST = {"FollowPath.desired_linear_vel": 1.5, "goal_checker.xy_goal_tolerance": 0.05}


def crossing(ros, parameters, speed=1.2, topic="cmd_vel_nav", real_time_factor=5):
    fleet = Nav2Fleet(ros, "crossing", speed, real_time_factor=real_time_factor)
    fleet.govern()
    return fleet, [FollowPathServer(fleet, name, parameters, topic) for name in fleet.poses]


def test_a_fast_controller_that_heeds_no_limit_keeps_to_its_grant_and_parks_on_its_goal(ros):
    plugins = {"progress_checker_plugins": ["one", "another"], "FollowPath.stateful": False}
    # Each pause of this computer counts against the nodes' timeouts, times the real-time factor.
    fleet, servers = crossing(ros, FAST | plugins, real_time_factor=1)
    for server in servers:
        server.obeys_speed_limit = False
    fleet.go()
    fleet.finish()
    assert fleet.top_speed() > 1.1 and fleet.tracking_error() < 0.05
    assert max(math.dist(fleet.position(n), goal) for n, goal in fleet.goals.items()) < 0.02
    assert [server.failures for server in servers] == [[], []]
    assert fleet.logged("ERROR|WARN.*Nav2") == [] and fleet.logged("parameters suit")


@pytest.mark.parametrize(("planned", "set_to"), [(1.0, 1.5), (1.2, 0.6)])
def test_with_no_governor_the_controller_is_slowed_but_never_sped_up(ros, planned, set_to):
    # The simulator does not wait for a follower that sends it no commands, so it must not hurry.
    parameters = TIGHT | {"FollowPath.desired_linear_vel": set_to}
    fleet, _ = crossing(ros, parameters, planned, "cmd_vel", real_time_factor=2)
    fleet.configure("a", "b", controller_cmd_vel_topic="")
    fleet.go()
    fleet.finish()
    assert fleet.top_speed() == pytest.approx(min(planned, set_to), abs=0.01)
    assert fleet.tracking_error() < 0.1
    assert len(fleet.logged("WARN.*Set controller_cmd_vel_topic")) == 2


def test_a_correction_near_a_stop_does_not_stall_the_robot(ros):
    fleet, _ = crossing(ros, FAST, speed=0.5)
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 6.94, "a to be nearly there")
    fleet.tell("a/pose_offset", Vector3(x=-0.04))
    fleet.until_arrived("a", within=3)


def test_marks_that_hold_a_robot_are_cleared_only_if_that_is_asked_for(ros):
    fleet, servers = crossing(ros, FAST, speed=0.5)
    fleet.configure("a", clear_costmap_after=2.0)
    for server in servers:
        server.sees_marks = True
    fleet.go()
    fleet.until_driven("a", 1.0)
    fleet.until_logged("b", "Nav2 will not follow the path")
    assert servers[0].clearings > 0 and servers[1].clearings == 0


def test_a_long_turn_in_place_clears_nothing(ros):
    fleet = Nav2Fleet(ros, (room(6, 3), {"a": ((1, 1.5, 3.1), (4, 1.5))}), real_time_factor=2)
    fleet.govern()
    fleet.configure("a", clear_costmap_after=2.0, max_turn_rate=0.5)
    server = FollowPathServer(fleet, "a", FAST, "cmd_vel_nav")
    fleet.go()
    fleet.until_arrived()
    assert fleet.now - fleet.began > 10 and server.clearings == 0


def test_stock_parameters_are_named_with_the_values_to_set(ros):
    fleet, _ = crossing(ros, {"FollowPath.lookahead_dist": 0.04})
    fleet.configure("b", goal_checker_id="general_goal_checker")
    fleet.start()
    fleet.until_logged("a", "goal_checker.xy_goal_tolerance is 0.25, so the robot stands short")
    fleet.until_logged("a", "FollowPath.lookahead_dist is 0.04")
    fleet.until_logged("a", "FollowPath.stateful is true")
    fleet.until_logged("b", "every path is refused. Set it to goal_checker")
    assert fleet.logged("xy_goal_tolerance.*Set it to 0.05$")


def test_a_controller_that_is_wired_past_the_governor_gets_no_path(ros):
    fleet, servers = crossing(ros, FAST, topic="cmd_vel")
    fleet.start()
    for name in fleet.poses:
        fleet.until_logged(name, "controller_server publishes on the follower's cmd_vel_topic")
    fleet.set_off()
    fleet.assert_stays("a", "b")
    assert [server.paths for server in servers] == [[], []]


def test_commands_that_reach_nobody_are_noticed(ros):
    fleet, _ = crossing(ros, FAST, topic="elsewhere")
    fleet.go()
    fleet.until_logged("a", "no command comes on cmd_vel_nav")


def test_a_robot_whose_server_dies_stops_and_the_log_says_why(ros):
    fleet, servers = crossing(ros, FAST)
    fleet.go()
    fleet.until_driven("a", 0.5)
    servers[0].crash()
    fleet.until_logged("a", "check that the controller server runs")
    fleet.until_still("a")
    FollowPathServer(fleet, "a", FAST, "cmd_vel_nav")
    fleet.finish()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("controller_cmd_vel_topic", "/a/cmd_vel"),
        ("controller_server", "a b"),
        ("clear_costmap_after", -2.0),
    ],
)
def test_a_bad_value_is_refused(ros, name, value):
    follower = ros.start("follower_node", namespace="a", back_end="nav2", **{name: value})
    assert follower.wait() == 2 and f"the parameter {name} must be" in follower.log()
