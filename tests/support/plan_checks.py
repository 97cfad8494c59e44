"""Maps for the tests, and checks of published paths that share no code with the planner."""

import itertools
import math

import numpy as np
from fleet_client import grid, seconds, yaw_of

from aa_sipp_fleet.msg import RobotPlan

# Positions are exact, but stamps have nanoseconds and floats of ROS time somewhat less.
SLACK = 1e-5


def room(width, height, *walls, resolution=0.1, origin=(0, 0)):
    """A map of width x height metres with the boxes (x0, y0, x1, y1) blocked."""
    pixels = np.full((round(height / resolution), round(width / resolution)), ".")
    for box in walls:
        x0, y0, x1, y1 = (round(value / resolution) for value in box)
        pixels[y0:y1, x0:x1] = "#"
    return grid(["".join(row) for row in pixels[::-1]], resolution, origin)


def track(path):
    """The rows (ROS time, x, y) of a timed path."""
    return np.array(
        [(seconds(p.header.stamp), p.pose.position.x, p.pose.position.y) for p in path.poses]
    )


def positions(path, times):
    t, x, y = track(path).T
    return np.column_stack([np.interp(times, t, x), np.interp(times, t, y)])


def length(path):
    return np.linalg.norm(np.diff(track(path)[:, 1:], axis=0), axis=1).sum()


def least_distance(a, b, since=0.0):
    """The least distance between two timed paths from a ROS time on, exactly."""
    times = np.unique(np.concatenate([track(a)[:, 0], track(b)[:, 0]]).clip(min=since))
    times = np.append(times, times[-1] + 1)
    apart = positions(a, times) - positions(b, times)
    start, step = apart[:-1], np.diff(apart, axis=0)
    along = -(start * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-30)
    return np.linalg.norm(start + along.clip(0, 1)[:, None] * step, axis=1).min()


def wall_distance(path, occupancy, reach=1.5):
    """The least distance, up to `reach`, from a path to a blocked pixel or the map's edge."""
    info = occupancy.info
    size, yaw = info.resolution, yaw_of(info.origin)
    turn = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    corners = (track(path)[:, 1:] - (info.origin.position.x, info.origin.position.y)) @ turn
    legs = [
        np.linspace(a, b, 2 + int(50 * math.dist(a, b))) for a, b in itertools.pairwise(corners)
    ]
    values = np.asarray(occupancy.data).reshape(info.height, info.width)
    blocked = np.pad((values < 0) | (values >= 65), 1, constant_values=True)
    least = reach
    for point in np.concatenate([corners, *legs]):
        low = ((point - reach) / size + 1).astype(int).clip(min=0)
        high = ((point + reach) / size + 2).astype(int)
        centres = (np.argwhere(blocked[low[1] : high[1], low[0] : high[0]].T) + low - 0.5) * size
        gaps = (abs(centres - point) - size / 2).clip(min=0)
        least = np.linalg.norm(gaps, axis=1).min(initial=least)
    return least


def assert_safe(robots, occupancy, margin=0.0, since=0.0):
    """No robot is too fast, and none comes too near another or, if it is planned, a wall."""
    for robot in robots:
        steps = np.diff(track(robot.path), axis=0)
        assert (np.linalg.norm(steps[:, 1:], axis=1) <= robot.max_speed * steps[:, 0] + SLACK).all()
        if robot.status == RobotPlan.PLANNED:
            assert wall_distance(robot.path, occupancy) >= robot.radius + margin - SLACK, robot.name
    for a, b in itertools.combinations(robots, 2):
        apart = a.radius + b.radius + 2 * margin
        assert least_distance(a.path, b.path, since) >= apart - SLACK, (a.name, b.name)


def assert_solves(plan, goals, occupancy, margin=0.0):
    """The plan is safe, and takes each robot from its exact start to its exact goal."""
    assert plan.solved, plan.message
    assert [robot.name for robot in plan.robots] == [wish.name for wish in goals]
    for robot, wish in zip(plan.robots, goals, strict=True):
        assert robot.status == RobotPlan.PLANNED
        points = track(robot.path)[:, 1:]
        assert math.dist(points[-1], (wish.goal.position.x, wish.goal.position.y)) < 1e-9
        if wish.use_start:
            assert math.dist(points[0], (wish.start.position.x, wish.start.position.y)) < 1e-9
    assert_safe(plan.robots, occupancy, margin)


def by_name(plan):
    return {robot.name: robot for robot in plan.robots}
