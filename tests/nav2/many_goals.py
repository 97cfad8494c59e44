"""Has a follower send FollowPath goals to Nav2's controller server, and prints its memory.

scripts/with-ros python3 tests/nav2/many_goals.py [GOALS]

A slow robot's grant grows twice in each simulated second, so each goal pre-empts the one before.
"""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = ("scripts/lib", "tests/support", "tests/driving", "launch")
sys.path += [str(ROOT / folder) for folder in FOLDERS]

from nav2_fleet import FILES, Nav2Fleet  # noqa: E402
from ros_session import Session  # noqa: E402
from successive_goals import resident_megabytes  # noqa: E402

# The clock runs fast, so the server does too. It needs no laser.
SERVER = {"controller_frequency": 100.0}
COSTMAP = {"obstacle_layer.laser.expected_update_rate": 0.0}


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    with tempfile.TemporaryDirectory() as folder, Session(Path(folder)) as ros:
        errand = {"a": ((1, 1.5, 0), (399, 1.5))}
        fleet = Nav2Fleet(ros, (["." * 400] * 3, errand), speed=0.2, real_time_factor=20)
        fleet.file = FILES / "rpp.yaml"
        fleet.use_file("a", fleet.file)
        fleet.start_server("a", costmap=COSTMAP, **SERVER)
        fleet.go()
        print("goals  follower MB")
        ends, shown = [(1, 1.5), (399, 1.5)], 0
        while shown < count:
            fleet.run_for(50)
            if fleet.has_arrived("a"):
                fleet.send(a=ends[0])
                ends.reverse()
            log = fleet.servers["a"].log()
            goals = log.count("Received a goal") + log.count("Passing new path")
            if goals >= min(shown + count // 10, count):
                shown = goals
                print(f"{goals:5}  {resident_megabytes(fleet.processes['a']):11.1f}", flush=True)


if __name__ == "__main__":
    main()
