"""A laser for each simulated robot. It sees the map, the other robots and unannounced discs."""

import math
from array import array

import numpy as np
from fleet_client import yaw_of
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from sensor_msgs.msg import LaserScan

BEAMS = np.linspace(-math.pi, math.pi, 240, endpoint=False)
STEPS = np.arange(0.1, 4.0, 0.025)
PERIOD = 0.1


class Lasers:
    def __init__(self, fleet):
        self.fleet, self.last = fleet, 0.0
        # Each is (x, y, radius).
        self.discs = []
        # What a beam gives that hits nothing. Many drivers give NaN, which clears no mark.
        self.no_echo = math.inf
        self.is_silent = False
        self.topics = {
            name: fleet.ros.publisher(LaserScan, f"/{name}/scan", qos_profile_sensor_data)
            for name in fleet.poses
        }
        fleet.on_step.append(self._scan)

    def _scan(self):
        fleet = self.fleet
        if self.is_silent or not fleet.maps or fleet.now < self.last + 0.9 * PERIOD:
            return
        self.last = fleet.now
        robots = {n: (*poses[-1][:2], fleet.radii[n]) for n, poses in fleet.poses.items()}
        for name, topic in self.topics.items():
            x, y, yaw = fleet.poses[name][-1]
            rays = np.stack([np.cos(BEAMS + yaw), np.sin(BEAMS + yaw)], axis=1)
            ranges = walls(fleet.maps[-1], (x, y), rays)
            for *centre, radius in [*self.discs, *(d for n, d in robots.items() if n != name)]:
                ranges = np.minimum(ranges, disc(np.subtract(centre, (x, y)), radius, rays))
            ranges[np.isinf(ranges)] = self.no_echo
            scan = LaserScan(angle_min=BEAMS[0], angle_max=BEAMS[-1], range_max=STEPS[-1])
            scan.angle_increment, scan.ranges = BEAMS[1] - BEAMS[0], array("f", ranges)
            scan.header.frame_id = f"{name}/base_link"
            scan.header.stamp = Time(nanoseconds=round(fleet.now * 1e3) * 10**6).to_msg()
            topic.publish(scan)


def walls(grid, place, rays):
    """The distance along each ray to the first occupied pixel of a map that is not rotated."""
    info = grid.info
    assert yaw_of(info.origin) == 0
    corner = np.subtract(place, (info.origin.position.x, info.origin.position.y))
    columns, rows = (
        np.floor((corner[axis] + np.outer(rays[:, axis], STEPS)) / info.resolution).astype(int)
        for axis in (0, 1)
    )
    is_inside = (columns >= 0) & (columns < info.width) & (rows >= 0) & (rows < info.height)
    hits = is_inside & (np.asarray(grid.data).take(rows * info.width + columns, mode="clip") >= 65)
    return np.where(hits.any(1), STEPS[hits.argmax(1)], np.inf)


def disc(centre, radius, rays):
    along = rays @ centre
    inside = radius**2 - centre @ centre + along**2
    return np.where((inside >= 0) & (along > 0), along - np.sqrt(abs(inside)), np.inf)
