"""A FollowPath server with the habits of Nav2 1.3's controller server and its pure pursuit.

It runs on the simulator's steps, and takes Nav2's parameters, which it also serves. Like the real
one, it
- ignores stamps on the way, and fails on a future one at the end;
- sees only the poses within 1.5 m, and checks only the last for success;
- slows down over a fixed distance, whatever its speed;
- takes a speed limit in place of its own speed, also a higher one;
- takes its carrot for the goal once that is within the goal tolerance, and keeps to that;
- fails a goal that does not say which of several plugins to use, or makes no progress for 10 s;
- stands before marks in its costmap until that is cleared;
- aborts a goal that a new one pre-empts, and gives an error code but no message.
"""

import math

import rclpy
from fleet_client import seconds, yaw_of
from geometry_msgs.msg import Twist
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from nav2_msgs.srv import ClearEntireCostmap
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

HORIZON = 1.5
STOCK = {
    "controller_frequency": 20.0,
    "enable_stamped_cmd_vel": False,
    "controller_plugins": ["FollowPath"],
    "goal_checker_plugins": ["goal_checker"],
    "progress_checker_plugins": ["progress_checker"],
    "goal_checker.xy_goal_tolerance": 0.25,
    "goal_checker.yaw_goal_tolerance": 0.25,
    "FollowPath.plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
    "FollowPath.desired_linear_vel": 0.5,
    "FollowPath.lookahead_dist": 0.6,
    "FollowPath.approach_velocity_scaling_dist": 0.6,
    "FollowPath.rotate_to_heading_min_angle": 0.785,
    "FollowPath.stateful": True,
}
# What keeps a robot within 0.1 m of its path with no governor.
TIGHT = {
    "goal_checker.xy_goal_tolerance": 0.05,
    "FollowPath.lookahead_dist": 0.25,
    "FollowPath.rotate_to_heading_min_angle": 0.3,
}
ERROR_CODES = {
    "no such plugin": 100,
    "the last pose is stamped in the future": 102,
    "no pose near the robot": 103,
    "no progress": 105,
}


def place(stamped):
    return stamped.pose.position.x, stamped.pose.position.y


class FollowPathServer:
    def __init__(self, fleet, name, parameters=TIGHT, topic="cmd_vel"):
        self.fleet, self.name = fleet, name
        self.parameters = STOCK | parameters
        self.paths, self.failures = [], []
        self.goal = None
        self.is_slow_to_cancel = False
        self.time_allowance = 10
        self.obeys_speed_limit = True
        self.sees_marks = False
        self.clearings = 0
        self._speed_limit = 0.0
        self._ended = {}
        self.node = rclpy.create_node(
            "controller_server", namespace=name, context=fleet.ros.context
        )
        self.node.declare_parameters("", list(self.parameters.items()))
        self.node.set_parameters([rclpy.Parameter("use_sim_time", value=True)])
        self.node.create_subscription(SpeedLimit, "speed_limit", self._limit, 10)
        service = "local_costmap/clear_entirely_local_costmap"
        self.node.create_service(ClearEntireCostmap, service, self._clear)
        self._drive = self.node.create_publisher(Twist, topic, 1)
        self._server = ActionServer(
            self.node,
            FollowPath,
            "follow_path",
            self._execute,
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        fleet.ros.executor.add_node(self.node)
        fleet.on_step.append(self._step)

    def crash(self):
        """Vanishes without ending its goal."""
        self.fleet.on_step.remove(self._step)
        self._server.destroy()
        self.node.destroy_publisher(self._drive)

    def _limit(self, message):
        assert not message.percentage
        self._speed_limit = message.speed_limit if self.obeys_speed_limit else 0.0

    def _clear(self, _, response):
        self.sees_marks = False
        self.clearings += 1
        return response

    def _accept(self, goal):
        if self.goal:
            self._end("abort")
        else:
            self._anchor = (self.fleet.position(self.name), self.fleet.now)
        self.goal, self._ahead = goal, list(goal.request.path.poses)
        self._is_there = self._thinks_it_is_there = False
        self.paths.append((goal.request.path, self.fleet.position(self.name)))
        self._ended[id(goal)] = Future(executor=self.fleet.ros.executor)
        goal.execute()

    async def _execute(self, goal):
        error_code = await self._ended[id(goal)]
        del self._ended[id(goal)]
        return FollowPath.Result(error_code=error_code)

    def _end(self, how, error_code=0):
        getattr(self.goal, how)()
        self._ended[id(self.goal)].set_result(error_code)
        self.goal = None

    def _finish(self, how, failure=None):
        self.failures += [failure] if failure else []
        self._end(how, ERROR_CODES.get(failure, 0))
        self._drive.publish(Twist())

    def _names_a_plugin(self, kind):
        known, named = self.parameters[f"{kind}_plugins"], getattr(self.goal.request, f"{kind}_id")
        return named in known or (not named and len(known) == 1)

    def _step(self):
        if not self.goal:
            return
        *position, yaw = self.fleet.poses[self.name][-1]
        last = self._ahead[-1]
        if math.dist(position, self._anchor[0]) > 0.5:
            self._anchor = (position, self.fleet.now)
        xy_tolerance = self.parameters["goal_checker.xy_goal_tolerance"]
        self._is_there |= math.dist(position, place(last)) <= xy_tolerance
        final_turn = math.remainder(yaw_of(last.pose) - yaw, math.tau)
        faces_goal = abs(final_turn) <= self.parameters["goal_checker.yaw_goal_tolerance"]
        if not all(map(self._names_a_plugin, ("controller", "goal_checker", "progress_checker"))):
            self._finish("abort", "no such plugin")
        elif self.goal.is_cancel_requested and not self.is_slow_to_cancel:
            self._finish("canceled")
        elif seconds(last.header.stamp) > self.fleet.now:
            self._finish("abort", "the last pose is stamped in the future")
        elif self._is_there and faces_goal:
            self._finish("succeed")
        elif self.fleet.now - self._anchor[1] > self.time_allowance:
            self._finish("abort", "no progress")
        elif math.dist(position, place(self._ahead[0])) > HORIZON:
            self._finish("abort", "no pose near the robot")
        else:
            command = self._pursue(position, yaw, final_turn, xy_tolerance)
            self._drive.publish(Twist() if self.sees_marks else command)
            self.goal.publish_feedback(FollowPath.Feedback())

    def _pursue(self, position, yaw, final_turn, xy_tolerance):
        def distance(index):
            return math.dist(position, place(self._ahead[index]))

        def setting(name):
            return self.parameters[f"FollowPath.{name}"]

        while len(self._ahead) > 1 and distance(1) <= distance(0):
            del self._ahead[0]
        carrot = 0
        while distance(carrot) < setting("lookahead_dist") and carrot + 1 < len(self._ahead):
            if distance(carrot + 1) > HORIZON:
                break
            carrot += 1
        x, y = place(self._ahead[carrot])
        bearing = math.remainder(math.atan2(y - position[1], x - position[0]) - yaw, math.tau)
        is_near = min(distance(carrot), setting("lookahead_dist")) <= xy_tolerance
        self._thinks_it_is_there = is_near or (self._thinks_it_is_there and setting("stateful"))
        command = Twist()
        if self._thinks_it_is_there or abs(bearing) > setting("rotate_to_heading_min_angle"):
            turn = final_turn if self._thinks_it_is_there else bearing
            command.angular.z = math.copysign(min(1.0, math.sqrt(6.4 * abs(turn))), turn)
        else:
            speed = self._speed_limit or setting("desired_linear_vel")
            approach = speed * distance(-1) / setting("approach_velocity_scaling_dist")
            command.linear.x = min(speed, max(0.05, approach))
            command.angular.z = command.linear.x * 2 * math.sin(bearing) / distance(carrot)
        return command
