"""What solves should achieve, and which of that their rows miss."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks.log import Row, label
from benchmarks.references import exceeds
from benchmarks.solving import BASELINE, OTHERS
from benchmarks.tables import by_case, excess, gap, of, paired, percent, proven_cases, total_seconds

MOST_MEGABYTES = 1000
# How much longer than the baseline the same cases may take in all.
MOST_SLOWDOWN = 0.15
FAILURES = ("crashed", "overran", "broken")


@dataclass(frozen=True, kw_only=True)
class Target:
    """For each of our methods on a suite, besides keeping to the time limit and the memory.

    Attributes
    ----------
    proven, best
        The least share of the cases to prove, and to end at the best known cost.
    gap, excess
        The most on any case, as `tables` defines them.
    """

    proven: float = 0.0
    best: float = 0.0
    gap: float = math.inf
    excess: float = math.inf


def target_misses(target: Target, rows: list[Row]) -> Iterator[str]:
    """Yield what one method's rows miss."""
    cases, solver = by_case(rows), rows[0]["solver"]
    at_best = [case for case, own in cases.items() if not any(map(excess, own))]
    for what, reached, share in (
        ("proves", proven_cases(rows), target.proven),
        ("reaches the best known cost on", at_best, target.best),
    ):
        if len(reached) < share * len(cases):
            yield f"{solver} {what} {len(reached)} of {len(cases)}, fewer than {share:.0%}"
    for row in rows:
        for what, value, most in (
            ("a gap", gap(row), target.gap),
            ("an excess", excess(row) or 0, target.excess),
        ):
            if value > most:
                yield f"{label(row)}: {what} of {percent(value)}, more than {percent(most)}"


def faults(rows: list[Row]) -> Iterator[str]:
    """Yield every solver's contradictions and failures, and our own excesses of time or memory."""
    for own in by_case(rows).values():
        costs = [cost for row in own for cost in (row["cost"], row["best_known"])]
        best = min((cost for cost in costs if cost is not None), default=math.inf)
        for row in own:
            yield from (f"{label(row)}: {fault}" for fault in _faults(row, best))
    # A row has its process's peak so far, so only the first to reach the highest is to blame.
    ours = (row for row in rows if row["solver"] not in OTHERS and row["status"] not in FAILURES)
    largest = max(ours, key=lambda row: row["megabytes"], default=None)
    if largest is not None and largest["megabytes"] > MOST_MEGABYTES:
        yield f"{label(largest)}: {largest['megabytes']:,} MB, more than {MOST_MEGABYTES:,}"


def baseline_misses(rows: list[Row]) -> Iterator[str]:
    """Yield where `exact` does worse than the baseline."""
    ours, theirs = paired(rows, BASELINE)
    for case in sorted(proven_cases(theirs) - proven_cases(ours)):
        yield f"{case}: the baseline proves it, and exact does not"
    yield from slowdown(ours, theirs)
    for case, own in by_case(ours).items():
        now, before = min(map(gap, own)), max(map(gap, by_case(theirs)[case]))
        if 0 < before < now:
            yield f"{case}: a gap of {percent(now)}, where the baseline has {percent(before)}"


def slowdown(ours: list[Row], theirs: list[Row]) -> Iterator[str]:
    """Yield a miss if the same cases take too much longer than the baseline took."""
    if (now := total_seconds(ours)) > (1 + MOST_SLOWDOWN) * (before := total_seconds(theirs)):
        yield f"exact takes {now:.1f} s on cases that take the baseline {before:.1f} s"


def dearer_than_tabu(rows: list[Row]) -> list[Row]:
    """Return the rows of `exact` that cost more than a row of `tabu` on the same case."""
    tabu = {row["case"]: row["cost"] for row in of(rows, "tabu") if row["cost"] is not None}
    return [
        row
        for row in of(rows, "exact")
        if row["case"] in tabu and (row["cost"] is None or exceeds(row["cost"], tabu[row["case"]]))
    ]


def _faults(row: Row, best: float) -> Iterator[str]:
    claim = {"optimal": row["cost"], "infeasible": math.inf}.get(row["status"], row["bound"])
    if claim is not None and exceeds(claim, best):
        yield f"WRONG: it proves {claim:,.2f}, but a schedule costs {best:,.2f}"
    if row["cost"] is not None and exceeds(row["best_bound"], row["cost"]):
        yield f"WRONG: its cost {row['cost']:,.2f} is below the bound {row['best_bound']:,.2f}"
    if row["status"] in FAILURES:
        yield f"{row['status']}: {row['note']}"
    elif row["solver"] not in OTHERS and row["seconds"] > 1.1 * row.get("time_limit", math.inf) + 2:
        yield f"it took {row['seconds']:.1f} s with a limit of {row['time_limit']:g} s"
