"""Keeps each solver's process warm between runs, and ends one that overruns."""

import json
import subprocess
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from benchmarks.process import surroundings

_SCRIPT = Path(__file__).with_name("worker.py")


class _Worker:
    def __init__(self, python: str) -> None:
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(
            [python, _SCRIPT], stderr=self._errors, text=True, **pipes, **surroundings(python)
        )
        self.is_dismissed = False

    def ask(self, request: dict[str, Any], patience: float) -> dict[str, Any]:
        assert self._process.stdin
        assert self._process.stdout
        alarm = threading.Timer(patience, self._process.kill)
        alarm.daemon = True
        alarm.start()
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        overran = not alarm.is_alive()
        alarm.cancel()
        if self.is_dismissed:
            raise KeyboardInterrupt
        if line.endswith("\n"):
            return dict(json.loads(line))
        if overran:
            return {"status": "overran", "reason": f"killed after {patience:.0f} s"}
        code = self._process.wait()
        self._errors.seek(0)
        last_line = self._errors.read().strip().rpartition("\n")[-1]
        return {"status": "crashed", "reason": f"exit code {code} {last_line}".strip()}

    def dismiss(self) -> None:
        self.is_dismissed = True
        with suppress(BrokenPipeError), self._process, self._errors:
            self._process.kill()


_all: list[_Worker] = []
_idle: defaultdict[tuple[str, str], list[_Worker]] = defaultdict(list)


def ask(python: str, request: dict[str, Any], patience: float) -> dict[str, Any]:
    """Return `worker.answer(**request)`, or a status and a reason if the process gave none."""
    idle = _idle[python, request["task"]]
    try:
        worker = idle.pop()
    except IndexError:
        _all.append(worker := _Worker(python))
    answer = worker.ask(request, patience)
    if "schedule" in answer:
        idle.append(worker)
    return answer


@contextmanager
def warm_workers() -> Iterator[None]:
    """End the processes afterwards, so that their peak memory is that of these runs alone."""
    try:
        yield
    finally:
        _idle.clear()
        while _all:
            _all.pop().dismiss()
