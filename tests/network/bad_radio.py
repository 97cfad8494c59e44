"""Eight robots cross a room over a bad radio. test_bad_radio.py runs this in a new namespace.

The planner keeps the system's time and the robots the simulator's, so no two clocks agree.
"""

import math
import sys
import time
from pathlib import Path

import fleet_setup
from driven_fleet import DrivenFleet, arguments
from hosts import Network

from aa_sipp_fleet.msg import RobotState

LOSS_PERCENT = 20
PARTITION_SECONDS = 10


def start(network, fleet, *names):
    for name in names:
        network.use(name)
        fleet.start(name)


def under_way(fleet):
    """The robots that are driving fast, with metres still to go."""
    return [
        name
        for name, poses in fleet.poses.items()
        if len(poses) > 10
        and math.dist(poses[-1][:2], poses[-11][:2]) > 0.1
        and math.dist(poses[-1][:2], fleet.goals[name][:2]) > 2
    ]


def partition_one(network, fleet):
    fleet.until(lambda: len(under_way(fleet)) >= 4, "four robots to drive")
    robot = under_way(fleet)[0]
    network.cut_off(robot)
    end = time.monotonic() + PARTITION_SECONDS
    fleet.until(lambda: fleet.activity(robot) == RobotState.LOST, f"{robot} to be lost")
    fleet.until_still(robot)
    place = fleet.position(robot)
    network.wait_for(lambda: time.monotonic() > end, "the partition to end")
    assert math.dist(place, fleet.position(robot)) < 0.01
    network.reconnect()
    fleet.until(lambda: math.dist(place, fleet.position(robot)) > 0.2, f"{robot} to drive on")


def kill_the_planner(network, fleet):
    fleet.until(lambda: len(under_way(fleet)) >= 3, "three robots to drive")
    fleet.processes["planner"].kill()
    fleet.until_still(*fleet.poses)
    fleet.client.states.clear()
    start(network, fleet, "planner")
    fleet.until_ready()


def main(network):
    given = arguments(fleet_setup.SIM_ARGUMENTS, scenario="room", send_goals=False)
    fleet = DrivenFleet(network, fleet_setup.SCENARIOS["room"][1], fleet_setup.sim(given))
    fleet.configure("planner", use_sim_time=False)
    for host in ["planner", *fleet.poses]:
        network.add_host(host)

    def step(what):
        print(f"{fleet.now:6.1f} s: {what}", flush=True)

    start(network, fleet, *fleet.programs)
    fleet.until_ready()
    step("every follower is heard")
    homes = {name: fleet.position(name) for name in fleet.poses}
    fleet.send()
    partition_one(network, fleet)
    step("the robot that was cut off drives again")
    fleet.send(**homes)
    kill_the_planner(network, fleet)
    step("a new planner hears every follower")
    fleet.send(**homes)
    fleet.until_arrived(within=300)
    step("all have arrived")

    sent, lost = network.packets()
    between, wall = fleet.clearances()
    step(f"lost {lost} of {sent} packets; least gaps: {between:.3f} m, {wall:.3f} m to a wall")
    assert sent > 5000 and abs(100 * lost / sent - LOSS_PERCENT) < 3
    fleet.assert_no_contact()


if __name__ == "__main__":
    with Network(Path(sys.argv[1]), LOSS_PERCENT) as session:
        main(session)
