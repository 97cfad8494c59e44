"""A node that starts while peers may still write to the shared-memory port of a killed one."""

import mmap
import os
import re
from pathlib import Path

import pytest


def start_and_find_ports(ros):
    """A new follower, and the lock files of the Fast DDS ports on which it receives."""
    process = ros.start("follower_node", namespace="a")
    ros.wait_for(lambda: "following" in process.log(), "the follower")
    files = {Path(os.path.realpath(fd)) for fd in Path(f"/proc/{process.popen.pid}/fd").iterdir()}
    return process, {file for file in files if re.fullmatch(r"fast\w+_port\d+_el", file.name)}


def test_a_port_without_an_owner_is_left_alone_while_a_peer_has_it_open(ros):
    first, locks = start_and_find_ports(ros)
    if not locks:
        pytest.skip("this middleware does not use Fast DDS's shared memory")
    lock = locks.pop()
    with lock.with_name(lock.name.removesuffix("_el")).open("rb") as port:
        peer = mmap.mmap(port.fileno(), 0, access=mmap.ACCESS_READ)
    assert first.stop() == 0
    # A killed owner leaves its lock file behind.
    lock.touch()
    try:
        _, locks = start_and_find_ports(ros)
        assert locks
        assert lock not in locks
    finally:
        peer.close()
        lock.unlink(missing_ok=True)
