"""Plans a fleet and drives it to its goals in simulation, with the real nodes over DDS.

The lab's fleet then works a short shift of tasks with `aa-sipp dispatch`.
"""

import argparse
import itertools
import json
import math
import subprocess
import sys
from pathlib import Path

from fleet_client import FleetClient, seconds, yaw_of
from ros_session import PROGRAMS, SHARE, Session, SessionError
from tf2_msgs.msg import TFMessage

from aa_sipp_fleet.msg import FleetPlan, RobotPlan, RobotState

sys.path.insert(0, str(SHARE / "launch"))

import fleet_setup

ROOT = Path(__file__).resolve().parents[2]
# Wall seconds; only a hang takes this long.
PATIENCE = 1800


class TruePoses:
    """Follows the simulator's poses: where each robot is, and how close any two have come."""

    def __init__(self, session: Session) -> None:
        self.now = 0.0
        self.positions: dict[str, tuple[float, float]] = {}
        self.least_distances: dict[tuple[str, str], float] = {}
        session.node.create_subscription(TFMessage, "/true_poses", self._record, 1000)

    def _record(self, message: TFMessage) -> None:
        for each in message.transforms:
            place = each.transform.translation
            self.positions[each.child_frame_id.removesuffix("/base_link")] = place.x, place.y
            self.now = seconds(each.header.stamp)
        for (a, at_a), (b, at_b) in itertools.combinations(self.positions.items(), 2):
            least = self.least_distances.get((a, b), math.inf)
            self.least_distances[a, b] = min(least, math.dist(at_a, at_b))


def start_nodes(session: Session, scenario: str, speed: float) -> None:
    """Starts what sim.launch.py starts; the private ROS has no `ros2 launch`."""
    arguments = {name: default for name, (default, _) in fleet_setup.SIM_ARGUMENTS.items()}
    arguments |= {"scenario": scenario, "real_time_factor": str(speed)}
    for program in fleet_setup.sim(arguments):
        session.start_program(program)


def aa_sipp(*words: str) -> str:
    done = subprocess.run([PROGRAMS / "aa-sipp", *words], capture_output=True, text=True)
    if done.returncode != 0:
        raise SessionError(f"aa-sipp {words[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def plan_record(plan: FleetPlan, fleet_file: Path) -> dict[str, object]:
    """A solved plan as a plan file. Its accelerations are the fleet file's."""
    start = plan.header.stamp
    accelerations = {
        robot["name"]: {key: robot[key] for key in robot if key.endswith("_acceleration")}
        for robot in json.loads(aa_sipp("robots", f"--fleet={fleet_file}"))
    }

    def robot_record(robot: RobotPlan) -> dict[str, object]:
        waypoints = [
            {
                "t": p.header.stamp.sec
                - start.sec
                + 1e-9 * (p.header.stamp.nanosec - start.nanosec),
                "x": p.pose.position.x,
                "y": p.pose.position.y,
                "yaw": yaw_of(p.pose),
            }
            for p in robot.path.poses
        ]
        fields = {name: getattr(robot, name) for name in ("name", "radius", "max_speed")}
        turning = {"max_turn_rate": robot.max_turn_rate} if robot.max_turn_rate else {}
        fields |= turning | accelerations[robot.name]
        return {**fields, "status": "planned", "waypoints": waypoints}

    totals = ("solved", "cell_size", "planning_time", "sum_of_costs", "makespan")
    robots = [robot_record(robot) for robot in plan.robots]
    return {"format": 1, **{name: getattr(plan, name) for name in totals}, "robots": robots}


def save(plan: FleetPlan, map_file: Path, fleet_file: Path, folder: Path) -> None:
    """Writes the plan as it came over DDS, verifies it once more, and draws it."""
    (folder / "plan.json").write_text(json.dumps(plan_record(plan, fleet_file)) + "\n")
    files = [f"--map={map_file}", f"--plan={folder}/plan.json"]
    aa_sipp("verify", *files)
    aa_sipp("render", *files, f"--output={folder}/plan.svg", f"--speed-plot={folder}/speeds.svg")


def drive(client: FleetClient, plan: FleetPlan) -> dict[str, float]:
    """Waits for the robots, and returns when each arrived, in seconds from the plan's start."""
    arrivals: dict[str, float] = {}

    def all_arrived() -> bool:
        elapsed = seconds(client.states[-1].header.stamp) - seconds(plan.header.stamp)
        for name, robot in client.robots().items():
            if robot.activity == RobotState.FAILED:
                raise SessionError(f"{name} failed: {robot.detail}")
            if robot.activity == RobotState.ARRIVED:
                arrivals.setdefault(name, elapsed)
        if elapsed > 60 + 10 * plan.makespan:
            raise SessionError(f"only {len(arrivals)} robots arrived in {elapsed:.0f} s")
        return len(arrivals) == len(plan.robots)

    client.session.wait_for(lambda: client.states, "the fleet's state", PATIENCE)
    client.session.wait_for(all_arrived, "the robots to arrive", PATIENCE)
    return arrivals


def report(plan: FleetPlan, arrivals: dict[str, float], truth: TruePoses) -> None:
    print(f"\n{'robot':10}{'path':>9}{'planned':>10}{'arrived':>10}{'off goal':>10}")
    for robot in plan.robots:
        points = [(p.pose.position.x, p.pose.position.y) for p in robot.path.poses]
        length = sum(map(math.dist, points, points[1:]))
        due = seconds(robot.path.poses[-1].header.stamp) - seconds(plan.header.stamp)
        miss = 100 * math.dist(points[-1], truth.positions[robot.name])
        print(
            f"{robot.name:10}{length:7.1f} m{due:8.1f} s{arrivals[robot.name]:8.1f} s{miss:7.1f} cm"
        )
    radii = {robot.name: robot.radius for robot in plan.robots}
    gap, a, b = min((d - radii[a] - radii[b], a, b) for (a, b), d in truth.least_distances.items())
    if gap < 0:
        raise SessionError(f"{a} and {b} touched")
    print(f"\nAll arrived. The closest two, {a} and {b}, stayed {gap:.2f} m apart.")


def run(scenario: str, speed: float, folder: Path) -> None:
    (folder / "log").mkdir(parents=True, exist_ok=True)
    with Session(folder / "log") as session:
        client, truth = FleetClient(session), TruePoses(session)
        start_nodes(session, scenario, speed)
        domain = session.env["ROS_DOMAIN_ID"]
        print(
            f"Started {len(session.processes)} nodes in DDS domain {domain}, on this machine only."
        )
        plan = session.wait_for(lambda: client.plans, "the plan", 120)[0]
        if not plan.solved:
            raise SessionError(plan.message)
        print(
            f"planner_node planned {len(plan.robots)} robots in {1e3 * plan.planning_time:.1f} ms."
        )
        print(f"Driving them in simulation, at up to {speed:g} times real time...", flush=True)
        save(plan, *fleet_setup.SCENARIOS[scenario], folder)
        report(plan, drive(client, plan), truth)
    print(f"Open the animated plan in a browser: {folder / 'plan.svg'}")


def work_shift(map_file: Path, fleet_file: Path, folder: Path) -> None:
    """Runs and draws the tasks that lie beside the fleet file, if there are any."""
    tasks, trace = fleet_file.with_name("tasks.yaml"), folder / "shift.json"
    if not tasks.exists():
        return
    print(f"\nThe same fleet works the tasks in {tasks.name}, without ROS:", flush=True)
    files = [f"--map={map_file}", f"--fleet={fleet_file}", f"--tasks={tasks}"]
    print(aa_sipp("dispatch", *files, f"--output={trace}"), end="")
    aa_sipp("render", f"--map={map_file}", f"--plan={trace}", f"--output={folder}/shift.svg")
    print(f"Open the shift and its timeline in a browser: {folder / 'shift.svg'}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--scenario", choices=fleet_setup.SCENARIOS, default="lab")
    parser.add_argument("--speed", type=float, default=5, help="times real time (default: 5)")
    parser.add_argument("--output", type=Path, default=ROOT / "demo", help="default: demo/")
    arguments = parser.parse_args()
    try:
        run(arguments.scenario, arguments.speed, arguments.output)
        work_shift(*fleet_setup.SCENARIOS[arguments.scenario], arguments.output)
    except (SessionError, OSError) as error:
        sys.exit(f"error: {error}\nThe nodes' logs are in {arguments.output / 'log'}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
