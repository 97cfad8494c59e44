"""The shipped scenarios in Gazebo's physics, judged on its true poses."""

import math

import pytest
from driven_fleet import MARGIN


@pytest.fixture
def judge(request, capsys):
    """Waits for every robot to arrive, prints the run's figures and checks them."""

    def finish(fleet):
        fleet.until_arrived(within=400)
        (robots, walls), error = fleet.clearances(), fleet.tracking_error()
        with capsys.disabled():
            print(
                f"\n{request.node.name}: least clearance {robots:.3f} m between robots and"
                f" {walls:.3f} m to walls, worst tracking error {error:.3f} m"
            )
        assert robots > 0 and walls > 0
        assert error < MARGIN

    return finish


@pytest.mark.parametrize("scenario", ["door", "room", "warehouse", "lab"])
def test_scenario(in_gazebo, judge, scenario):
    fleet = in_gazebo(scenario=scenario)
    fleet.start()
    judge(fleet)


def test_a_robot_held_for_ten_seconds_on_a_crossing(in_gazebo, judge):
    fleet = in_gazebo(scenario="room")
    fleet.start()

    def in_the_middle():
        return [name for name in fleet.poses if math.hypot(*fleet.position(name)) < 0.6]

    fleet.until(in_the_middle, "a robot to reach the middle")
    held, waited_for = in_the_middle()[0], set()
    fleet.slow(held, 0)
    fleet.until_still(held)
    fleet.on_step.append(
        lambda: waited_for.update(robot.waiting_for for robot in fleet.client.robots().values())
    )
    fleet.assert_stays(held, duration=10)
    assert held in waited_for, "the robot was held in nobody's way"
    fleet.slow(held, 1)
    judge(fleet)
