"""What happens while the planning thread is busy."""

import random

import pytest
from fleet_client import goal
from plan_checks import assert_solves, room, track

HALL = room(12, 12)


def crowd(count=30):
    """Robots that get in each other's way enough that no plan reaches the lower bound."""
    places = [(1.5 + x, 1.5 + y) for x in range(10) for y in range(10)]
    chosen = random.Random(3).sample(places, 2 * count)
    return [goal(f"r{i}", chosen[i], chosen[count + i], radius=0.35) for i in range(count)]


def test_fifty_requests_during_one_long_plan_are_each_answered_and_the_newest_wins(planner):
    # Shuffling 138 robots in a pen of 144 cells keeps the planner busy until its time is up.
    fleet = planner(room(12, 24, (0, 11, 12, 12)), time_limit=3)
    cells = [(0.5 + x, 12.5 + y) for x in range(12) for y in range(12)][:138]
    shuffled = zip(cells, random.Random(1).sample(cells, len(cells)), strict=True)
    long = fleet.send(*(goal(f"r{i}", *ends, radius=0.5) for i, ends in enumerate(shuffled)))
    requests = [fleet.send(goal("a", (2, 2), (3 + 0.1 * i, 9))) for i in range(50)]

    *earlier, newest = (fleet.answer(request) for request in requests)
    assert fleet.answer(long).planning_time > 1, "this test needs a harder problem"
    assert all(answer.solved or "superseded" in answer.message for answer in earlier)
    assert newest.solved
    assert track(newest.robots[0].path)[-1, 1] == pytest.approx(7.9)
    assert sorted(p.request_id for p in fleet.plans if p.request_id) == sorted([long, *requests])
    fleet.session.wait_for(
        lambda: "a" in fleet.robots() and fleet.robots()["a"].request_id == requests[-1],
        "the newest goal to be in force",
    )


def test_improving_lowers_the_cost_and_reports_the_bound(planner):
    first = planner(HALL, namespace="first").plan(*crowd())
    improved = planner(HALL, namespace="improved", improve=2).plan(*crowd())
    assert_solves(improved, crowd(), HALL)
    assert 0 < improved.lower_bound <= improved.sum_of_costs < first.sum_of_costs
    assert "above the lower bound" in improved.message


def test_the_node_serves_while_improving_and_a_newer_request_ends_it(ros, planner):
    fleet = planner(HALL, improve=1000)
    request = fleet.send(*crowd())
    ros.wait_for(lambda: request in fleet.process.log(), "planning to begin")
    assert not fleet.command("pin", "nobody").success
    assert not fleet.plans

    fleet.send(goal("late", (0.5, 0.5), (0.5, 0.5)))
    assert_solves(fleet.answer(request), crowd(), HALL)


def test_ctrl_c_while_improving_publishes_the_best_plan_so_far(ros, planner):
    fleet = planner(HALL, improve=1000)
    request = fleet.send(*crowd())
    ros.wait_for(lambda: request in fleet.process.log(), "planning to begin")
    # Nothing shows when the first plan is found; it takes some milliseconds.
    ros.spin(2)
    assert fleet.process.stop() == 0
    assert_solves(fleet.answer(request), crowd(), HALL)
