"""Clearance and tracking error of true poses. Shares no code with the planner."""

import itertools
import math

import numpy as np
from fleet_client import yaw_of


def distances_to_segments(points, starts, ends):
    """The distance of each point from its segment. The arrays broadcast."""
    along = ends - starts
    squared = np.maximum((along**2).sum(-1), 1e-18)
    fraction = np.clip(((points - starts) * along).sum(-1) / squared, 0, 1)
    return np.linalg.norm(starts + along * fraction[..., None] - points, axis=-1)


def robot_clearance(tracks, radii):
    """The least gap between two discs that move in straight lines between common samples."""

    def gap(a, b):
        apart = tracks[a] - tracks[b]
        nearest = distances_to_segments(np.zeros(2), apart[:-1], apart[1:]).min()
        return nearest - radii[a] - radii[b]

    return min(itertools.starmap(gap, itertools.combinations(tracks, 2)), default=math.inf)


def wall_clearance(tracks, radii, grid):
    """The least gap between a disc and a blocked pixel of an OccupancyGrid, or its edge."""
    info, origin = grid.info, grid.info.origin
    data = np.asarray(grid.data).reshape(info.height, info.width)
    blocked = np.pad((data < 0) | (data >= 65), 1, constant_values=True)
    centres = (np.argwhere(blocked)[:, ::-1] - 0.5) * info.resolution
    cos, sin = math.cos(yaw_of(origin)), math.sin(yaw_of(origin))

    def gap(name):
        places = np.unique(tracks[name].round(4), axis=0) - [origin.position.x, origin.position.y]
        local = places @ np.array([[cos, -sin], [sin, cos]])
        outside = (np.maximum(abs(centres - point) - info.resolution / 2, 0) for point in local)
        return min(np.hypot(*each.T).min() for each in outside) - radii[name]

    return min(map(gap, tracks))


def tracking_error(track, paths):
    """How far a track ever is from the nearest of its robot's planned paths."""
    corners = [[(p.pose.position.x, p.pose.position.y) for p in path.poses] for path in paths]
    segments = np.array([pair for each in corners for pair in itertools.pairwise(each + each[-1:])])
    return distances_to_segments(track[:, None], segments[:, 0], segments[:, 1]).min(1).max()
