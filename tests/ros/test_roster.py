"""The planner knows its fleet from the fleet file."""

import fleet_setup
import pytest
from driven_fleet import arguments
from fleet_client import FleetClient, goal
from plan_checks import room
from played_follower import StandingRobot

from aa_sipp_fleet.msg import RobotState

OPEN = room(10, 10)
ROSTER = """
defaults: {radius: 0.3, max_speed: 0.3, max_turn_rate: 1.0}
robots: [{name: a}, {name: dock, radius: 0.4, pinned: true}]
"""
DRIVEN = {"safety_margin": 0.1, "report_timeout": 3}


def fleet_file(ros, text=ROSTER):
    (ros.folder / "fleet.yaml").write_text(text)
    return ros.folder / "fleet.yaml"


def limits(plan):
    [robot] = plan.robots
    return robot.radius, robot.max_speed, robot.max_turn_rate


def test_a_launch_with_no_goals_and_no_followers_keeps_every_limit(ros):
    given = {"fleet": fleet_file(ros), "followers": False, "send_goals": False}
    [program] = fleet_setup.fleet(arguments(fleet_setup.FLEET_ARGUMENTS, **given))
    ros.start_program(program)
    fleet = FleetClient(ros)
    fleet.set_map(OPEN)
    a, _ = StandingRobot(ros, "a", 1, 5), StandingRobot(ros, "dock", 5, 9)
    fleet.wait_until(RobotState.IDLE, "a", "dock")
    assert (fleet.robots()["dock"].radius, fleet.robots()["dock"].pinned) == (0.4, True)
    assert limits(fleet.plan(goal("a", None, (9, 5)))) == (0.3, 0.3, 1.0)
    ros.wait_for(a.may_drive, "a stretch to drive")
    assert (a.grants[-1].max_speed, a.grants[-1].max_turn_rate) == (0.3, 1.0)


@pytest.mark.parametrize("name", ["planner", "fleet", "sim"])
def test_every_launch_file_gives_the_planner_its_roster(name):
    path = fleet_setup.SCENARIOS["door"][1]
    declared = getattr(fleet_setup, f"{name.upper()}_ARGUMENTS")
    programs = getattr(fleet_setup, name)(arguments(declared, fleet=path, send_goals=False))
    readers = [program.name for program in programs if program.parameters.get("fleet") == str(path)]
    assert "planner" in readers and "file_publisher" not in readers


@pytest.mark.parametrize("remedy", ["locate", "remove"])
def test_an_unlocated_robot_holds_the_fleet_until_it_is_located_or_removed(ros, planner, remedy):
    fleet = planner(OPEN, fleet=fleet_file(ros), safety_margin=0.1)
    a = StandingRobot(ros, "a", 1, 5)
    fleet.wait_until(RobotState.IDLE, "a")
    assert fleet.plan(goal("a", None, (9, 5))).solved
    ros.wait_for(lambda: fleet.robots()["a"].waiting_for == "dock", "the wait to show")
    ros.wait_for(lambda: len(a.grants) > 40, "more grants than a new planner holds back")
    assert all(len(grant.path) <= 1 for grant in a.grants)
    if remedy == "locate":
        StandingRobot(ros, "dock", 5, 9)
    else:
        assert fleet.command("remove", "dock").success
    ros.wait_for(a.may_drive, "a stretch to drive")


def test_with_no_followers_the_roster_gives_limits_and_holds_nobody_up(ros, frozen_planner):
    fleet = frozen_planner(OPEN, fleet=fleet_file(ros))
    across = goal("a", (1, 5), (9, 5))
    assert limits(fleet.plan(across)) == (0.3, 0.3, 1.0)
    fleet.set_time(110)
    fleet.wait_until(RobotState.DRIVING, "a")
    assert fleet.command("remove", "a").success
    assert limits(fleet.plan(across)) == (0.3, 0.3, 1.0)
    assert limits(fleet.plan(goal("guest", (1, 1), (2, 1)))) == (0.22, 0.5, 0.0)


def test_the_goals_of_a_fleet_file_go_out_once_its_dead_robot_is_removed(ros, planner):
    path = fleet_file(ros, "robots: [{name: dead, goal: [5, 1]}, {name: a, goal: [9, 5]}]")
    fleet, a = planner(OPEN, fleet=path, **DRIVEN), StandingRobot(ros, "a", 1, 5)
    sender = ros.start("file_publisher", fleet=path, wait_for_followers=True)
    ros.wait_for(lambda: 'the follower of "dead"' in sender.log(), "the wait to be logged")
    assert fleet.command("remove", "dead").success
    ros.wait_for(a.may_drive, "a stretch to drive")
    assert list(fleet.robots()) == ["a"] and '"dead" has left the fleet' in sender.log()


def test_a_robot_that_is_removed_while_its_follower_runs_gets_no_goal_from_the_file(ros, planner):
    robots = "{name: dead, goal: [5, 1]}, {name: a, goal: [9, 5]}, {name: b, goal: [9, 8]}"
    path = fleet_file(ros, f"robots: [{robots}]")
    fleet, a = planner(OPEN, fleet=path, **DRIVEN), StandingRobot(ros, "a", 1, 5)
    StandingRobot(ros, "b", 1, 8)
    sender = ros.start("file_publisher", fleet=path, wait_for_followers=True)
    ros.wait_for(lambda: 'the follower of "dead"' in sender.log(), "the wait to be logged")
    assert fleet.command("remove", "b").success and fleet.command("remove", "dead").success
    ros.wait_for(a.may_drive, "a stretch to drive")
    assert not fleet.robots()["b"].has_goal and '"b" has left the fleet' in sender.log()


def test_a_robot_with_no_radius_in_the_file_takes_its_followers(ros, planner):
    fleet = planner(OPEN, fleet=fleet_file(ros, "robots: [{name: a, max_speed: 0.2}]"), **DRIVEN)
    StandingRobot(ros, "a", 1, 5, radius=0.105)
    fleet.wait_until(RobotState.IDLE, "a")
    assert limits(fleet.plan(goal("a", None, (9, 5)))) == (0.105, 0.2, 0.0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("robots: [{name: a, max_speed: -1}]", "max_speed"),
        ("robots: [{name: 7}, {name: robot_7}]", "gives the same topics"),
        (r'robots: [{name: "a\0"}]', "NUL"),
    ],
)
def test_a_bad_roster_ends_the_node_and_is_named(ros, text, cause):
    node = ros.start("planner_node", fleet=fleet_file(ros, text))
    assert node.wait() == 2 and "fleet.yaml" in node.log() and cause in node.log()
