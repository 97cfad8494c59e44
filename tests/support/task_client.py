"""Sends tasks to the planner with rclpy's action client."""

from action_msgs.msg import GoalStatus
from fleet_client import pose
from rclpy.action import ActionClient
from rclpy.qos import QoSProfile
from ros_session import LATCHED

from aa_sipp_fleet.action import RunTask
from aa_sipp_fleet.msg import TaskQueue, TaskState, TaskStop
from aa_sipp_fleet.srv import TaskCommand


def stop(at, dwell=0, **more):
    """At a station, or at (x, y) or (x, y, yaw)."""
    if isinstance(at, str):
        return TaskStop(station=at, dwell=float(dwell), **more)
    return TaskStop(pose=pose(*at), use_heading=len(at) > 2, dwell=float(dwell), **more)


class Call:
    """One goal of any action."""

    def __init__(self, ros, client, goal):
        self.ros, self.feedback, self.handle, self._result = ros, [], None, None
        sent = client.send_goal_async(goal, lambda it: self.feedback.append(it.feedback))
        sent.add_done_callback(self._follow)

    def _follow(self, sent):
        self.handle = sent.result()
        self._result = self.handle.get_result_async()

    def until_accepted(self):
        self.ros.wait_for(lambda: self.handle, "the goal to be accepted")
        assert self.handle.accepted
        return self

    def has_ended(self):
        return self._result is not None and self._result.done()

    def result(self, status=GoalStatus.STATUS_SUCCEEDED):
        self.ros.wait_for(self.has_ended, "the result", 120)
        assert self._result.result().status == status, self._result.result().result
        return self._result.result().result

    def cancel(self):
        cancelled = self.until_accepted().handle.cancel_goal_async()
        self.ros.wait_for(cancelled.done, "the answer to the cancellation")
        return cancelled.result()


class TaskCall(Call):
    def done(self):
        task = self.result().task
        assert task.status == TaskState.DONE
        return task

    def aborted(self, status):
        task = self.result(GoalStatus.STATUS_ABORTED).task
        assert task.status == status, task
        return task.message

    def is_at(self, status, stop=1):
        last = self.feedback[-1].task if self.feedback else TaskState()
        return (last.status, last.stop) == (status, stop)


class TaskClient:
    def __init__(self, ros):
        self.ros, deep = ros, QoSProfile(depth=1000)
        self.queues = ros.subscribe(TaskQueue, "/task_queue", LATCHED)
        self.client = ActionClient(
            ros.node,
            RunTask,
            "/run_task",
            goal_service_qos_profile=deep,
            result_service_qos_profile=deep,
        )
        ros.wait_for(lambda: self.queues and self.client.server_is_ready(), "the task action")

    def send(self, id, *stops, **fields):
        return TaskCall(self.ros, self.client, RunTask.Goal(id=id, stops=list(stops), **fields))

    def command(self, command, id, stop=0):
        return self.ros.call(TaskCommand, "/task_command", command=command, id=id, stop=stop)

    def queue(self):
        return {task.id: task for task in self.queues[-1].tasks}
