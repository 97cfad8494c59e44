"""Tasks and files that the planner refuses, and the protocol of its action."""

import math
import resource

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from builtin_interfaces.msg import Time
from fleet_client import FleetClient, goal
from geometry_msgs.msg import TransformStamped
from plan_checks import room
from ros_session import LATCHED, PROGRAMS
from task_client import TaskClient, stop
from tf2_msgs.msg import TFMessage

from aa_sipp_fleet.action import RunTask
from aa_sipp_fleet.msg import TaskState


def test_a_bad_task_is_refused_with_its_cause_and_its_id_stays_free(ros, planner):
    file = ros.folder / "tasks.yaml"
    file.write_text("stations: {pack: [1, 1]}\ntasks: []\n")
    planner(room(10, 10), tasks=file, max_tasks=200)
    tasks, good = TaskClient(ros), stop("pack")
    for cause, call in {
        "stops must have 1 to": tasks.send("t"),
        'stop 2: unknown station "Pak"': tasks.send("t", good, stop("Pak")),
        "stop 1: dwell must be": tasks.send("t", stop("pack", -1)),
        "stop 1: pose must": tasks.send("t", stop((math.inf, 0))),
        'unknown robot "z"': tasks.send("t", good, robot="z"),
        "release must be": tasks.send("t", good, release=Time(sec=2**31 - 1)),
        "id must have at most": tasks.send("t" * 2000, good),
        "TF does not connect": tasks.send("t", stop((1, 1), frame_id="moon")),
    }.items():
        assert cause in call.aborted(TaskState.REFUSED)

    calls = [tasks.send(f"t{number or ''}", good) for number in range(200)]
    assert "the queue is full" in tasks.send("more", good).aborted(TaskState.REFUSED)
    ros.wait_for(lambda: tasks.queues[-1].count == 200, "the queue")
    assert "every robot is lost" in tasks.queue()["t"].message

    every_goal = ros.call(CancelGoal, "/run_task/_action/cancel_goal")
    assert len(every_goal.goals_canceling) == 200
    for call in calls:
        call.result(GoalStatus.STATUS_CANCELED)
    ros.wait_for(lambda: not tasks.queue(), "the queue to be empty")
    unknown = ros.call(RunTask.Impl.GetResultService, "/run_task/_action/get_result")
    assert unknown.status == GoalStatus.STATUS_UNKNOWN


def test_a_request_is_transformed_by_the_tree_of_its_robot(ros, planner):
    fleet = planner(room(10, 10))
    assert fleet.plan(goal("a", (1, 1), (1, 1))).solved
    link = TransformStamped(child_frame_id="odom")
    link.header.frame_id, link.transform.translation.x = "map", 4.0
    ros.publisher(TFMessage, "/a/tf_static", LATCHED).publish(TFMessage(transforms=[link]))
    end = fleet.plan(goal("a", None, (1, 2)), frame="odom").robots[0].path.poses[-1].pose.position
    assert (end.x, end.y) == (5, 2)

    link.child_frame_id, link.header.stamp = "cart", Time(sec=1)
    moving = ros.publisher(TFMessage, "/tf")
    ros.node.create_timer(0.1, lambda: moving.publish(TFMessage(transforms=[link])))
    assert "s old" in fleet.plan(goal("a", None, (1, 2)), frame="cart").message


def test_a_bad_file_ends_the_planner_and_is_left_as_it_is(ros, planner):
    state, tasks = ros.folder / "state.db", ros.folder / "tasks.yaml"
    first = planner(state_file=state).process
    second = ros.start("planner_node", state_file=state)
    assert second.wait() == 2 and "in use by another planner" in second.log()
    first.stop()

    damaged = state.read_bytes()[:5000]
    state.write_bytes(damaged)
    process = ros.start("planner_node", state_file=state)
    assert process.wait() == 2 and f"{state}: is damaged" in process.log()
    assert state.read_bytes() == damaged

    tasks.write_text("tasks:\n  - {id: t1, stops: [{at: nowhere}]}\n")
    process = ros.start("planner_node", tasks=tasks)
    assert process.wait() == 2 and 'tasks.yaml, line 2: task "t1"' in process.log()


def test_nothing_is_promised_while_the_disk_is_full(ros):
    state, fleet = ros.folder / "state.db", FleetClient(ros)
    # Without the trap, a write past the limit would end the process instead of failing.
    node = [PROGRAMS / "planner_node", "--ros-args", "-p", f"state_file:={state}"]
    planner = ros.run("sh", "-c", 'trap "" XFSZ; exec "$@"', "sh", *node)
    fleet.set_map(room(10, 10))
    tasks, (soft, hard) = TaskClient(ros), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(planner.popen.pid, resource.RLIMIT_FSIZE, (30_000, hard))
    long = tasks.send("long", *[stop((1, 1))] * 1000)
    ros.wait_for(lambda: "cannot be written" in planner.log(), "the error")
    assert "cannot be written" in tasks.send("next", stop((1, 1))).aborted(TaskState.REFUSED)
    assert long.handle is None

    resource.prlimit(planner.popen.pid, resource.RLIMIT_FSIZE, (soft, hard))
    long.until_accepted()
    planner.kill()
    ros.start("planner_node", state_file=state)
    tasks.queues.clear()
    ros.wait_for(lambda: tasks.queues and list(tasks.queue()) == ["long"], "the task to return")
