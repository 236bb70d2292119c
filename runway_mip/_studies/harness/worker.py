"""What happens inside a worker process.

A request is a function and its arguments. The answer is ``(True, value)`` or ``(False, reason)``.
"""

import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._replanning.planner import Planner
from runway_mip._solving.result import Result
from runway_mip._solving.solve import solve
from runway_mip._studies.harness.replays import replay_run
from runway_mip._studies.harness.run import Run


def serve(descriptor: int) -> None:
    """Answer requests until the harness hangs up."""
    connection = Connection(descriptor)
    with suppress(EOFError, ConnectionError):
        while True:
            function, arguments = connection.recv()
            try:
                answer = True, function(*arguments)
            except (Exception, SystemExit) as error:
                answer = False, _describe(error)
            # The harness may kill this process as soon as it has the answer.
            sys.stdout.flush()
            connection.send(answer)


def load_solver(method: str) -> None:
    """Compile a method, or load it from the cache on disk."""
    from runway_mip._solving.warm_up import warm_up

    warm_up(method)


def solve_run(instance: Instance, run: Run) -> Result:
    """Run one of our own methods."""
    limits = run.limits
    options: dict[str, Any] = {
        "method": run.method.name,
        "time_limit": limits.time_limit,
        "work_limit": limits.work_limit,
        "iterations": limits.iterations,
        "seed": run.seed,
        "threads": run.threads_used,
    }
    if limits.replay is not None:
        return replay_run(instance, limits.replay, Planner(**options))
    return solve(instance, **options)


def _describe(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f" ({Path(frame.filename).name}, line {frame.lineno})"
    return f"{type(error).__name__}: {error}{'' if frame.filename.startswith('<') else place}"
