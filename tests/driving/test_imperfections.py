"""sim_node's imperfect localizers and bases."""

import numpy as np
import pytest
from driven_fleet import room, simulated
from fleet_client import seconds
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from tf2_msgs.msg import TFMessage

ALONE = {"a": ((1, 1.5, 0), (11, 1.5))}


def test_the_localizer_is_noisy_slow_late_and_doubled_while_the_truth_stays_exact(ros):
    fleet = simulated(ros, room(12, 3), ALONE)
    fleet.configure("sim", position_noise=0.02, pose_rate=5, pose_latency=0.2, doubling=0.5)
    truth, poses = (ros.subscribe(Odometry, f"/a/{t}") for t in ("ground_truth", "localization"))
    tf, ages = ros.subscribe(TFMessage, "/tf"), []

    def note_age():
        ages.extend(fleet.now - seconds(pose.header.stamp) for pose in poses[-1:])

    fleet.on_step.append(note_age)
    fleet.start("sim")
    ros.wait_for(lambda: len(poses) > 120 and len(tf) > 80 and truth and ages, "poses")
    assert {(each.pose.pose.position.x, each.pose.pose.position.y) for each in truth} == {(1, 1.5)}
    places = {seconds(each.header.stamp): each.pose.pose.position.x for each in poses}
    assert 0.013 < np.std(list(places.values())) < 0.027
    assert np.median(np.diff(sorted(places))) == pytest.approx(0.2)
    assert len(places) < 0.9 * len(poses)
    assert np.median(ages) > 0.2
    on_tf = {each.transform.translation.x for message in tf for each in message.transforms}
    assert len(on_tf & set(places.values())) > 20

    fleet.tell("a/pose_offset", Vector3(x=2.0))
    ros.wait_for(lambda: poses[-1].pose.pose.position.x > 2.8, "the jump")
    assert fleet.position("a") == (1, 1.5)


@pytest.mark.parametrize(("setting", "seconds"), [({}, 0.5), ({"command_persistence": 3}, 3)])
def test_a_base_keeps_its_last_command(ros, setting, seconds):
    fleet = simulated(ros, room(12, 3), ALONE)
    fleet.configure("sim", lockstep=False, **setting)
    fleet.start("sim")
    fleet.run_for(1)
    fleet.tell("a/cmd_vel", Twist(linear=Vector3(x=0.5)))
    fleet.until(lambda: fleet.position("a")[0] > 1.1, "a to move")
    fleet.until_still("a")
    assert fleet.position("a")[0] - 1 == pytest.approx(0.5 * seconds, abs=0.03)


def test_an_imperfection_out_of_range_is_refused_by_name(ros):
    fleet = simulated(ros, room(12, 3), ALONE)
    fleet.configure("sim", wheel_slip=5)
    fleet.start("sim")
    assert fleet.processes["sim"].wait() == 2
    assert "wheel_slip" in fleet.processes["sim"].log()
