"""What a follower tells an operator who reads its log."""

import fcntl
import os

import pytest
from driven_fleet import room, simulated
from geometry_msgs.msg import Twist, TwistStamped
from rcl_interfaces.msg import Log
from ros_session import LATCHED

INFO, WARN = 20, 30


def until_heard(ros, logs, level, text):
    def is_heard():
        return any(
            (log.name, log.level) == ("a.follower", level) and text in log.msg for log in logs
        )

    ros.wait_for(is_heard, f"{text!r} on /rosout at level {level}")


def test_an_order_to_stop_is_information_and_a_fault_is_a_warning(ros):
    logs = ros.subscribe(Log, "/rosout", LATCHED)
    fleet = simulated(ros, room(32, 3), {"a": ((1, 1.5, 0), (31, 1.5))}, real_time_factor=3)
    fleet.go()
    fleet.until(lambda: fleet.position("a")[0] > 2, "a to be under way")
    logs.clear()
    fleet.client.command("pause")
    until_heard(ros, logs, INFO, "standing still: the robot is paused")
    fleet.processes["planner"].kill()
    until_heard(ros, logs, WARN, "standing still: the planner does not answer")
    assert "no subscriber" not in fleet.processes["a"].log().partition("is paused")[2]


def test_setting_off_and_arriving_are_logged(ros):
    logs = ros.subscribe(Log, "/rosout", LATCHED)
    fleet = simulated(ros, room(4, 3), {"a": ((1, 1.5, 0), (3, 1.5))})
    fleet.go()
    fleet.until_arrived()
    ending = ["driving", "standing still: the robot is at the end of its grant"]

    def last_two():
        return [log.msg for log in logs if log.name == "a.follower"][-2:]

    ros.wait_for(lambda: last_two() == ending, "the arrival on /rosout")


@pytest.mark.parametrize("is_stamped", [False, True])
def test_a_follower_that_nobody_hears_says_what_is_missing(ros, is_stamped):
    logs = ros.subscribe(Log, "/rosout", LATCHED)
    ours, other = (TwistStamped, Twist) if is_stamped else (Twist, TwistStamped)
    remapped = ["-r", "cmd_vel:=/base/wheels"]
    ros.start("follower_node", *remapped, namespace="a", stamped_cmd_vel=is_stamped)
    until_heard(ros, logs, WARN, "standing still: TF has no transform")
    until_heard(ros, logs, WARN, f"no subscriber of the type geometry_msgs/msg/{ours.__name__},")
    assert not any("stamped_cmd_vel" in log.msg for log in logs)
    base = ros.node.create_subscription(other, "/base/wheels", lambda _: None, 1)
    until_heard(ros, logs, WARN, f"set stamped_cmd_vel to {str(not is_stamped).lower()}")
    ros.node.destroy_subscription(base)
    ros.subscribe(ours, "/base/wheels")
    until_heard(ros, logs, INFO, "cmd_vel has a subscriber now")


def test_a_console_that_takes_nothing_holds_up_no_robot_and_loses_no_line(ros, monkeypatch):
    pipe = ros.folder / "console"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDWR | os.O_NONBLOCK), "r+b", buffering=0) as console:
        console.write(b"\n" * fcntl.fcntl(console, fcntl.F_GETPIPE_SZ))
        fleet = simulated(ros, room(4, 3), {"a": ((1, 1.5, 0), (3, 1.5))})
        run, redirect = ros.run, ("sh", "-c", 'exec "$@" 2>"$0"', pipe)
        monkeypatch.setattr(ros, "run", lambda *command: run(*redirect, *command))
        fleet.go()
        fleet.until_arrived()
        text = bytearray()

        def has_all():
            text.extend(console.read() or b"")
            return b"following /a/grant" in text and b"a: arrived" in text

        ros.wait_for(has_all, "the lines that were held back")
