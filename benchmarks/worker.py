"""A process that solves one request after another, each a line of JSON.

Another release's Python runs this file too, so it uses only what that has in its public API.
"""

import json
import os
import resource
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import runway_mip

_REPORTED = ("status", "cost", "bound", "seconds", "work", "reason")
_REPLAYED = ("displacement", "steps", "steps_proven", "slowest_step")


def answer(task: str, path: str, runways: int, max_shift: int | None, **keywords: Any) -> Any:
    """Do a task: ``solve``, ``replay``, ``prove`` or a peer's name."""
    instance = replace(runway_mip.read(path), runways=runways)
    if max_shift is not None:
        instance = replace(instance, rules=replace(instance.rules, max_shift=max_shift))
    if objective := keywords.pop("objective", None):
        instance = replace(instance, objective=objective)
    if task in ("solve", "replay"):
        _warm_up(task, keywords["method"].partition("[")[0])
        outcome = getattr(runway_mip, task)(instance, **keywords)
    elif task == "prove":
        outcome = _prove(instance, **keywords)
    else:
        from benchmarks.peers import solve_by_peer

        outcome = solve_by_peer(task, instance, keywords["time_limit"], keywords["threads"])
    names = _REPORTED + (_REPLAYED if task == "replay" else ())
    return {name: getattr(outcome, name, None) for name in names} | {
        "schedule": [(slot.id, slot.runway, slot.start) for slot in outcome.schedule or ()],
        "most_resident": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        "release": _release(),
    }


def _prove(instance: Any, method: str, time_limit: float, **keywords: Any) -> Any:
    """Solve for a makespan or worst delay alone, as a peer does. No other release is asked to."""
    from runway_mip._progress.options import Options
    from runway_mip._solving.methods import choose
    from runway_mip._solving.running import run_method

    _warm_up("solve", method)
    options = Options(breaks_ties=False, **keywords)
    return run_method(instance, choose(method), time_limit, options, None, None)


@cache
def _warm_up(task: str, method: str) -> None:
    """Compiling and loading belong to no case."""
    rules = {"notice": 5} if task == "replay" else {}
    getattr(runway_mip, task)(runway_mip.read("example10"), method, time_limit=0.1, **rules)


@cache
def _release() -> str:
    """Return the commit of a checkout, or else the version."""
    top = Path(runway_mip.__file__).parents[1]
    if not (top / ".git").exists():
        return runway_mip.__version__
    command = ["git", "rev-parse", "--short", "HEAD"]
    return subprocess.check_output(command, cwd=top, text=True).strip()


if __name__ == "__main__":
    # Whatever a solver prints must not pass for an answer.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), file=answers, flush=True)
