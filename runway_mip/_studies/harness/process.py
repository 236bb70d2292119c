"""A worker process that may crash or hang without harm, and that cannot outlive the harness."""

import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import runway_mip

Value = TypeVar("Value")

# Unlike multiprocessing, this does not run the caller's script again. With -P, no file in the
# working directory hides a module of ours.
_WORKER = (
    "import sys; sys.path.append(sys.argv[1]); "
    "from runway_mip._studies.harness.worker import serve; serve(int(sys.argv[2]))"
)
# The guard's input closes when the harness closes it or dies, even of SIGKILL. It then kills its
# own process group: the worker and whatever that started. A thread in the worker could not,
# since compiled code may hold the GIL for ever.
_GUARD = "read line; kill -s KILL 0"
_STANDARD_ERROR = 2
_POLL_SECONDS = 0.1


class WorkerError(Exception):
    """A request raised an error, crashed or hung. The message is the reason."""


class WorkerProcess:
    """Runs functions in a process group of its own, which Ctrl-C does not reach."""

    def __init__(self, stopping: threading.Event | None = None) -> None:
        self._stopping = stopping or threading.Event()
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD], stdin=subprocess.PIPE, process_group=0
        )
        self._connection, theirs = multiprocessing.Pipe()
        package_folder = Path(runway_mip.__file__).parents[1]
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _WORKER, package_folder, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                # What a user's method prints must not land among the tables.
                stdout=_STANDARD_ERROR,
                pass_fds=[theirs.fileno()],
                process_group=self._guard.pid,
            )

    def call(self, function: Callable[..., Value], *arguments: object, seconds: float) -> Value:
        """Return ``function(*arguments)`` from the worker, waiting at most so long."""
        try:
            self._connection.send((function, arguments))
            self._await_answer(seconds)
            succeeded, value = self._connection.recv()
        except (EOFError, OSError):
            raise self._crash() from None
        if not succeeded:
            raise WorkerError(value)
        return cast(Value, value)

    def close(self) -> None:
        """Kill the worker and all that it started."""
        self._guard.communicate()
        self._process.kill()
        self._process.wait()
        self._connection.close()

    def _await_answer(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._connection.poll(_POLL_SECONDS):
            # A process that the worker forked keeps the connection open after a crash.
            if self._process.poll() is not None or self._stopping.is_set():
                raise EOFError
            if time.monotonic() > deadline:
                raise WorkerError(f"timed out: it hung, and was stopped after {seconds:.4g} s")

    def _crash(self) -> WorkerError:
        try:
            code = self._process.wait(0 if self._stopping.is_set() else 5)
        except subprocess.TimeoutExpired:
            return WorkerError("crashed: the worker stopped answering")
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return WorkerError(f"crashed: the worker ended with {how}")
