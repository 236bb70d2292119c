"""Turns a finished search into a result. Only this module may say `optimal`."""

import math
from dataclasses import replace

import numpy as np

from runway_mip._arrays.problem import RATE
from runway_mip._problem.checker import Verdict, check
from runway_mip._problem.instance import Instance
from runway_mip._problem.tolerances import CLOSED_GAP, OPTIMAL_GAP
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import ideal_starts
from runway_mip._solving.arrays import local_origin, to_schedule
from runway_mip._solving.result import Result, Status


def conclude(instance: Instance, method: str, search: Search) -> Result:
    """Check the search's best plan, and give it the status that the evidence supports."""
    result = Result(
        instance=instance.name,
        method=method,
        status="unknown",
        seconds=0.0,
        reason=search.reason,
        engines=dict(search.engines),
    )
    plan = search.plan or search.attempt
    verdict = None if plan is None else check(instance, to_schedule(instance, plan))
    if verdict is not None and verdict.feasible:
        status, bound = status_beside(verdict.cost, _bound_beside(verdict.cost, instance, search))
        if bound is None and search.bound is not None:
            result = replace(result, reason="a bound above the checked cost was thrown away")
        if search.is_closed and bound is not None and status != "optimal":
            result = replace(
                result, reason="the times are too large for a proof in double precision"
            )
        return replace(
            result,
            status=status,
            cost=verdict.cost,
            real_cost=verdict.real_cost,
            bound=bound,
            schedule=verdict.schedule,
        )
    if search.bound == math.inf:
        return replace(result, status="infeasible")
    reason = search.reason or "no schedule was found in the time"
    if verdict is not None:
        first = verdict.violations[0]
        reason = f"the best schedule found breaks the {first.rule} rule: {first.message}"
        if len(verdict.violations) > 1:
            reason += f" (and {len(verdict.violations) - 1} more)"
    return replace(result, bound=search.bound, reason=reason)


def status_beside(cost: float, bound: float | None) -> tuple[Status, float | None]:
    """Return the status of a checked cost, and the bound to report, if it is one to trust."""
    if bound is None or bound > cost * (1 + OPTIMAL_GAP):
        return "feasible", None
    return "optimal" if cost - bound <= OPTIMAL_GAP * cost else "feasible", min(bound, cost)


def conclude_model(
    result: Result, search: Search, verdict: Verdict | None, value: float, constant: float
) -> Result:
    """Give a status to the search of an open model, whose objective may have either sign.

    The verdict is on its plan if that keeps the added rows, and `value` is the objective there.
    The search's own values lack the objective's `constant`.
    """
    bound = -math.inf if search.bound is None else search.bound + constant
    if verdict is None or not verdict.feasible:
        if search.plan is None and bound == math.inf:
            return replace(result, status="infeasible", reason=search.reason)
        reason = search.reason or "no schedule was found in the time"
        if search.plan is not None:
            reason = "the times are too large to keep the added rows in double precision"
        return replace(result, bound=bound if math.isfinite(bound) else None, reason=reason)
    # A constant makes a gap no smaller, unless it is itself what rounds.
    size, rounding = search.magnitude, 4 * math.ulp(constant)
    if search.is_closed and value - bound <= 2 * CLOSED_GAP * size + rounding:
        bound = value if bound - value <= OPTIMAL_GAP * max(size, abs(value)) else -math.inf
    rounded = "rounding leaves a gap in double precision" if search.is_closed else None
    is_optimal = 0 <= value - bound <= OPTIMAL_GAP * min(size, abs(value))
    return replace(
        result,
        status="optimal" if is_optimal else "feasible",
        cost=value,
        real_cost=verdict.real_cost,
        bound=bound if -math.inf < bound <= value else None,
        schedule=verdict.schedule,
        reason=None if is_optimal else search.reason or rounded,
    )


def _bound_beside(cost: float, instance: Instance, search: Search) -> float | None:
    """Return the search's bound, or the checked cost if only rounding parts the two."""
    if search.bound is None:
        return None
    if cost == 0:
        return 0.0
    rounding = CLOSED_GAP * cost + _rounding(instance, search)
    # Where that made the schedule dearer, the bound stays as it is: a steep rate could hide much.
    if search.is_closed and -CLOSED_GAP * cost <= search.bound - cost <= rounding:
        return cost
    return search.bound


def _rounding(instance: Instance, search: Search) -> float:
    """Return how far the objective may move when adding the origin back rounds each start."""
    problem = search.problem
    digit = math.ulp(float(np.abs(local_origin(instance) + ideal_starts(problem)).max()))
    if instance.objective != "cost":
        return digit
    steepest = problem.early[:, :, RATE].max(axis=1) + problem.late[:, :, RATE].max(axis=1)
    return digit * float(steepest.sum())
