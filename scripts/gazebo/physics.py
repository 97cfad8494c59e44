"""A Gazebo Classic server, stepped from Python through fleet_plugin.cc."""

import socket
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

SERVER = Path(__file__).with_name("server")


class Body(NamedTuple):
    """A robot's true state, and how far its wheels have rolled it in all."""

    x: float
    y: float
    yaw: float
    speed: float
    side_speed: float
    turn_rate: float
    ahead: float
    aside: float
    turned: float


class Physics:
    """A world that stands still between calls of `step`."""

    def __init__(self, world: Path) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            # In a session of its own, Ctrl-C does not reach it: it ends when the socket closes.
            self._server = subprocess.Popen(
                [SERVER, world], stdin=theirs.fileno(), start_new_session=True
            )
        self._lines = self._socket.makefile("r")
        self.command_topics = self._read()
        self._read_state()

    def step(self, seconds: float, commands: Sequence[tuple[float, ...]]) -> None:
        """Runs with one (speed, side speed, turn rate) for each of `command_topics`."""
        values = [seconds, *(value for command in commands for value in command)]
        self._socket.sendall(" ".join(map(str, values)).encode() + b"\n")
        self._read_state()

    def close(self) -> None:
        """Ends the server and waits for it."""
        self._lines.close()
        self._socket.close()
        self._server.wait()

    def _read(self) -> list[str]:
        line = self._lines.readline()
        if not line:
            raise RuntimeError(f"Gazebo ended with status {self._server.wait()}")
        return line.split()

    def _read_state(self) -> None:
        self.time, *values = map(float, self._read())
        size = len(Body._fields)
        self.bodies = [Body(*values[at : at + size]) for at in range(0, len(values), size)]
