"""Starts nodes and talks to them over DDS, for the demo, the latency benchmark and the tests."""

import fcntl
import math
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar

import rclpy
import yaml
from ament_index_python import get_package_prefix
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

if TYPE_CHECKING:
    from fleet_setup import Program

PREFIX = Path(get_package_prefix("aa_sipp_fleet"))
PROGRAMS = PREFIX / "lib" / "aa_sipp_fleet"
SHARE = PREFIX / "share" / "aa_sipp_fleet"

RELIABLE = QoSProfile(depth=1000)
LATCHED = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)

T = TypeVar("T")


class SessionError(Exception):
    """What was waited for did not happen."""


def claim_domain() -> tuple[int, IO[str]]:
    """A DDS domain that no other session uses, and the open file that holds it."""
    for domain in range(60, 100):
        path = Path(tempfile.gettempdir(), f"aa_sipp_fleet-{os.getuid()}-{domain}.lock")
        lock = path.open("a")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
        else:
            return domain, lock
    raise SessionError("every DDS domain from 60 to 99 is taken")


class Process:
    """A child process, with its output in a file."""

    def __init__(self, command: Sequence[object], log: Path, env: dict[str, str]) -> None:
        self.log_file = log
        self.watched = True
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                env=env,
                start_new_session=True,
            )

    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def wait(self, timeout: float = 60) -> int:
        """The exit status, once the process has ended."""
        self.watched = False
        return self.popen.wait(timeout)

    def stop(self, how: signal.Signals = signal.SIGINT) -> int:
        """Signals the process and its children, as Ctrl-C does, and returns the exit status."""
        if self.popen.poll() is None:
            os.killpg(self.popen.pid, how)
        return self.wait()

    def kill(self) -> None:
        self.stop(signal.SIGKILL)


class Session:
    """An rclpy node and child processes, alone in a DDS domain that stays on this machine.

    Callbacks run only inside `wait_for` and `spin`. A caller that has made a network namespace
    with no way out says so with `has_own_network`, and may then let DDS use all of it.
    """

    def __init__(self, folder: Path, *, has_own_network: bool = False) -> None:
        if os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") != "LOCALHOST" and not has_own_network:
            raise SessionError("run this through scripts/with-ros, which keeps DDS on this machine")
        self.folder = folder
        self.processes: list[Process] = []
        domain, self._domain_lock = claim_domain()
        self.env = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder)}
        self.context = rclpy.Context()
        no_handlers = SignalHandlerOptions.NO
        rclpy.init(
            args=[], context=self.context, domain_id=domain, signal_handler_options=no_handlers
        )
        self.node = rclpy.create_node("client", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self.processes):
            try:
                process.stop()
            except subprocess.TimeoutExpired:
                process.kill()
        nodes = self.executor.get_nodes()
        self.executor.shutdown()
        for node in nodes:
            node.destroy_node()
        self.context.try_shutdown()
        self._domain_lock.close()

    def run(self, *command: object) -> Process:
        """Starts any command in this session's domain."""
        log = self.folder / f"{len(self.processes)}-{Path(str(command[0])).name}.log"
        self.processes.append(Process(command, log, self.env))
        return self.processes[-1]

    def start(
        self, program: str, *ros_args: object, namespace: str = "", **parameters: object
    ) -> Process:
        """Starts one of this package's nodes. `parameters` override those of `ros_args`."""
        command = [PROGRAMS / program, "--ros-args", *ros_args]
        if namespace:
            command += ["-r", f"__ns:=/{namespace}"]
        if parameters:
            file = self.folder / f"{len(self.processes)}-{program}.yaml"
            values = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
            file.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}, width=10**6))
            command += ["--params-file", file]
        return self.run(*command)

    def start_program(self, program: "Program") -> Process:
        """Starts a node as launch/fleet_setup.py describes it."""
        files = [word for file in program.parameter_files for word in ("--params-file", file)]
        words = [*program.arguments, "--ros-args", *files]
        namespace = program.namespace.removeprefix("/")
        return self.start(program.executable, *words, namespace=namespace, **program.parameters)

    def subscribe(self, kind: type[T], topic: str, qos: QoSProfile = RELIABLE) -> list[T]:
        """A list to which every message on `topic` is added."""
        messages: list[T] = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def publisher(self, kind: type, topic: str, qos: QoSProfile = RELIABLE) -> Any:  # noqa: ANN401
        return self.node.create_publisher(kind, topic, qos)

    def call(self, service: Any, name: str, **fields: object) -> Any:  # noqa: ANN401
        """Calls a service and returns its response."""
        client = self.node.create_client(service, name)
        self.wait_for(client.service_is_ready, f"the service {name}")
        responses: list[Any] = []
        asked_at = -math.inf

        def answered() -> Any:  # noqa: ANN401
            # Fast DDS drops the reply to a client that the server has not discovered yet.
            nonlocal asked_at
            if not any(it.done() for it in responses) and time.monotonic() > asked_at + 10:
                responses.append(client.call_async(service.Request(**fields)))
                asked_at = time.monotonic()
            return next((it.result() for it in responses if it.done()), None)

        response = self.wait_for(answered, f"the response of {name}")
        self.node.destroy_client(client)
        return response

    def wait_for(self, condition: Callable[[], T | None], what: str, timeout: float = 60) -> T:
        """Spins until `condition()` is true, and returns it. A process that dies ends the wait."""
        deadline = time.monotonic() + timeout
        while not (result := condition()):
            for process in self.processes:
                if process.watched and process.popen.poll():
                    raise SessionError(f"a node died while waiting for {what}:\n{process.log()}")
            if time.monotonic() > deadline:
                raise SessionError(f"waited {timeout} s in vain for {what}")
            self.executor.spin_once(timeout_sec=0.05)
        return result

    def spin(self, seconds: float) -> None:
        """Spins for a fixed time."""
        end = time.monotonic() + seconds
        self.wait_for(lambda: time.monotonic() > end, "time to pass", seconds + 60)
