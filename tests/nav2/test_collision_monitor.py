"""Nav2's collision monitor after the cmd_vel follower, as config/nav2 sets it up."""

import math

from laser import Lasers
from nav2_fleet import FILES, Nav2Fleet, installed

PACKAGE = "nav2_collision_monitor"


def monitored(ros, scenario):
    installed(PACKAGE)
    fleet, file = Nav2Fleet(ros, scenario, braking=1.0), FILES / "collision_monitor.yaml"
    fleet.lasers = Lasers(fleet)
    for name in fleet.poses:
        frames = {"base_frame_id": f"{name}/base_link", "odom_frame_id": "map"}
        fleet.use_file(name, file)
        fleet.start_nav2(
            name, PACKAGE, "collision_monitor", file, {"/**/collision_monitor": frames}
        )
    return fleet


def test_walls_and_other_robots_do_not_stop_a_robot(ros):
    fleet = monitored(ros, "door")
    fleet.go()
    fleet.finish()


def test_a_robot_waits_for_a_person_who_steps_into_its_way(ros):
    fleet = monitored(ros, "crossing")
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 5, "a to pass the crossing")
    x, y = fleet.position("a")
    *centre, radius = person = (x + 1.0, y, 0.15)
    fleet.lasers.discs.append(person)
    fleet.run_for(20)
    gap = min(math.dist(pose[:2], centre) for pose in fleet.poses["a"]) - radius - fleet.radii["a"]
    print(f"\nRESULT {gap:.3f} m from the person")
    assert 0 < gap < 0.5
    fleet.lasers.discs.clear()
    fleet.finish()
