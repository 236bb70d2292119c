"""Tries a prover on many instances, and counts the outcomes."""

import math
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.log import Row
from benchmarks.soundness.trial import AGREED, FAULTS, OPEN, SHIPPED, WAYS, Finding, try_prover
from benchmarks.soundness.yardstick import Yardstick, find_yardstick
from benchmarks.tables import table
from runway_mip import Instance
from runway_mip._solving.warm_up import warm_up

# An instance, and CP-SAT's answer if that is known already.
Task = tuple[Instance, Yardstick | None]
Trial = tuple[Yardstick, list[Finding]]
RECORD = "CP-SAT against the file"


def run_trials(
    tasks: list[Task], method: str, time_limit: float, peer_time_limit: float, jobs: int
) -> Iterator[Trial]:
    """Yield each task's trial, in order."""
    work = partial(_trial, method, time_limit, peer_time_limit)
    # Compile here, or each worker would.
    warm_up(method)
    if jobs == 1:
        yield from map(work, tasks)
        return
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as workers:
        yield from workers.map(work, tasks)


def to_row(yardstick: Yardstick, findings: list[Finding]) -> Row:
    """Return what CP-SAT proved, and the outcome of each way."""
    proof = "infeasible" if yardstick.bound == math.inf else "optimal"
    outcomes = {finding.way: finding.outcome for finding in findings}
    return {"cp_sat": proof if yardstick.is_proven else OPEN, **outcomes}


def disagreements(rows: list[Row]) -> list[str]:
    """Return a line for each."""
    ways = (*WAYS, RECORD)
    return [f"{r['case']}, {way}: {r[way]}" for r in rows for way in ways if r.get(way) in FAULTS]


def counts(rows: list[Row]) -> str:
    """Return the outcomes as Markdown."""
    lines = []
    for way in (*WAYS, RECORD):
        if outcomes := [row[way] for row in rows if row.get(way)]:
            faults = sum(outcome in FAULTS for outcome in outcomes)
            lines.append([way, outcomes.count(AGREED), outcomes.count(OPEN), faults])
    left = [row for row in rows if row["cp_sat"] == OPEN]
    both = sum(row[SHIPPED] == OPEN for row in left)
    return (
        f"{table(['The prover', 'Agreed', 'Unproven', 'Disagreed'], *lines)}\n"
        f"Of the {len(rows):,} instances, CP-SAT proved "
        f"{sum(row['cp_sat'] == 'infeasible' for row in rows):,} infeasible and left {len(left):,} "
        f"unproven, of which the prover as shipped left {both:,} too."
    )


def _trial(method: str, time_limit: float, peer_time_limit: float, task: Task) -> Trial:
    instance, known = task
    yardstick = known or find_yardstick(instance, peer_time_limit)
    return yardstick, try_prover(instance, yardstick, method, time_limit)
