"""watchdog_node, between a played follower and a played drive."""

from driven_fleet import room, write_files
from geometry_msgs.msg import Twist, Vector3

MOVE = Twist(linear=Vector3(x=0.5))


def start_moving(ros):
    """Sends commands to move until the watchdog has missed one, and then falls silent."""
    files = write_files(ros.folder, room(8, 2), {"a": ((0.5, 1, 0), (7.5, 1))})
    watchdog = ros.start("watchdog_node", fleet=files["fleet"], command_timeout=0.05)
    commands = ros.publisher(Twist, "/a/cmd_vel")

    def is_missed():
        commands.publish(MOVE)
        ros.spin(0.3)
        return "a/cmd_vel has fallen silent" in watchdog.log()

    ros.wait_for(is_missed, "the watchdog to miss a command")
    return watchdog, commands


def test_a_drive_that_dds_finds_late_is_still_stopped(ros):
    start_moving(ros)
    ros.spin(0.5)
    heard = ros.subscribe(Twist, "/a/cmd_vel")
    assert ros.wait_for(lambda: heard, "a stop", 20)[0] == Twist()


def test_the_stops_end_when_the_follower_is_back(ros):
    _, commands = start_moving(ros)
    heard = ros.subscribe(Twist, "/a/cmd_vel")
    ros.wait_for(lambda: heard, "a stop", 20)

    def stays_quiet():
        commands.publish(MOVE)
        ros.spin(0.01)
        commands.publish(Twist())
        ros.spin(0.3)
        heard.clear()
        ros.spin(0.5)
        return not heard

    ros.wait_for(stays_quiet, "the stops to end", 20)


def test_its_own_stop_after_a_command_to_move_does_not_disarm_it(ros):
    watchdog, commands = start_moving(ros)
    heard = ros.subscribe(Twist, "/a/cmd_vel")
    own_stop = ros.wait_for(lambda: heard, "a stop", 20)[0]

    def is_missed_again():
        commands.publish(MOVE)
        ros.spin(0.01)
        commands.publish(own_stop)
        ros.spin(0.3)
        return watchdog.log().count("has fallen silent") > missed

    missed = watchdog.log().count("has fallen silent")
    ros.wait_for(is_missed_again, "the watchdog to miss another command", 20)
    heard.clear()
    assert ros.wait_for(lambda: heard, "a further stop", 20)[0] == Twist()
