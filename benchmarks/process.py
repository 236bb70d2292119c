"""Runs a command in a new process, and measures its wall time and peak memory."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parents[1]
_POLL_SECONDS = 0.005
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Finished(NamedTuple):
    """How a process ended. The exit code is None if it overran and was killed.

    The core is the one that it was pinned to, if any.
    """

    exit_code: int | None
    output: str
    errors: str
    wall_seconds: float
    megabytes: float
    core: int | None = None


def run_process(
    command: Sequence[str],
    patience: float,
    environment: Mapping[str, str] | None = None,
    *,
    checkout: Path = CHECKOUT,
    core: int | None = None,
) -> Finished:
    """Run the command on the checkout's code, and kill it after `patience` seconds."""
    code = os.pathsep.join([str(checkout), str(checkout / "heuristics")])
    # An installed copy has its bytecode.
    installed = {"PYTHONPATH": code, "PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.monotonic()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            cwd=checkout,
            env={**os.environ, **installed, **(environment or {})},
        )
        try:
            if core is not None:
                os.sched_setaffinity(process.pid, {core})
            exit_code, megabytes = _wait(process, began + patience)
        finally:
            process.kill()
            process.wait()
        wall_seconds = time.monotonic() - began
        output.seek(0)
        errors.seek(0)
        return Finished(exit_code, output.read(), errors.read(), wall_seconds, megabytes, core)


def _wait(process: subprocess.Popen[bytes], deadline: float) -> tuple[int | None, float]:
    """Wait with `wait4`, since `Popen.wait` discards the peak memory."""
    overran = False
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        if not overran and time.monotonic() > deadline:
            overran = True
            os.kill(process.pid, signal.SIGKILL)
        time.sleep(_POLL_SECONDS)
    _, status, usage = ended
    process.returncode = os.waitstatus_to_exitcode(status)
    return None if overran else process.returncode, usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6
