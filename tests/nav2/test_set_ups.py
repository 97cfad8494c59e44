"""Nav2's own controller server, set up in other ways than the shipped one."""

import pytest
from follow_path_server import TIGHT
from nav2_fleet import PLUGINS, Nav2Fleet, installed

TYPES = {"rpp": "RegulatedPurePursuitController", "mppi": "MPPIController"}
TOLERANCE = {"goal_checker.xy_goal_tolerance": 0.05}


def with_defaults(ros, controller, scenario, speed, topic, parameters):
    """A fleet whose servers have Nav2's own defaults, but for `parameters`."""
    installed(PLUGINS[controller])
    fleet = Nav2Fleet(ros, scenario, speed)
    fleet.file = ros.folder / "defaults.yaml"
    fleet.file.write_text(f"""
        /**/controller_server:
          ros__parameters:
            FollowPath.plugin: {PLUGINS[controller]}::{TYPES[controller]}
        /**/local_costmap/local_costmap:
          ros__parameters:
            rolling_window: true
            plugins: [inflation_layer]
            inflation_layer.plugin: nav2_costmap_2d::InflationLayer
        """)
    fleet.govern()
    if topic == "cmd_vel":
        fleet.configure(*fleet.poses, controller_cmd_vel_topic="")
    for name in fleet.poses:
        fleet.start_server(name, topic, **parameters)
    return fleet


@pytest.mark.parametrize(
    ("controller", "own"), [("rpp", "FollowPath.stateful"), ("mppi", "FollowPath.vx_min")]
)
def test_the_defaults_are_named_and_following_the_advice_is_enough(ros, controller, own):
    fleet = with_defaults(ros, controller, "door", 0.5, "cmd_vel_nav", {})
    fleet.start()
    fleet.until_logged("west", own)
    advice = fleet.logged("Nav2's .* Set it to")
    settings = {line.split("Nav2's ")[1].split()[0]: line.split()[-1] for line in advice}
    assert settings.keys() == {own, "goal_checker.xy_goal_tolerance"}
    values = {name: text != "false" and float(text) for name, text in settings.items()}
    for name, server in list(fleet.servers.items()):
        server.stop()
        fleet.start_server(name, **values)
    fleet.until_logged("west", "Nav2's parameters suit the follower")
    fleet.set_off()
    fleet.finish()


def test_a_fast_controller_with_two_progress_checkers(ros):
    checkers = {f"{name}.plugin": "nav2_controller::SimpleProgressChecker" for name in ("p", "q")}
    parameters = {"progress_checker_plugins": ["p", "q"], "FollowPath.desired_linear_vel": 3.0}
    fleet = with_defaults(
        ros, "rpp", "crossing", 1.0, "cmd_vel_nav", TOLERANCE | checkers | parameters
    )
    fleet.go()
    fleet.finish()


def test_stamped_commands_go_through_the_governor(ros):
    fleet = Nav2Fleet(ros, "door")
    fleet.use_nav2("rpp", enable_stamped_cmd_vel=True)
    fleet.configure("sim", *fleet.poses, stamped_cmd_vel=True)
    fleet.go()
    fleet.finish()
    assert fleet.logged("ERROR|WARN.*Nav2") == []


@pytest.mark.parametrize(("planned", "set_to"), [(1.0, 1.0), (0.3, 0.5)])
def test_a_server_that_commands_the_base_is_slowed_and_told_what_it_lacks(ros, planned, set_to):
    parameters = TIGHT | {"FollowPath.desired_linear_vel": set_to}
    fleet = with_defaults(ros, "rpp", "crossing", planned, "cmd_vel", parameters)
    fleet.go()
    fleet.finish()
    assert fleet.logged("Set controller_cmd_vel_topic")
