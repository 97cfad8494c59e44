"""What the CMake project refuses before it builds anything."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def refusal(build, **env):
    """What CMake says, on one line, when it refuses to configure the package."""
    command = ["cmake", "-S", ROOT, "-B", build]
    done = subprocess.run(
        command, env=os.environ | env, capture_output=True, text=True, check=False
    )
    assert done.returncode != 0
    assert "compiler" not in done.stdout, "the refusal must come first"
    return " ".join(done.stderr.split())


def rust_home(folder, script):
    cargo = folder / "bin" / "cargo"
    cargo.parent.mkdir(parents=True)
    cargo.write_text(f"#!/bin/sh\n{script}\n")
    cargo.chmod(0o755)
    return str(folder)


@pytest.mark.parametrize(
    ("distro", "says"), [("kilted", "does not support ROS 2 kilted"), ("", "No ROS 2 is sourced")]
)
def test_an_unsupported_distro_is_refused_with_one_to_use(tmp_path, distro, says):
    message = refusal(tmp_path, ROS_DISTRO=distro)
    assert says in message and "jazzy" in message


def test_an_old_or_broken_cargo_is_refused_and_not_remembered(tmp_path):
    old = rust_home(tmp_path / "old", "echo cargo 1.75.0")
    message = refusal(tmp_path / "build", CARGO_HOME=old)
    assert "is version 1.75.0" in message and "1.88" in message and "rustup" in message
    broken = rust_home(tmp_path / "broken", "exit 1")
    assert "broken/bin/cargo does not run" in refusal(tmp_path / "build", CARGO_HOME=broken)
