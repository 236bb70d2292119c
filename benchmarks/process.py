"""Runs a command in a new process, and measures its wall time and peak memory."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

CHECKOUT = Path(__file__).resolve().parents[1]
RUNWAY_MIP = (sys.executable, "-m", "runway_mip")
# Past its time limit by this much a process is killed. It covers compiling, or a peer's model.
GRACE_SECONDS = 300.0
_POLL_SECONDS = 0.005
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Finished(NamedTuple):
    """How a process ended. The exit code is None if it overran and was killed."""

    exit_code: int | None
    output: str
    errors: str
    wall_seconds: float
    megabytes: float


def surroundings(python: str, extra: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return `Popen`'s keywords by which our Python runs this checkout, and another its own."""
    is_ours = python == sys.executable
    code = os.pathsep.join([str(CHECKOUT), str(CHECKOUT / "heuristics")]) if is_ours else ""
    # An installed copy has its bytecode.
    installed = {"PYTHONPATH": code, "PYTHONDONTWRITEBYTECODE": "", "PYTHONSAFEPATH": "1"}
    # In a session of its own, a process cannot take Ctrl-C for a failure that earns a row.
    return {"env": {**os.environ, **installed, **(extra or {})}, "start_new_session": True}


def megabytes(most_resident: int) -> int:
    """Convert a `ru_maxrss`."""
    return round(most_resident * _BYTES_PER_RSS_UNIT / 1e6)


def run_process(
    command: Sequence[str],
    patience: float = GRACE_SECONDS,
    environment: Mapping[str, str] | None = None,
) -> Finished:
    """Run a command that begins with a Python, and kill it after `patience` seconds."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.monotonic()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            **surroundings(command[0], environment),
        )
        try:
            exit_code, peak = _wait(process, began + patience)
        finally:
            process.kill()
            process.wait()
        wall_seconds = time.monotonic() - began
        output.seek(0)
        errors.seek(0)
        return Finished(exit_code, output.read(), errors.read(), wall_seconds, peak)


def _wait(process: subprocess.Popen[bytes], deadline: float) -> tuple[int | None, float]:
    """Wait with `wait4`, since `Popen.wait` discards the peak memory."""
    overran, peak = False, 0
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        if not overran and time.monotonic() > deadline:
            overran = True
            os.kill(process.pid, signal.SIGKILL)
        peak = max(peak, _own_peak(process.pid))
        time.sleep(_POLL_SECONDS)
    _, status, usage = ended
    process.returncode = os.waitstatus_to_exitcode(status)
    return None if overran else process.returncode, megabytes(peak or usage.ru_maxrss)


def _own_peak(pid: int) -> int:
    """Return Linux's figure, or 0. Its `ru_maxrss` is never below that of the parent."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1])
    return 0
