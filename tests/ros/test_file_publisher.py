"""Maps and fleets given as files."""

import pytest
from nav_msgs.msg import OccupancyGrid
from plan_checks import SLACK, assert_safe, least_distance, room, track
from ros_session import LATCHED, SHARE

from aa_sipp_fleet.msg import MovingObstacles

LAB = SHARE / "config" / "lab"


def write_map(folder, name, rows):
    """A map_server map of 1 m pixels."""
    pixels = " ".join("0" if pixel == "#" else "254" for row in rows for pixel in row)
    (folder / f"{name}.pgm").write_text(f"P2 {len(rows[0])} {len(rows)} 255 {pixels}\n")
    (folder / f"{name}.yaml").write_text(
        f"image: {name}.pgm\nresolution: 1\norigin: [0, 0, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return folder / f"{name}.yaml"


def write_fleet(folder, text):
    (folder / "fleet.yaml").write_text(text)
    return folder / "fleet.yaml"


def test_the_shipped_lab_is_planned_even_if_the_planner_starts_last(ros, planner):
    ros.start("file_publisher", map=LAB / "map.yaml", fleet=LAB / "fleet.yaml")
    maps = ros.subscribe(OccupancyGrid, "/map", LATCHED)
    ros.wait_for(lambda: maps, "the map")
    fleet = planner(None, "--params-file", SHARE / "config" / "planner.yaml")
    [plan] = ros.wait_for(lambda: fleet.plans, "the plan")
    assert plan.solved and len(plan.robots) == 8
    assert_safe(plan.robots, maps[0], margin=0.1)


def test_the_mask_and_the_obstacles_are_in_force_for_the_first_plan(ros, planner, tmp_path):
    fleet = planner()
    obstacles = ros.subscribe(MovingObstacles, "/moving_obstacles", LATCHED)
    ros.start(
        "file_publisher",
        map=write_map(tmp_path, "open floor", ["." * 9] * 5),
        keepout_mask=write_map(tmp_path, "mask", ["....#...."] * 3),
        fleet=write_fleet(
            tmp_path,
            "robots: [{name: 7, start: [0.5, 0.5], goal: [8.5, 0.5], max_turn_rate: 1}]\n"
            "obstacles: [{name: person, radius: 0.3, waypoints: [[0, 2.5, 1.8], [900, 2.5, 2]]}]\n",
        ),
    )
    ros.wait_for(lambda: fleet.plans and obstacles, "the plan")
    [robot] = fleet.plans[0].robots
    assert fleet.plans[0].solved and robot.name == "7"
    assert_safe([robot], room(9, 5, (4, 0, 5, 3)))
    assert least_distance(robot.path, obstacles[0].obstacles[0].path) >= 0.52 - SLACK
    first_leg = track(robot.path)[:2, 1:]
    assert (first_leg[0] != first_leg[1]).any(), "a start with no yaw needs no turn"


def test_a_pinned_robot_is_not_moved_aside(ros, planner, tmp_path):
    fleet = planner(robot_radius=0.45, time_limit=2)
    ros.start(
        "file_publisher",
        map=write_map(tmp_path, "corridor", ["####.####", "........."]),
        fleet=write_fleet(
            tmp_path,
            "robots:\n- {name: a, start: [0.5, 0.5], goal: [8.5, 0.5]}\n"
            "- {name: dock, start: [3.5, 0.5], pinned: true}\n",
        ),
    )
    ros.wait_for(lambda: len(fleet.plans) == 2, "both answers")
    assert [(p.robots[0].name, p.solved) for p in fleet.plans] == [("dock", True), ("a", False)]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({}, "set one of the parameters"),
        ({"map": "no_such.yaml"}, "no_such.yaml"),
        ({"map": LAB / "map.yaml", "fleet": LAB / "map.yaml"}, "map.yaml, line 2"),
    ],
)
def test_a_bad_file_is_named_and_nothing_is_published(ros, parameters, cause):
    node = ros.start("file_publisher", **parameters)
    assert node.wait() == 2
    assert cause in node.log() and "published" not in node.log()


def test_a_name_that_ros_cannot_carry_is_refused(ros, tmp_path):
    fleet = write_fleet(tmp_path, r'robots: [{name: "a\0b", start: [1, 1], goal: [2, 2]}]')
    node = ros.start("file_publisher", fleet=fleet)
    assert node.wait() == 2 and "NUL" in node.log()
