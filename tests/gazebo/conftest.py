"""Fixtures for the tests in Gazebo: Harmonic if ROS 2 has it, or else Classic."""

import pytest
from driven_fleet import MARGIN
from simulators import Classic, Harmonic


@pytest.fixture(autouse=True)
def simulator():
    """The class of a fleet in the Gazebo that is present."""
    for kind in (Harmonic, Classic):
        if kind.is_installed():
            return kind
    pytest.skip("there is no Gazebo: install ros_gz, or run scripts/test --gazebo for Classic")


@pytest.fixture
def in_gazebo(ros, simulator):
    """Starts what gazebo.launch.py starts with these arguments, and watches the fleet."""
    return lambda **given: simulator(ros, **given)


@pytest.fixture
def judge(request, capsys):
    """Waits for every robot to arrive, prints the run's figures and checks them."""

    def finish(fleet):
        fleet.until_arrived(within=400)
        (robots, walls), error = fleet.clearances(), fleet.tracking_error()
        with capsys.disabled():
            print(
                f"\n{request.node.name} in {type(fleet).__name__}: arrived at {fleet.now:.0f} s,"
                f" least clearance {robots:.3f} m between robots and {walls:.3f} m to walls,"
                f" worst tracking error {error:.3f} m"
            )
        assert robots > 0 and walls > 0
        assert error < MARGIN

    return finish
