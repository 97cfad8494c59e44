"""Sends goal after goal to a driving fleet, and prints the nodes' memory on the way.

scripts/with-ros python3 tests/driving/successive_goals.py [GOALS]
"""

import random
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path += [str(ROOT / folder) for folder in ("scripts/lib", "tests/support", "launch")]

from driven_fleet import room, simulated  # noqa: E402
from ros_session import Session  # noqa: E402

PLACES = [(x + 0.5, y + 0.5) for x in range(3) for y in range(3)]


def drive_goals(ros, count, after_each=lambda fleet, reached: None):
    """Three robots in a small room each get a free place as soon as they have arrived."""
    errands = {name: (PLACES[4 * i], PLACES[4 * i]) for i, name in enumerate("abc")}
    fleet = simulated(ros, room(3, 3), errands, real_time_factor=12)
    fleet.start()
    fleet.until_ready()
    choose, under_way, sent, reached = random.Random(1).choice, set(), 0, 0
    while reached < count:
        for name in sorted(errands.keys() - under_way)[: count - sent]:
            fleet.send(**{name: choose([p for p in PLACES if p not in fleet.goals.values()])})
            under_way.add(name)
            sent += 1
        fleet.until(lambda: any(map(fleet.has_arrived, under_way)), f"goal {reached + 1}")
        under_way.remove(next(filter(fleet.has_arrived, under_way)))
        reached += 1
        after_each(fleet, reached)
    return fleet


def resident_megabytes(process):
    status = Path(f"/proc/{process.popen.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1024


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200

    def report(fleet, reached):
        if reached % max(count // 10, 1) == 0:
            planner, follower = (resident_megabytes(fleet.processes[n]) for n in ("planner", "a"))
            print(f"{reached:5}  {planner:10.1f}  {follower:11.1f}", flush=True)

    print("goals  planner MB  follower MB")
    with tempfile.TemporaryDirectory() as folder, Session(Path(folder)) as ros:
        drive_goals(ros, count, report).assert_no_contact()


if __name__ == "__main__":
    main()
