"""Tasks over the action, done by simulated robots."""

import math
import sys

import fleet_setup
import pytest
import yaml
from action_msgs.msg import GoalStatus
from driven_fleet import DrivenFleet, arguments, room, simulated
from fleet_client import seconds
from geometry_msgs.msg import TransformStamped
from ros_session import LATCHED, SHARE
from task_client import TaskClient, stop
from tf2_msgs.msg import TFMessage

from aa_sipp_fleet.msg import TaskState

ROBOTS = {"a": ((1, 1, 0), (1, 1)), "b": ((1, 4, 0), (1, 4)), "c": ((7, 0.4, 0), (7, 0.4))}


@pytest.fixture
def fleet(ros):
    fleet = simulated(ros, room(8, 5), ROBOTS, real_time_factor=8)
    file = ros.folder / "tasks.yaml"
    file.write_text("stations: {pack: [3.0, 2.5, 1.57]}\n")
    fleet.configure("planner", tasks=file)
    fleet.start()
    fleet.until_ready()
    fleet.tasks = TaskClient(ros)
    yield fleet
    fleet.assert_no_contact()


def is_near(fleet, name, place):
    return math.dist(fleet.position(name), place[:2]) < 0.1


def test_two_robots_share_a_station_that_waits_for_a_confirmation(fleet):
    tasks, loading = fleet.tasks, stop("pack", wait_for_confirmation=True)
    first = tasks.send("first", stop((2, 1), 1), loading, robot="a").until_accepted()
    assert not tasks.command("confirm", "first", 2).success
    fleet.until(lambda: first.is_at(TaskState.NEEDS_CONFIRMATION, 2), "a to be at the station")
    second = tasks.send("second", stop("pack", 2), robot="b")
    fleet.until(lambda: second.is_at(TaskState.WAITING), "b to wait")
    fleet.assert_stays("a", duration=10)
    assert fleet.poses["a"][-1][2] == pytest.approx(1.57, abs=0.1)
    assert {id: it.robot for id, it in tasks.queue().items()} == {"first": "a", "second": "b"}

    assert tasks.command("confirm", "first", 2).success
    one, other = first.done(), second.done()
    assert tasks.command("confirm", "first", 2).success
    assert seconds(one.left[1]) < seconds(other.arrived[0]) <= seconds(other.left[0]) - 1.999
    driving = [it.task for it in first.feedback if it.task.status == TaskState.DRIVING]
    assert abs(seconds(driving[-1].expected_arrival) - seconds(one.arrived[1])) < 3

    def are_parked():
        return all(is_near(fleet, "a", it) or is_near(fleet, "b", it) for it in [(1, 1), (1, 4)])

    fleet.until(lambda: are_parked() and tasks.queues[-1].count == 0, "the robots to park")
    assert math.dist(fleet.position("c"), (7, 0.4)) < 0.01


def test_an_id_is_run_once_and_a_task_ends_when_anyone_cancels_it(fleet):
    tasks = fleet.tasks
    calls = [tasks.send("once", stop((2, 1), 1)), tasks.send("once", stop((6, 4)))]
    assert calls[0].done() == calls[1].done() == tasks.send("once").done()
    assert max(y for _, y, _ in fleet.poses["c"]) < 0.5

    places = zip("abc", [(2, 1), (2, 4), (6, 1)], strict=True)
    calls = [tasks.send(name, stop(at, 1000), robot=name) for name, at in places]
    fleet.until(lambda: all(it.is_at(TaskState.DWELLING) for it in calls), "all to dwell")
    later, later_too = tasks.send("later", stop((4, 4))), tasks.send("", stop((4, 4)), priority=1)
    fleet.until(lambda: len(tasks.queue()) == 5, "the queue to list all tasks")
    assert [id[:9] for id in tasks.queue()][3:] == ["run_task/", "later"]
    for call in (later, later_too, calls[0]):
        assert len(call.cancel().goals_canceling) == 1
        assert call.result(GoalStatus.STATUS_CANCELED).task.status == TaskState.CANCELLED
    assert tasks.command("Cancel", "b").success and fleet.client.command("cancel", "c").success
    assert "task_command" in calls[1].aborted(TaskState.CANCELLED)
    assert 'robot "c"' in calls[2].aborted(TaskState.CANCELLED)
    fleet.assert_stays("c", duration=5)


def test_a_stop_in_another_frame_and_a_plain_goal_beside_it(fleet):
    shelf = TransformStamped(child_frame_id="shelf")
    shelf.header.frame_id = "map"
    shelf.transform.translation.x, shelf.transform.translation.y = 3.0, 3.0
    shelf.transform.rotation.z = shelf.transform.rotation.w = math.sqrt(0.5)
    fleet.ros.publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=[shelf]))
    call = fleet.tasks.send("t", stop((1, 0, 0), 1000, frame_id="shelf"), robot="b")
    fleet.until(lambda: call.is_at(TaskState.DWELLING), "b to be at the shelf")
    assert fleet.poses["b"][-1] == pytest.approx((3, 4, 1.57), abs=0.1)

    fleet.send(b=(4, 4))
    assert "was sent elsewhere" in call.aborted(TaskState.FAILED)
    fleet.until_arrived("b")
    fleet.assert_stays("b", duration=5)


def test_the_example_and_the_tasks_file_of_the_launch_argument(ros):
    lab = SHARE / "config" / "lab"
    content = yaml.safe_load((lab / "tasks.yaml").read_text())
    file = ros.folder / "tasks.yaml"
    file.write_text(yaml.safe_dump(content | {"tasks": content["tasks"][:1]}))
    given = arguments(fleet_setup.SIM_ARGUMENTS, tasks=file, real_time_factor=10)
    fleet = DrivenFleet(ros, lab / "fleet.yaml", fleet_setup.sim(given))
    fleet.start()
    fleet.until_ready()
    example = ros.run(sys.executable, SHARE / "examples" / "send_tasks.py")
    fleet.until(lambda: example.popen.poll() is not None, "the example to end", 400)
    assert example.wait() == 0 and example.log().count("delivered by tb") == 3
    assert len(TaskClient(ros).send("t1").done().left) == 2
    assert {it.request_id[:12] for it in fleet.client.plans} <= {"(dispatcher)", ""}
    fleet.assert_no_contact()
