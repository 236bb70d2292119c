"""Compares a row with its target and with the reference values."""

import math
from collections.abc import Iterator, Sequence

from benchmarks.references import Reference, exceeds
from benchmarks.runs import BASELINE, ONE_THREAD, OTHERS, Row, Run, Solve, Target

MOST_MEGABYTES = 2000
# The most that `exact` may take on a suite's cases together.
TOTAL_SECONDS = {"orlib": 150.0, "layouts": 60.0}
# How far `exact` on one thread may end above `tabu` with the same limit.
ABOVE_TABU = 0.01


def allowed_seconds(time_limit: float) -> float:
    """Return how long a solve may take and still keep its limit."""
    return 1.1 * time_limit + 2


def find_misses(run: Run, row: Row, reference: Reference | None) -> tuple[str, ...]:
    """Return what is wrong with the row. A peer has no targets, but must not contradict."""
    misses = list(_contradictions(run, row, reference)) if isinstance(run, Solve) else []
    if row.solver in OTHERS:
        return tuple(misses)
    if row.status in (
        ("infeasible",) if run.target.infeasible else ("optimal", "feasible", "done")
    ):
        misses += [*_quality_misses(run.target, row, reference), *_effort_misses(run.target, row)]
    else:
        misses.append(f"{row.status}: {row.note}" if row.note else row.status)
    return tuple(misses)


def joint_misses(suite: str, rows: Sequence[Row]) -> Iterator[str]:
    """Yield what is wrong with a suite's rows when they are taken together."""
    exact = {(row.case, row.seed): row for row in rows if row.solver == "exact"}
    for seed in sorted({seed for _, seed in exact}):
        total = sum(row.charged_seconds for row in exact.values() if row.seed == seed)
        if total > (most := TOTAL_SECONDS.get(suite, math.inf)):
            yield f"exact took {total:.1f} s in all, more than {most:g} s"

    proven = [r for r in rows if r.solver == BASELINE and r.is_proven and (r.case, r.seed) in exact]
    before = sum(row.charged_seconds for row in proven)
    now = sum(exact[row.case, row.seed].charged_seconds for row in proven)
    if now > before:
        yield f"exact took {now:.2f} s on the cases that the baseline proved in {before:.2f} s"

    tabu = {(r.case, r.seed, r.time_limit): r.cost for r in rows if r.solver == "tabu"}
    for row in rows:
        rival = tabu.get((row.case, row.seed, row.time_limit))
        is_compared = row.solver == f"exact{ONE_THREAD}"
        if is_compared and rival and row.cost and exceeds(row.cost, rival * (1 + ABOVE_TABU)):
            yield f"{row.label}: its cost is {row.cost / rival - 1:.2%} above tabu's"


def _contradictions(run: Solve, row: Row, reference: Reference | None) -> Iterator[str]:
    if row.cost is not None and row.bound is not None and exceeds(row.bound, row.cost):
        yield f"WRONG: the bound {row.bound:,.2f} is above the run's own cost"
    if run.target.infeasible and row.cost is not None:
        yield "WRONG: it has a schedule for a case that should have none"
    if reference is None:
        return
    if row.cost is not None and exceeds(reference.bound, row.cost):
        yield f"WRONG: the cost {row.cost:,.2f} is below the reference bound {reference.bound:,.2f}"
    # A shift limit may raise the optimum above the reference cost.
    if run.case.max_shift is not None:
        return
    proven = row.cost if row.status == "optimal" else row.bound
    if proven is not None and exceeds(proven, reference.cost):
        yield f"WRONG: it proves {proven:,.2f}, but a schedule costs {reference.cost:,.2f}"
    if row.status == "infeasible":
        yield f"WRONG: it proves infeasibility, but a schedule costs {reference.cost:,.2f}"


def _quality_misses(target: Target, row: Row, reference: Reference | None) -> Iterator[str]:
    if row.cost is None:
        return
    cost, bound = row.cost, row.bound or 0.0
    if target.proven and row.status != "optimal":
        yield f"not proven: the cost is {cost:,.2f} and the bound {bound:,.2f}"
    if cost > target.cost:
        yield f"the cost {cost:,.2f} is above {target.cost:,.2f}"
    if target.gap is not None and not row.is_proven and cost - bound > target.gap * cost:
        yield f"the gap {(cost - bound) / cost:.3%} is above {target.gap:.3%}"
    if target.above_reference is None:
        return
    if reference is None:
        yield "there is no reference value to compare with"
        return
    if exceeds(cost, most := reference.cost * (1 + target.above_reference)):
        yield f"the cost {cost:,.2f} is above {most:,.2f} (reference {reference.cost:,.2f})"
    if target.reference_bound and exceeds(reference.bound, bound):
        yield f"the bound {bound:,.2f} is below the reference bound {reference.bound:,.2f}"


def _effort_misses(target: Target, row: Row) -> Iterator[str]:
    if row.seconds is not None and row.time_limit is not None:
        most = min(target.seconds, allowed_seconds(row.time_limit))
        if row.seconds > most:
            yield f"the solver took {row.seconds:.2f} s, more than {most:.4g} s"
    if row.wall_seconds > target.wall_seconds:
        yield f"the process took {row.wall_seconds:.2f} s, more than {target.wall_seconds:.4g} s"
    if row.megabytes > MOST_MEGABYTES:
        yield f"it used {row.megabytes:,.0f} MB, more than {MOST_MEGABYTES:,} MB"
