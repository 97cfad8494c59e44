"""The planner and each follower on a host of its own, over real DDS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# Every process of the test ends with the first one, and no packet can leave these namespaces.
UNSHARE = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child"]
UNSHARE += ["--map-root-user"] if os.geteuid() else []
ENV = {**os.environ, "PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}


def why_no_network():
    for tool in ("unshare", "nsenter", "ip", "nft"):
        if not shutil.which(tool, path=ENV["PATH"]):
            return f"{tool} is not installed"
    trial = "ip link add type bridge && ip link add type veth && nft add table bridge trial"
    done = subprocess.run([*UNSHARE, "sh", "-c", trial], capture_output=True, text=True, env=ENV)
    return done.returncode and f"cannot make a network of namespaces: {done.stderr.strip()}"


def test_no_contact_through_packet_loss_a_partition_and_a_killed_planner(tmp_path):
    if reason := why_no_network():
        pytest.skip(reason)
    command = [*UNSHARE, sys.executable, Path(__file__).with_name("bad_radio.py"), tmp_path]
    env = ENV | {"PYTHONPATH": os.pathsep.join(sys.path)}
    status = subprocess.run(command, env=env, timeout=1800).returncode
    for log in sorted(tmp_path.glob("*.log")) if status else []:
        print(f"--- {log.name}\n{log.read_text()[-4000:]}")
    assert status == 0
