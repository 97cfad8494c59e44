"""Measures what planner_node and DDS add to planning, from goals in to paths out."""

import argparse
import math
import random
import statistics
import tempfile
import time
from pathlib import Path

import rclpy
from fleet_client import goal, grid
from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as TimedPath
from rclpy.serialization import deserialize_message, serialize_message
from ros_session import LATCHED, Session, SessionError

from aa_sipp_fleet.msg import FleetGoals, FleetPlan


def request(robots: int, side: int, seed: int) -> FleetGoals:
    """Starts and goals at least two cells apart, as in the paper's empty maps."""
    places = [(x + 0.5, y + 0.5) for x in range(0, side, 2) for y in range(0, side, 2)]
    chosen = random.Random(seed).sample(places, 2 * robots)
    goals = [goal(f"r{i}", chosen[i], chosen[robots + i]) for i in range(robots)]
    return FleetGoals(request_id=str(seed), robots=goals)


def measure(session: Session, robots: int, rounds: int) -> list[tuple[float, float]]:
    """The round trip and the planning time, in seconds, of each request after the first."""
    side = max(64, 4 * math.isqrt(robots) + 4)
    session.start("planner_node", robot_radius=0.5, max_speed=1.0)
    session.publisher(OccupancyGrid, "map", LATCHED).publish(grid(["." * side] * side))
    goals = session.publisher(FleetGoals, "fleet_goals")
    # Messages are sent and received as bytes, or Python's conversions would dominate the figure.
    answers: list[tuple[float, bytes]] = []
    session.node.create_subscription(
        FleetPlan,
        "fleet_plan",
        lambda m: answers.append((time.perf_counter(), m)),
        LATCHED,
        raw=True,
    )
    # Every path has a reader, so the node really sends them. That node is never spun.
    readers = rclpy.create_node("readers", context=session.context)
    for index in range(robots):
        readers.create_subscription(TimedPath, f"r{index}/timed_path", print, 1)
    session.wait_for(goals.get_subscription_count, "the planner")

    times = []
    for seed in range(rounds + 1):
        message = serialize_message(request(robots, side, seed))
        answers.clear()
        sent = time.perf_counter()
        goals.publish(message)
        received, data = session.wait_for(lambda: answers, "the plan", 600)[0]
        plan = deserialize_message(data, FleetPlan)
        if not plan.solved or plan.request_id != str(seed):
            raise SessionError(f"request {seed} was not solved: {plan.message}")
        times.append((received - sent, plan.planning_time))
        # The first request opens the robots' topics, and their discovery takes a moment.
        session.spin(0.1 if seed else 3)
    return times[1:]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench-node", description=__doc__)
    parser.add_argument("--robots", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=50)
    arguments = parser.parse_args()
    if min(arguments.robots, arguments.rounds) < 1:
        parser.error("--robots and --rounds must be at least 1")
    with tempfile.TemporaryDirectory() as folder, Session(Path(folder)) as session:
        times = measure(session, arguments.robots, arguments.rounds)

    print(f"{arguments.robots} robots, {arguments.rounds} requests; milliseconds")
    print(f"{'':20}{'median':>8}{'90%':>8}{'worst':>8}")
    for name, values in [
        ("goals to paths", [trip for trip, _ in times]),
        ("planning", [planning for _, planning in times]),
        ("added by the node", [trip - planning for trip, planning in times]),
    ]:
        values.sort()
        figures = statistics.median(values), values[int(0.9 * len(values))], values[-1]
        print(f"{name:20}" + "".join(f"{1e3 * figure:8.2f}" for figure in figures))


if __name__ == "__main__":
    main()
