"""Processes that may crash or hang without harm, and that cannot outlive the harness."""

import json
import multiprocessing
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import runway_mip

Value = TypeVar("Value")

# Unlike multiprocessing, this does not run the caller's script again. With -P, no file in the
# working directory hides a module of ours.
_WORKER = (
    "import sys; sys.path.append(sys.argv[1]); "
    "from runway_mip._studies.harness.worker import serve; serve(int(sys.argv[2]))"
)
_SUPERVISOR = Path(__file__).with_name("supervisor.py")
_STANDARD_ERROR = 2
_POLL_SECONDS = 0.1


class RunError(Exception):
    """A method raised an error, crashed or hung. The message is the reason."""


class Ending(NamedTuple):
    """A process's exit code, which is minus the number of a fatal signal, and its wall time."""

    code: int
    seconds: float

    def __str__(self) -> str:
        if self.code < 0:
            return f"signal {-self.code} ({signal.strsignal(-self.code)})"
        return f"exit code {self.code}"


class Supervised:
    """A command in a process group of its own, which Ctrl-C does not reach.

    The options are those of `subprocess.Popen`.
    """

    def __init__(self, command: Sequence[str | Path], **options: Any) -> None:
        self._name = command[0]
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._supervisor = subprocess.Popen(
                [sys.executable, "-I", "-S", _SUPERVISOR, *command],
                stdin=theirs.fileno(),
                process_group=0,
                **options,
            )

    def wait(self, seconds: float = _POLL_SECONDS) -> Ending | None:
        """Return the ending, once the command and all that it started have ended."""
        # Unlike select, poll takes descriptors past 1023, which many jobs reach.
        waiting = select.poll()
        waiting.register(self._socket, select.POLLIN)
        if not waiting.poll(1000 * seconds):
            return None
        report = json.loads(self._socket.recv(4096) or b'{"failure": "its supervisor was killed"}')
        if "failure" in report:
            raise RunError(f"{self._name} cannot be run: {report['failure']}")
        return Ending(**report)

    def close(self) -> None:
        """Kill the command and all that it started."""
        # A process that we forked meanwhile may hold the socket too, so closing is not enough.
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()
        self._supervisor.wait()


def polls(seconds: float, stopping: threading.Event) -> Iterator[None]:
    """Yield for each look at a process, and raise if it takes too long or the harness stops."""
    deadline = time.monotonic() + seconds
    while not stopping.is_set():
        yield
        if time.monotonic() > deadline:
            raise RunError(f"timed out: it hung, and was stopped after {seconds:.4g} s")
    raise RunError("the harness stopped")


class WorkerProcess:
    """Runs Python functions in a supervised process."""

    def __init__(self, stopping: threading.Event | None = None) -> None:
        self._stopping = stopping or threading.Event()
        self._connection, theirs = multiprocessing.Pipe()
        package_folder = Path(runway_mip.__file__).parents[1]
        with theirs:
            self._process = Supervised(
                [sys.executable, "-P", "-c", _WORKER, package_folder, str(theirs.fileno())],
                # What a user's method prints must not land among the tables.
                stdout=_STANDARD_ERROR,
                pass_fds=[theirs.fileno()],
            )

    def call(self, function: Callable[..., Value], *arguments: object, seconds: float) -> Value:
        """Return ``function(*arguments)`` from the worker, waiting at most so long."""
        try:
            self._connection.send((function, arguments))
            for _ in polls(seconds, self._stopping):
                if self._connection.poll(_POLL_SECONDS):
                    break
            succeeded, value = self._connection.recv()
        except (EOFError, OSError):
            # The supervisor holds the connection too, so it has ended by now.
            raise RunError(f"crashed: the worker ended with {self._process.wait(5)}") from None
        if not succeeded:
            raise RunError(value)
        return cast(Value, value)

    def close(self) -> None:
        """Kill the worker and all that it started."""
        self._process.close()
        self._connection.close()
