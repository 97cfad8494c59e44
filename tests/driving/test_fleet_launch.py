"""What the launch files start, and the files themselves wherever `ros2` is installed."""

import shlex
import shutil

import fleet_setup
import pytest
import yaml
from driven_fleet import WatchedFleet, arguments, room, write_files
from fleet_client import FleetClient
from fleet_setup import FLEET_ARGUMENTS, GAZEBO_ARGUMENTS, SCENARIOS, SIM_ARGUMENTS, SetupError

from aa_sipp_fleet.msg import RobotState

needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2 is not installed")
DOOR_MAP, DOOR_FLEET = SCENARIOS["door"]


def launch(ros, file, *options, **given):
    words = [f"{name}:={value}" for name, value in given.items()]
    return ros.run("ros2", "launch", "aa_sipp_fleet", file, *options, *words)


def test_real_robots_get_a_follower_each_and_keep_their_own_settings():
    programs = fleet_setup.fleet(arguments(FLEET_ARGUMENTS, fleet=DOOR_FLEET, namespace="lab"))
    followers = {p.namespace: p.parameters for p in programs if p.name == "follower"}
    expected = {"radius": 0.22, "use_sim_time": False}
    assert followers == {"/lab/west": expected, "/lab/east": expected}


def test_the_planner_can_start_alone():
    given = arguments(FLEET_ARGUMENTS, fleet=DOOR_FLEET, followers=False, send_goals=False)
    assert [program.name for program in fleet_setup.fleet(given)] == ["planner"]


@pytest.mark.parametrize(("headless", "rviz"), [(False, True), (True, False)])
def test_gazebo_gets_its_world_and_windows(tmp_path, headless, rviz):
    folder = tmp_path / "it's $(a) folder"
    given = arguments(GAZEBO_ARGUMENTS, headless=headless, rviz=rviz)
    gz_args, programs = fleet_setup.gazebo(given, folder)
    assert shlex.split(gz_args) == ["-r", *["-s"] * headless, str(folder / "world.sdf")]
    assert (folder / "world.sdf").is_file()
    others = [program.package for program in programs if program.package != "aa_sipp_fleet"]
    assert others == ["ros_gz_bridge", *["rviz2"] * rviz]


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"scenario": "moon"}, "warehouse"),
        ({"map": DOOR_MAP}, "fleet:="),
        ({"params_file": "missing.yaml"}, "missing.yaml"),
        ({"fleet": DOOR_MAP}, "door.yaml"),
        ({"send_goals": "perhaps"}, "send_goals"),
        ({"delay_seed": "1.5"}, "delay_seed"),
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
    fleet = WatchedFleet(ros, SCENARIOS["lab"][1], "lab")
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
