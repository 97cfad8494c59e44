"""A planner with a state file is killed, and its successor carries on."""

import math
import os
import random
import re
import signal
from pathlib import Path

import pytest
from driven_fleet import room, simulated
from task_client import TaskClient, stop

from aa_sipp_fleet.msg import RobotState, TaskState
from aa_sipp_fleet.srv import TaskCommand

ROBOTS = {name: ((1, 0.9 * i, 0), (1, 0.9 * i)) for i, name in enumerate("abcde", 1)}
KILLS = 6 * int(os.environ.get("AA_SIPP_SOAK", "1"))
UDP_ONLY = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
    "FASTRTPS_DEFAULT_PROFILES_FILE": str(Path(__file__).parents[1] / "support/udp_loopback.xml"),
}


@pytest.fixture
def fleet(ros, request):
    """Its parameter, if it has one, is the environment of each planner."""
    fleet = simulated(ros, room(8, 5), ROBOTS, real_time_factor=8)
    fleet.configure("planner", state_file=ros.folder / "fleet state.db")
    fleet.start(*(name for name in fleet.programs if name != "planner"))
    ros.env |= getattr(request, "param", {})
    fleet.start("planner")
    fleet.until_ready()
    fleet.tasks = TaskClient(ros)
    yield fleet
    fleet.assert_no_contact()


def restart(fleet, how=signal.SIGKILL):
    """Ends the planner, and waits until a new one has heard of every robot and answers the test."""
    ros = fleet.ros
    fleet.processes["planner"].stop(how)
    fleet.run_for(0.5)
    fleet.start("planner")
    fleet.until_logged("planner", "the planner is up")
    fleet.client.states.clear()

    def has_all():
        robots = [it for it in fleet.client.robots().values() if it.activity != RobotState.LOST]
        return len(robots) == len(ROBOTS) and fleet.client.states[-1].has_map

    ros.wait_for(has_all, "the robots")
    ros.call(TaskCommand, "/task_command")
    fleet.tasks = TaskClient(ros)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_goals_commands_and_a_task_under_way_survive(fleet, how):
    waiting = stop((3, 2), wait_for_confirmation=True)
    call = fleet.tasks.send("t", stop((2, 2), 1), waiting, robot="b")
    fleet.until(lambda: call.is_at(TaskState.NEEDS_CONFIRMATION, 2), "b to be at its second stop")
    first = call.feedback[-1].task.arrived[0]
    urgent = fleet.tasks.send("urgent", stop((3, 2)), robot="e", priority=1)
    fleet.until(lambda: urgent.is_at(TaskState.WAITING), "e to queue")
    fleet.send(c=(7, 3))
    for command, robot in [("pause", "c"), ("pin", "c"), ("remove", "d")]:
        assert fleet.client.command(command, robot).success
    fleet.send(a=(7, 1))
    restart(fleet, how)
    if how == signal.SIGINT:
        assert "send its id again" in call.aborted(TaskState.NEEDS_CONFIRMATION)

    assert fleet.position("a")[0] < 6.5
    fleet.until_arrived("a")
    robots = fleet.client.robots()
    assert robots["c"].activity == RobotState.PAUSED and fleet.position("c")[0] < 6
    assert [name for name, robot in sorted(robots.items()) if robot.pinned] == ["c"]
    assert robots["d"].detail.startswith("removed")

    again = fleet.tasks.send("t")
    fleet.until(lambda: again.is_at(TaskState.NEEDS_CONFIRMATION, 2), "the task to be taken up")
    assert math.dist(fleet.position("b"), (3, 2)) < 0.1
    assert fleet.tasks.command("confirm", "t").success
    assert again.done().arrived[0].sec == first.sec
    assert fleet.client.command("resume", "c").success
    fleet.until_arrived("c")
    assert fleet.tasks.send("urgent").done().arrived[0].sec >= again.done().left[1].sec


def test_a_robot_keeps_the_goal_that_it_has_reached_and_can_be_paused_before_it_reports(fleet):
    fleet.send(a=(2, 1))
    fleet.until_arrived("a")
    fleet.tasks.send("t", stop((2, 1)), robot="b").until_accepted()
    fleet.processes["planner"].kill()
    for name in ROBOTS:
        fleet.processes[name].stop()
    fleet.start("planner")
    fleet.until_logged("planner", "new map")
    assert fleet.client.command("pause", "c").success
    fleet.start(*ROBOTS)
    fleet.until(lambda: fleet.activity("c") == RobotState.PAUSED, "c to report")
    assert "stays on its stop" in TaskClient(fleet.ros).send("t").aborted(TaskState.FAILED)
    assert math.dist(fleet.position("a"), (2, 1)) < 0.1


@pytest.mark.parametrize("fleet", [UDP_ONLY], ids=["udp"], indirect=True)
def test_kills_at_random_moments_lose_no_task_and_repeat_none(fleet, ros):
    """A task is sent once. Later calls carry only its id, so they cannot bring it back.

    As docs/operating.md advises, a planner that is killed this often uses no shared memory.
    """
    rng, accepted, results = random.Random(1), [], {}
    stations = [(3, 1), (3, 2.5), (3, 4), (4.5, 2.5)]
    for kill in range(KILLS):
        calls = {id: fleet.tasks.send(id) for id in accepted if id not in results}
        for number in range(2):
            stops = [stop(at, rng.random()) for at in rng.sample(stations, 2)]
            calls[f"t{kill}-{number}"] = fleet.tasks.send(f"t{kill}-{number}", *stops)
        ros.spin(rng.choice([0.02, 0.05, 1.5, 3]) * (1 + rng.random()))
        restart(fleet)
        accepted += [id for id, call in calls.items() if call.handle and id not in accepted]
        results |= {id: call.done() for id, call in calls.items() if call.has_ended()}

    assert len(accepted) >= KILLS and 0 < len(results) < len(accepted)
    for id, call in [(id, fleet.tasks.send(id)) for id in accepted]:
        fleet.until(call.has_ended, id, 600)
        assert len(call.done().left) == 2 and results.get(id, call.done()) == call.done()
    logs = "".join(it.log() for it in ros.processes if "planner" in it.log_file.name)
    done = re.findall(r'task "(.*)" done', logs)
    assert len(done) == len(set(done))
