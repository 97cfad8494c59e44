"""What the launch files start, and the files themselves wherever `ros2` is installed."""

import fleet_setup
import numpy as np
import pytest
import yaml
from driven_fleet import WatchedFleet, arguments, room, write_files
from fleet_client import FleetClient, goal
from fleet_setup import FLEET_ARGUMENTS, GAZEBO_ARGUMENTS, SCENARIOS, SIM_ARGUMENTS, SetupError
from geometry_msgs.msg import Twist
from launching import launch, needs_nav2, needs_ros2
from nav_msgs.msg import OccupancyGrid, Odometry
from plan_checks import assert_safe
from plan_checks import room as grid_room
from played_follower import StandingRobot
from ros_session import LATCHED

from aa_sipp_fleet.msg import RobotState

DOOR_MAP, DOOR_FLEET = SCENARIOS["door"]


def test_real_robots_get_a_follower_each_and_keep_their_own_settings():
    programs = fleet_setup.fleet(arguments(FLEET_ARGUMENTS, fleet=DOOR_FLEET, namespace="lab"))
    followers = {p.namespace: p.parameters for p in programs if p.name == "follower"}
    expected = {"radius": 0.22, "use_sim_time": False}
    assert followers == {"/lab/west": expected, "/lab/east": expected}


def test_followers_get_the_accelerations_of_the_fleet_file_below_the_parameter_files(tmp_path):
    file = tmp_path / "fleet.yaml"
    file.write_text("robots: [{name: a, max_acceleration: 1.5}, {name: b}]")
    programs = fleet_setup.fleet(arguments(FLEET_ARGUMENTS, fleet=file))
    a, b = (program for program in programs if program.name == "follower")
    assert "follower:max_acceleration:=1.5" in a.arguments
    assert "acceleration" not in f"{a.parameters} {b.arguments}"
    shipped = yaml.safe_load((fleet_setup.CONFIG / "driving.yaml").read_text())
    assert "max_acceleration" not in shipped["follower"]["ros__parameters"]


def test_the_planner_waits_for_a_speed_mask_from_a_file_or_a_topic():
    def start(**given):
        return fleet_setup.fleet(arguments(FLEET_ARGUMENTS, fleet=DOOR_FLEET, **given))[:2]

    planner, files = start(speed_mask=DOOR_MAP)
    assert planner.parameters["wait_for_speed_mask"]
    assert files.parameters["speed_mask"] == str(DOOR_MAP)
    planner, _ = start(speed_topic="/tb1/speed_filter_mask")
    assert planner.parameters["wait_for_speed_mask"]
    assert "speed_mask:=/tb1/speed_filter_mask" in planner.arguments
    with pytest.raises(SetupError, match="not both"):
        start(speed_mask=DOOR_MAP, speed_topic="mask")


def test_the_planner_can_start_alone():
    given = arguments(FLEET_ARGUMENTS, fleet=DOOR_FLEET, followers=False, send_goals=False)
    assert [program.name for program in fleet_setup.fleet(given)] == ["planner"]


@pytest.mark.parametrize("headless", [False, True])
def test_gazebo_gets_its_world_and_its_window(tmp_path, headless):
    folder = tmp_path / "it's $(a) folder"
    given = arguments(GAZEBO_ARGUMENTS, headless=headless, real_time_factor=0.5)
    commands = [p.arguments for p in fleet_setup.gazebo(given, folder) if p.executable == "gz"]
    server = ["sim", "-s", "-r", "-z", "100", str(folder / "world.sdf")]
    assert commands == ([server] if headless else [server, ["sim", "-g"]])
    assert (folder / "world.sdf").is_file()


def test_an_imperfection_that_is_not_given_is_left_to_the_parameter_file():
    given = arguments(SIM_ARGUMENTS, position_noise=0.02, noise_seed=3)
    [sim] = [program.parameters for program in fleet_setup.sim(given) if program.name == "sim"]
    assert (sim["position_noise"], sim["noise_seed"]) == (0.02, 3) and "yaw_noise" not in sim


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"scenario": "moon"}, "warehouse"),
        ({"map": DOOR_MAP}, "fleet:="),
        ({"params_file": "missing.yaml"}, "missing.yaml"),
        ({"fleet": DOOR_MAP}, "door.yaml"),
        ({"send_goals": "perhaps"}, "send_goals"),
        ({"delay_seed": "1.5"}, "delay_seed"),
        ({"pose_latency": "late"}, "pose_latency"),
        ({"controller": "dwb"}, "rpp"),
    ],
)
def test_a_bad_argument_is_named(given, named):
    with pytest.raises(SetupError, match=named):
        fleet_setup.sim(arguments(SIM_ARGUMENTS, **given))


@needs_ros2
@pytest.mark.parametrize("name", ["fleet", "sim", "gazebo"])
def test_ros2_launch_loads(ros, name):
    process = launch(ros, f"{name}.launch.py", "--show-args")
    assert process.wait() == 0
    assert "params_file" in process.log()


@needs_ros2
def test_sim_launch_drives_the_lab_in_a_namespace(ros):
    fleet = WatchedFleet(ros, SCENARIOS["lab"][1], "lab", truth="true_poses")
    process = launch(ros, "sim.launch.py", namespace="lab", real_time_factor=4)
    fleet.until_arrived(within=300)
    fleet.assert_no_contact()
    assert process.stop() == 0
    assert "ERROR" not in process.log()


@needs_ros2
def test_sim_launch_takes_odd_robot_names(ros):
    names = ["N", "7", "1e3", "my bot", 'é: "x"', "floor/a"]
    errands = {name: ((i + 0.5, 0.5), (i + 0.5, 1.5)) for i, name in enumerate(names)}
    client = FleetClient(ros)
    launch(ros, "sim.launch.py", **write_files(ros.folder, room(6, 2), errands), real_time_factor=3)
    client.wait_until(RobotState.ARRIVED, *names, timeout=300)


@needs_ros2
def test_fleet_launch_drives_robots_that_it_did_not_start(ros):
    errands = {"a": ((0.5, 0.5, 0), (2.5, 0.5)), "b": ((2.5, 1.5, 3.14), (0.5, 1.5))}
    files = write_files(ros.folder, room(3, 2), errands)
    settings = {"follower": {"ros__parameters": {"tf_layout": "shared", "stamped_cmd_vel": True}}}
    (ros.folder / "robots.yaml").write_text(yaml.safe_dump(settings))
    fleet = WatchedFleet(ros, files["fleet"])
    ros.start("sim_node", fleet=files["fleet"], stamped_cmd_vel=True)
    parameters = ros.folder / "robots.yaml"
    process = launch(ros, "fleet.launch.py", **files, params_file=parameters, use_sim_time=True)
    fleet.until_arrived()
    fleet.assert_no_contact()
    assert process.stop() == 0


@needs_ros2
def test_sim_launch_drives_eight_noisy_late_robots_through_an_office(ros):
    office = ["....#....#....", "..............", "....#....#....", "##.####.###.##"]
    west = [(0.6, 0.6), (3.0, 2.5), (0.6, 7.4), (3.0, 5.5)]
    east = [(14 - x, 8 - y) for x, y in west]
    errands = {f"r{i}": trip for i, trip in enumerate(zip(west + east, east + west, strict=True))}
    files = write_files(ros.folder, office + office[::-1], errands)
    fleet = WatchedFleet(ros, files["fleet"], truth="true_poses")
    seen = ros.subscribe(Odometry, "/r0/localization")
    faults = {"position_noise": 0.02, "yaw_noise": 0.02, "pose_latency": 0.1, "delay_seed": 1}
    launch(ros, "sim.launch.py", **files, **faults, real_time_factor=4)
    fleet.until_arrived(within=400)
    fleet.assert_no_contact()
    fleet.until_still("r0")
    fleet.run_for(4)
    assert np.std([each.pose.pose.position.x for each in seen[-60:]]) > 0.01, "there was no noise"


@needs_ros2
def test_fleet_launch_gives_a_lone_planner_its_roster_and_the_topics_of_nav2(ros):
    roster = ros.folder / "fleet.yaml"
    roster.write_text("robots: [{name: a, radius: 0.3, max_speed: 0.3, max_turn_rate: 1.0}]")
    topics = {"map_topic": "/a/map", "keepout_topic": "/a/filter_mask"}
    launch(ros, "fleet.launch.py", fleet=roster, followers=False, send_goals=False, **topics)
    fleet, mask = FleetClient(ros), grid_room(10, 10, (4, 3, 6, 7))
    ros.publisher(OccupancyGrid, "/a/map", LATCHED).publish(grid_room(10, 10))
    ros.publisher(OccupancyGrid, "/a/filter_mask", LATCHED).publish(mask)
    StandingRobot(ros, "a", 1, 5)
    fleet.wait_until(RobotState.IDLE, "a")
    plan = fleet.plan(goal("a", None, (9, 5)))
    [robot] = plan.robots
    assert plan.solved and (robot.radius, robot.max_speed, robot.max_turn_rate) == (0.3, 0.3, 1.0)
    assert_safe(plan.robots, mask, margin=0.1)


@needs_ros2
@needs_nav2
def test_sim_launch_drives_with_nav2_in_a_namespace(ros):
    fleet = WatchedFleet(ros, DOOR_FLEET, "lab", truth="true_poses")
    commands = ros.subscribe(Twist, "/lab/west/cmd_vel_nav")
    launch(ros, "sim.launch.py", scenario="door", controller="rpp", namespace="lab")
    fleet.until_arrived()
    fleet.assert_no_contact()
    assert any(command.linear.x > 0.3 for command in commands)


def test_the_goals_of_the_fleet_file_are_not_sent_to_robots_that_have_work(tmp_path):
    def sends_goals(**given):
        programs = fleet_setup.sim(arguments(fleet_setup.SIM_ARGUMENTS, **given))
        return "fleet" in next(p for p in programs if p.name == "file_publisher").parameters

    tasks, state = fleet_setup.CONFIG / "lab" / "tasks.yaml", tmp_path / "state.db"
    assert sends_goals() and sends_goals(state_file=state)
    state.touch()
    assert not sends_goals(tasks=tasks) and not sends_goals(state_file=state)
    assert sends_goals(tasks=tasks, send_goals=True)


@needs_ros2
def test_sim_launch_works_off_a_tasks_file_once(ros):
    fleet = WatchedFleet(ros, SCENARIOS["lab"][1], truth="true_poses")
    tasks = fleet_setup.CONFIG / "lab" / "tasks.yaml"
    files = {"tasks": tasks, "state_file": ros.folder / "lab.db"}
    process = launch(ros, "sim.launch.py", **files, real_time_factor=8)
    fleet.until(lambda: process.log().count('" done by') == 6, "the six tasks", 400)
    fleet.assert_no_contact()
    assert process.stop() == 0 and "ERROR" not in process.log()
    again = launch(ros, "sim.launch.py", **files)
    ros.wait_for(lambda: "6 tasks of the tasks file are in the state" in again.log(), "the restart")
