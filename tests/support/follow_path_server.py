"""A FollowPath server with the habits of Nav2's controller server and its pure pursuit.

It ignores stamps on the way and fails on a future one at the end. It sees only the poses within
1.5 m, checks only the last pose for success, fails a robot that makes no progress for 10 s, and
lets a new goal pre-empt the current one. It runs on the simulator's steps.
"""

import math

from fleet_client import seconds, yaw_of
from geometry_msgs.msg import Twist
from nav2_msgs.action import FollowPath
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

HORIZON = 1.5
LOOKAHEAD = 0.25


def place(stamped):
    return stamped.pose.position.x, stamped.pose.position.y


class FollowPathServer:
    def __init__(self, fleet, name, xy_tolerance=0.05, yaw_tolerance=0.25):
        self.fleet, self.name = fleet, name
        self.xy_tolerance, self.yaw_tolerance = xy_tolerance, yaw_tolerance
        self.paths, self.failures = [], []
        self.goal = None
        self.is_slow_to_cancel = False
        self.time_allowance = 10
        self._ended = {}
        self._drive = fleet.ros.publisher(Twist, f"/{name}/cmd_vel")
        self._server = ActionServer(
            fleet.ros.node,
            FollowPath,
            f"/{name}/follow_path",
            self._execute,
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        fleet.on_step.append(self._step)

    def crash(self):
        """Vanishes without ending its goal."""
        self.fleet.on_step.remove(self._step)
        self._server.destroy()

    def _accept(self, goal):
        if self.goal:
            self._end("abort")
        else:
            self._anchor = (self.fleet.position(self.name), self.fleet.now)
        self.goal, self._ahead, self._is_there = goal, list(goal.request.path.poses), False
        self.paths.append((goal.request.path, self.fleet.position(self.name)))
        self._ended[id(goal)] = Future(executor=self.fleet.ros.executor)
        goal.execute()

    async def _execute(self, goal):
        await self._ended[id(goal)]
        del self._ended[id(goal)]
        return FollowPath.Result()

    def _end(self, how):
        getattr(self.goal, how)()
        self._ended[id(self.goal)].set_result(None)
        self.goal = None

    def _finish(self, how, failure=None):
        self.failures += [failure] if failure else []
        self._end(how)
        self._drive.publish(Twist())

    def _step(self):
        if not self.goal:
            return
        *position, yaw = self.fleet.poses[self.name][-1]
        last = self._ahead[-1]
        if math.dist(position, self._anchor[0]) > 0.5:
            self._anchor = (position, self.fleet.now)
        self._is_there |= math.dist(position, place(last)) <= self.xy_tolerance
        final_turn = math.remainder(yaw_of(last.pose) - yaw, math.tau)
        if self.goal.is_cancel_requested and not self.is_slow_to_cancel:
            self._finish("canceled")
        elif seconds(last.header.stamp) > self.fleet.now:
            self._finish("abort", "the last pose is stamped in the future")
        elif self._is_there and abs(final_turn) <= self.yaw_tolerance:
            self._finish("succeed")
        elif self.fleet.now - self._anchor[1] > self.time_allowance:
            self._finish("abort", "no progress")
        elif math.dist(position, place(self._ahead[0])) > HORIZON:
            self._finish("abort", "no pose near the robot")
        else:
            self._drive.publish(self._pursue(position, yaw, final_turn))
            self.goal.publish_feedback(FollowPath.Feedback())

    def _pursue(self, position, yaw, final_turn):
        def distance(index):
            return math.dist(position, place(self._ahead[index]))

        while len(self._ahead) > 1 and distance(1) <= distance(0):
            del self._ahead[0]
        carrot = 0
        while distance(carrot) < LOOKAHEAD and carrot + 1 < len(self._ahead):
            if distance(carrot + 1) > HORIZON:
                break
            carrot += 1
        x, y = place(self._ahead[carrot])
        bearing = math.remainder(math.atan2(y - position[1], x - position[0]) - yaw, math.tau)
        command = Twist()
        if self._is_there or abs(bearing) > 0.3:
            command.angular.z = math.copysign(1.0, final_turn if self._is_there else bearing)
        else:
            command.linear.x = min(0.5, max(0.05, distance(-1)))
            command.angular.z = command.linear.x * 2 * math.sin(bearing) / distance(carrot)
        return command
