"""Moving obstacles on their topic."""

import math

from fleet_client import goal, pose
from geometry_msgs.msg import PoseStamped
from plan_checks import SLACK, least_distance, room
from sim_clock import stamp

from aa_sipp_fleet.msg import MovingObstacle, MovingObstacles

OPEN = room(10, 10)
ACROSS = goal("a", (1, 5), (9, 5))


def person(*waypoints, radius=0.3):
    obstacle = MovingObstacle(name="person", radius=radius, margin=0.2)
    for time, x, y in waypoints:
        obstacle.path.poses.append(PoseStamped(pose=pose(x, y)))
        obstacle.path.poses[-1].header.stamp = stamp(time)
    return obstacle


CROSSING = person((100, 5, 1), (116, 5, 9))
CLEAR = 0.22 + 0.3 + 0.2 - SLACK


def publish(fleet, *obstacles):
    fleet.latch("moving_obstacles", MovingObstacles(obstacles=list(obstacles)))
    names = [obstacle.name for obstacle in obstacles]
    fleet.session.wait_for(lambda: fleet.states[-1].obstacles == names, "the obstacles")


def test_a_plan_avoids_a_known_obstacle_until_it_is_cleared(frozen_planner):
    fleet = frozen_planner(OPEN)
    publish(fleet, CROSSING)
    plan = fleet.plan(ACROSS)
    assert plan.solved and least_distance(plan.robots[0].path, CROSSING.path) >= CLEAR
    publish(fleet)
    assert least_distance(fleet.plan(ACROSS).robots[0].path, CROSSING.path) < 0.5


def test_a_new_obstacle_replans_the_robot_in_its_way(frozen_planner):
    fleet = frozen_planner(OPEN)
    assert least_distance(fleet.plan(ACROSS).robots[0].path, CROSSING.path) < 0.5
    publish(fleet, CROSSING)
    plan = fleet.answer("")
    assert plan.solved and least_distance(plan.robots[0].path, CROSSING.path) >= CLEAR


def test_an_unstamped_pose_is_a_standing_obstacle_in_wall_time(planner):
    fleet = planner(OPEN)
    standing = person((0, 5, 5))
    publish(fleet, standing)
    plan = fleet.plan(ACROSS)
    assert plan.solved and least_distance(plan.robots[0].path, standing.path) >= CLEAR


def test_bad_obstacles_are_refused_and_the_last_good_ones_stay(ros, frozen_planner):
    fleet = frozen_planner(OPEN)
    publish(fleet, CROSSING)
    elsewhere = person((100, 1, 1))
    elsewhere.path.poses[0].header.frame_id = "odom"
    for obstacle, cause in [
        (person(), "at least one waypoint"),
        (person((100, 1, 1), radius=math.nan), "radius"),
        (person((101, 1, 1), (100, 2, 2)), "earlier"),
        (person((100, 1, 1), (100, 2, 2)), "no time"),
        (elsewhere, '"odom"'),
    ]:
        fleet.latch("moving_obstacles", MovingObstacles(obstacles=[obstacle]))
        ros.wait_for(lambda cause=cause: cause in fleet.process.log(), f"a refusal with {cause}")
    assert least_distance(fleet.plan(ACROSS).robots[0].path, CROSSING.path) >= CLEAR
