"""Turns a run into a row, believing no schedule or cost until the checker has seen it."""

import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks.judging import find_misses
from benchmarks.kept import keep_if_cheaper
from benchmarks.process import CHECKOUT, Finished, run_process
from benchmarks.references import exceeds, find_reference
from benchmarks.runs import OTHERS, PEERS, RUNWAY_MIP, Command, Row, Run, Solve
from runway_mip import Slot, check

# Past its time limit by this much a process is killed. It covers building a peer's model.
GRACE_SECONDS = 120.0


def measure(runs: Sequence[Run], schedules: Path) -> list[Row]:
    """Do one run, or several side by side on a core each, and judge them once all have ended.

    Our schedule is kept in the folder if it is the cheapest yet.
    """
    for run in runs:
        if isinstance(run, Solve):
            # CP-SAT starts from FIFO.
            fill_cache("fifo" if run.solver in PEERS else run.method, run.checkout)
    if len(runs) == 1:
        return [_judged(runs[0], _do(runs[0], None), schedules)]
    with ThreadPoolExecutor(len(runs)) as threads:
        ends = list(threads.map(_do, runs, sorted(os.sched_getaffinity(0))))
    return [_judged(run, end, schedules) for run, end in zip(runs, ends, strict=True)]


def _do(run: Run, core: int | None) -> Finished:
    if isinstance(run, Command):
        return run_process([*RUNWAY_MIP, *run.arguments], GRACE_SECONDS, run.environment)
    patience = run.time_limit + GRACE_SECONDS
    return run_process(run.command, patience, checkout=run.checkout, core=core)


def _judged(run: Run, finished: Finished, schedules: Path) -> Row:
    if isinstance(run, Command):
        row = _process_row(run.label, finished)
        return replace(row, misses=find_misses(run, row, None))
    row, slots = read_answer(run, finished)
    reference = find_reference(run.case)
    if reference is not None and row.cost is not None:
        gap = (row.cost - reference.cost) / row.cost if exceeds(row.cost, reference.cost) else 0.0
        row = replace(row, best_known=reference.cost, gap_to_best=gap)
        if run.solver not in OTHERS and run.case.max_shift is None:
            keep_if_cheaper(run.case, slots, schedules)
    return replace(row, misses=find_misses(run, row, reference))


@cache
def fill_cache(method: str, checkout: Path = CHECKOUT) -> None:
    """Have numba compile the method's kernels, so that no measured run does."""
    command = [*RUNWAY_MIP, "solve", "example10", f"--method={method}"]
    run_process(command, 2 * GRACE_SECONDS, checkout=checkout)


def read_answer(run: Solve, finished: Finished) -> tuple[Row, list[Slot]]:
    """Return the row of a finished solve, and its schedule if that passes the checker."""
    row = _process_row(run.case.name, finished)
    row = replace(row, solver=run.name, seed=run.seed, time_limit=run.time_limit)
    # `solve` exits 1 when it has no schedule, as does Python on an exception.
    if finished.exit_code not in (0, 1):
        return row, []
    try:
        answer = json.loads(finished.output)
    except ValueError:
        return replace(row, status="crashed", note=row.note or "it printed no JSON"), []
    row = replace(row, status=answer["status"], bound=answer["bound"], seconds=answer["seconds"])
    row = replace(row, note=answer.get("reason") or "")
    if row.status not in ("optimal", "feasible"):
        return row, []
    slots = [Slot(slot["id"], slot["runway"], slot["start"]) for slot in answer["schedule"]]
    verdict = check(run.case.read(), slots)
    if not verdict.feasible:
        return replace(row, status="broken", note=verdict.violations[0].message), []
    if exceeds(verdict.cost, answer["cost"]):
        note = f"it claims a cost of {answer['cost']:,.2f}, but it is {verdict.cost:,.2f}"
        return replace(row, status="broken", note=note), []
    return replace(row, cost=verdict.cost), slots


def _process_row(name: str, finished: Finished) -> Row:
    if finished.exit_code == 0:
        status, note = "done", ""
    elif finished.exit_code is None:
        status, note = "overran", f"killed after {finished.wall_seconds:.0f} s"
    else:
        last_line = finished.errors.strip().rpartition("\n")[-1]
        status, note = "crashed", f"exit code {finished.exit_code} {last_line}".strip()
    return Row(
        case=name,
        status=status,
        wall_seconds=finished.wall_seconds,
        megabytes=finished.megabytes,
        core=finished.core,
        note=note,
    )
