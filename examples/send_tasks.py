#!/usr/bin/env python3
"""Has a load fetched from each shelf of config/lab/tasks.yaml, and waits for the results."""

import rclpy
from rclpy.action import ActionClient

from aa_sipp_fleet.action import RunTask
from aa_sipp_fleet.msg import TaskState, TaskStop

rclpy.init()
node = rclpy.create_node("send_tasks")
client = ActionClient(node, RunTask, "run_task")
client.wait_for_server()

results = []
for shelf in ("shelf1", "shelf2", "shelf3"):
    stops = [TaskStop(station=shelf, dwell=5.0), TaskStop(station="pack", dwell=3.0)]
    accepted = client.send_goal_async(RunTask.Goal(stops=stops))
    rclpy.spin_until_future_complete(node, accepted)
    results.append((shelf, accepted.result().get_result_async()))

failures = 0
for shelf, result in results:
    rclpy.spin_until_future_complete(node, result)
    task = result.result().result.task
    if task.status == TaskState.DONE:
        print(f"{shelf}: delivered by {task.robot}")
    else:
        print(f"{shelf}: {task.message}")
        failures += 1
raise SystemExit(1 if failures else 0)
