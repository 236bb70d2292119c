"""Turns a solve into a row, believing no schedule or cost until the checker has seen it."""

import math
import sys
from functools import cache, partial
from typing import Any

from benchmarks.cases import Case
from benchmarks.kept import keep_if_cheaper
from benchmarks.log import Job, Row
from benchmarks.options import Options, given
from benchmarks.peers import PEERS
from benchmarks.process import GRACE_SECONDS, megabytes, run_process
from benchmarks.references import Reference, exceeds, find_reference
from benchmarks.workers import ask
from runway_mip import Slot, check
from runway_mip._solving.cores import default_threads

# The method `exact` of the release that `--baseline` names.
BASELINE = "baseline"
OTHERS = (*PEERS, BASELINE)


def solve_job(
    case: Case,
    solver: str,
    options: Options,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    task: str = "solve",
    **columns: Any,
) -> Job:
    """Return the job of one of our methods, a peer or the baseline. The row gets the columns."""
    keywords = {"seed": seed, "threads": given(threads, default_threads())}
    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = keywords | {name: limit for name, limit in limits.items() if limit is not None}
    measure = partial(
        _measure, solver if solver in PEERS else task, case, solver, options, settings
    )
    return Job({"case": case.name, "solver": solver, **settings, **columns}, measure)


def request(task: str, case: Case, solver: str, options: Options, **keywords: Any) -> Row:
    """Have the solver's process do the task, and return what it claims."""
    python = str(options.baseline) if solver == BASELINE else sys.executable
    where = {"path": str(case.path), "runways": case.runways, "max_shift": case.max_shift}
    where["objective"] = case.objective
    what = {"task": task, "method": "exact" if solver == BASELINE else solver}
    limit = keywords["time_limit"]
    # A replay's limit is for each step, and a limit on work sets none on time.
    patience = GRACE_SECONDS + (limit if task != "replay" and limit < math.inf else 3600)
    _compile(python)
    return ask(python, where | what | keywords, patience)


def checked(case: Case, answer: Row) -> tuple[Row, list[Slot]]:
    """Return the columns of an answer, and its schedule if that passes the checker."""
    row = {name: answer.get(name) for name in ("status", "cost", "bound", "seconds", "work")}
    peak = answer.get("most_resident")
    row |= {"cost": None, "megabytes": peak and megabytes(peak), "note": answer.get("reason")}
    if row["status"] not in ("optimal", "feasible"):
        return row, []
    slots = [Slot(*slot) for slot in answer["schedule"]]
    verdict = check(case.read(), slots)
    if not verdict.feasible:
        return row | {"status": "broken", "note": verdict.violations[0].message}, []
    if exceeds(verdict.cost, answer["cost"]):
        note = f"it claims a cost of {answer['cost']:,.2f}, but it is {verdict.cost:,.2f}"
        return row | {"status": "broken", "note": note}, []
    return row | {"cost": verdict.cost}, slots


@cache
def _compile(python: str) -> None:
    """Fill the kernels' cache in another process, so that no run's memory is the compiler's."""
    run_process([python, "-m", "runway_mip", "solve", "example10"])


def _measure(task: str, case: Case, solver: str, options: Options, settings: Row) -> Row:
    answer = request(task, case, solver, options, **{"time_limit": math.inf} | settings)
    row, slots = checked(case, answer)
    is_listed = find_reference(case.path.stem, case.runways) and case.max_shift is None
    is_listed = is_listed and case.objective is None
    if slots and is_listed and solver not in OTHERS:
        keep_if_cheaper(case, slots, options.schedules)
    cost, bound = case.reference or Reference(None, 0)
    release = answer.get("release") if solver == BASELINE else None
    return row | {"best_known": cost, "best_bound": bound, "release": release}
