"""A client of planner_node: builds its messages, sends them and collects what comes back."""

import itertools
import math
from array import array
from collections.abc import Sequence
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose
from nav_msgs.msg import OccupancyGrid
from ros_session import LATCHED, Session

from aa_sipp_fleet.msg import FleetGoals, FleetPlan, FleetState, RobotGoal, RobotState
from aa_sipp_fleet.srv import FleetCommand

Place = Sequence[float]


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def pose(x: float, y: float, yaw: float = 0.0) -> Pose:
    message = Pose()
    message.position.x, message.position.y = float(x), float(y)
    message.orientation.z, message.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


def yaw_of(message: Pose) -> float:
    return 2 * math.atan2(message.orientation.z, message.orientation.w)


def goal(name: str, start: Place | None, end: Place, **limits: float) -> RobotGoal:
    """An errand between places (x, y) or (x, y, yaw). With no start, from where the robot is."""
    message = RobotGoal(name=name, goal=pose(*end), use_goal_heading=len(end) > 2)
    if start is not None:
        message.use_start, message.start = True, pose(*start)
    for field, value in limits.items():
        setattr(message, field, float(value))
    return message


def grid(rows: Sequence[str], resolution: float = 1.0, origin: Place = (0, 0)) -> OccupancyGrid:
    """A map drawn as text, top row first: `.` is free, `#` occupied and `?` unknown."""
    message = OccupancyGrid()
    message.header.frame_id = "map"
    message.info.resolution = float(resolution)
    message.info.width, message.info.height = len(rows[0]), len(rows)
    message.info.origin = pose(*origin)
    values = bytes.maketrans(b".#?", bytes([0, 100, 255]))
    message.data = array("b", "".join(reversed(rows)).encode().translate(values))
    return message


class FleetClient:
    """The topics of one planner."""

    def __init__(self, session: Session, namespace: str = "") -> None:
        self.session = session
        self.prefix = f"/{namespace}/" if namespace else "/"
        self.plans = session.subscribe(FleetPlan, self.prefix + "fleet_plan", LATCHED)
        self.states = session.subscribe(FleetState, self.prefix + "fleet_state", LATCHED)
        self.goals = session.publisher(FleetGoals, self.prefix + "fleet_goals")
        self._publishers: dict[str, Any] = {}
        self._numbers = itertools.count(1)

    def wait_until_up(self) -> None:
        self.session.wait_for(
            lambda: self.states and self.goals.get_subscription_count(), "the planner"
        )

    def latch(self, topic: str, message: object) -> None:
        if topic not in self._publishers:
            publisher = self.session.publisher(type(message), self.prefix + topic, LATCHED)
            self._publishers[topic] = publisher
        self._publishers[topic].publish(message)

    def set_map(self, message: OccupancyGrid) -> None:
        """Publishes a map, and waits until the planner has one."""
        self.latch("map", message)
        self.session.wait_for(lambda: self.states and self.states[-1].has_map, "the map to arrive")

    def send(self, *robots: RobotGoal, frame: str = "map") -> str:
        """Sends a request and returns its id."""
        message = FleetGoals(request_id=f"request-{next(self._numbers)}", robots=list(robots))
        message.header.frame_id = frame
        self.wait_until_up()
        self.goals.publish(message)
        return message.request_id

    def answer(self, request_id: str, timeout: float = 60) -> FleetPlan:
        def find() -> FleetPlan | None:
            return next((p for p in reversed(self.plans) if p.request_id == request_id), None)

        return self.session.wait_for(find, f"the answer to {request_id}", timeout)

    def plan(self, *robots: RobotGoal, frame: str = "map") -> FleetPlan:
        return self.answer(self.send(*robots, frame=frame))

    def command(self, command: str, *robots: str) -> FleetCommand.Response:
        name = self.prefix + "fleet_command"
        return self.session.call(FleetCommand, name, command=command, robots=list(robots))

    def robots(self) -> dict[str, RobotState]:
        """The newest state of each robot."""
        return {robot.name: robot for robot in self.states[-1].robots} if self.states else {}

    def wait_until(self, activity: int, *names: str, timeout: float = 60) -> None:
        """Waits until all the robots named are doing `activity`, a constant of RobotState."""

        def reached() -> bool:
            robots = self.robots()
            return all(name in robots and robots[name].activity == activity for name in names)

        self.session.wait_for(reached, f"activity {activity} of {', '.join(names)}", timeout)
