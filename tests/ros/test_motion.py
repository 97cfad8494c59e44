"""Accelerations, drives and speed masks, from the parameters, the roster and the topic."""

from array import array

import numpy as np
import pytest
from fleet_client import goal, grid, yaw_of
from plan_checks import track

OPEN = grid(["." * 10] * 10)
ACROSS = goal("a", (1, 5, 0), (9, 5))


def speeds(robot):
    """The mean speed on each leg that takes time."""
    steps = np.diff(track(robot.path), axis=0)
    steps = steps[steps[:, 0] > 1e-3]
    return np.linalg.norm(steps[:, 1:], axis=1) / steps[:, 0]


def duration(plan):
    times = track(plan.robots[0].path)[:, 0]
    return times[-1] - times[0]


def band(value):
    """A speed mask with this value from x = 4 to 6."""
    mask = grid([".."] * 10, origin=(4, 0))
    mask.data = array("b", [value] * 20)
    return mask


def test_the_parameters_hold_unless_the_roster_says(ros, planner):
    roster = ros.folder / "fleet.yaml"
    roster.write_text("robots: [{name: b, max_acceleration: 0.1, drive: omni}]")
    fleet = planner(OPEN, fleet=str(roster), max_acceleration=0.5, max_turn_rate=1.0)
    a, b = fleet.plan(ACROSS, goal("b", (1, 8, 1), (9, 8))).robots
    for robot, limit in [(a, 0.5), (b, 0.1)]:
        assert speeds(robot).max() == pytest.approx(0.5, abs=1e-3)
        assert 0 < speeds(robot)[0] <= limit * 0.125 and speeds(robot)[-1] <= limit * 0.125
    assert [yaw_of(it.pose) for it in b.path.poses] == pytest.approx([1] * len(b.path.poses))


@pytest.mark.parametrize("opts_out", [False, True])
def test_the_planner_shares_the_followers_accelerations_unless_it_opts_out(ros, planner, opts_out):
    shared = "/**: {ros__parameters: {max_acceleration: 0.5, max_turn_acceleration: 5000.0}}\n"
    own = "planner: {ros__parameters: {max_acceleration: none, max_turn_acceleration: none}}\n"
    file = ros.folder / "shared.yaml"
    file.write_text(shared + (own if opts_out else ""))
    seconds = duration(planner(OPEN, "--params-file", file).plan(ACROSS))
    assert seconds == pytest.approx(16) if opts_out else seconds > 16.9


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"max_acceleration": 0.0}, "max_acceleration"),
        ({"max_turn_acceleration": -1.0}, "max_turn_acceleration"),
        ({"max_reverse_speed": "fast"}, "max_reverse_speed"),
        ({"drive": "car"}, "differential, omni"),
        ({"speed_absolute": True}, "speed_base"),
    ],
)
def test_an_unusable_parameter_is_named(ros, given, named):
    process = ros.start("planner_node", **given)
    assert process.wait() == 2 and named in process.log()


@pytest.mark.parametrize(
    ("scale", "limit"),
    [({}, 0.3), ({"speed_absolute": True, "speed_base": 0.0, "speed_multiplier": 0.005}, 0.2)],
)
def test_a_speed_mask_holds_until_it_is_cleared(ros, frozen_planner, scale, limit):
    fleet = frozen_planner(OPEN, wait_for_speed_mask=True, **scale)
    request = fleet.send(ACROSS)
    ros.wait_for(lambda: "waits for a speed mask" in fleet.process.log(), "the request")
    fleet.latch("speed_mask", band(40))
    assert duration(fleet.answer(request)) == pytest.approx(12 + 2 / limit, rel=0.03)

    fleet.latch("speed_mask", band(0))
    ros.wait_for(lambda: "sets no limit" in fleet.process.log(), "the empty mask")
    assert duration(fleet.plan(ACROSS)) == pytest.approx(16, rel=0.01)


def test_a_speed_mask_in_another_frame_is_refused(ros, planner):
    fleet, mask = planner(OPEN), band(40)
    mask.header.frame_id = "floor2"
    fleet.latch("speed_mask", mask)
    ros.wait_for(lambda: "refused speed_mask" in fleet.process.log(), "the refusal")
    assert duration(fleet.plan(ACROSS)) == pytest.approx(16)
