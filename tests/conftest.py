"""Fixtures for the tests that run the built nodes over DDS, through scripts/with-ros."""

import pytest
from fleet_client import FleetClient
from ros_session import Session
from sim_clock import SimClock

pytest.register_assert_rewrite("plan_checks")


@pytest.fixture
def ros(tmp_path):
    """A session of this test's own. Its nodes' logs are shown if the test fails."""
    with Session(tmp_path) as session:
        yield session
    for process in session.processes:
        print(f"--- {process.log_file.name}\n{process.log()[-6000:]}")
    assert not [p.log_file.name for p in session.processes if "panicked at" in p.log()]


@pytest.fixture
def planner(ros):
    """Starts planner_node with a map, if given, and parameters; returns its client.

    The client's `process` is the node.
    """

    def start(occupancy=None, *ros_args, namespace="", **parameters):
        client = FleetClient(ros, namespace)
        client.process = ros.start("planner_node", *ros_args, namespace=namespace, **parameters)
        client.wait_until_up()
        if occupancy is not None:
            client.set_map(occupancy)
        return client

    return start


@pytest.fixture
def frozen_planner(ros, planner):
    """Like `planner`, on a simulated clock that stands at 100 s until `client.set_time`."""

    def start(occupancy=None, **parameters):
        client = planner(occupancy, use_sim_time=True, **parameters)
        clock = SimClock(ros)
        client.set_time = lambda time: clock.set(time, client)
        client.set_time(100.0)
        return client

    return start
