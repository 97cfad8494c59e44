"""The real `ros2 launch`, for the tests that can run only where ROS 2 has it."""

import shutil
from pathlib import Path

import pytest
from ament_index_python import get_packages_with_prefixes

needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="this ROS 2 has no ros2 command")
needs_nav2 = pytest.mark.skipif(
    not {"nav2_controller", "nav2_lifecycle_manager"} <= set(get_packages_with_prefixes()),
    reason="this ROS 2 lacks Nav2's controller server or its lifecycle manager",
)


def launch(ros, file, *options, **given):
    words = [f"{name}:={value}" for name, value in given.items()]
    return ros.run("ros2", "launch", "aa_sipp_fleet", file, *options, *words)


def running(ros):
    """The command line, by process id, of all that the session started, orphans included."""
    mark, found = f"ROS_LOG_DIR={ros.folder}".encode(), {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if mark in (folder / "environ").read_bytes().split(b"\0"):
                found[int(folder.name)] = (folder / "cmdline").read_text().split("\0")
        except OSError:
            continue
    return found
