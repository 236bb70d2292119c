"""First come, first served."""

import numpy as np

from runway_mip._arrays.compiled import kernel
from runway_mip._arrays.problem import Floats, Ints, Plan, Problem

# Two runways that come free this close together differ by rounding only, so they tie.
_TIE = 1e-9


def fifo(problem: Problem) -> Plan:
    """Serve the queue in order. The plan may miss a deadline or break a rule of order."""
    return serve_in_order(problem, np.argsort(problem.rank))


def serve_in_order(problem: Problem, order: Ints) -> Plan:
    """Start each flight in turn as soon as it is queued, released and clear of some runway.

    A flight also waits for those of its precedences that come before it in `order`.
    """
    plan = Plan(np.zeros(problem.size, dtype=np.int64), np.full(problem.size, -np.inf))
    clear_at = np.full((min(problem.runways, problem.size), len(problem.separation)), -np.inf)
    _serve(problem, order, plan, clear_at)
    return plan


@kernel
def _serve(problem: Problem, order: Ints, plan: Plan, clear_at: Floats) -> None:
    """`clear_at[runway, group]` is when a flight of that group can follow all that is there."""
    runways, groups = clear_at.shape
    for flight in order:
        group = problem.group[flight]
        ready = max(problem.release[flight], problem.queued[flight])
        for arc in range(problem.first_arc[flight], problem.first_arc[flight + 1]):
            ready = max(ready, plan.start[problem.arc_before[arc]] + problem.arc_gap[arc])
        chosen, start = 0, np.inf
        for runway in range(runways):
            possible = max(ready, clear_at[runway, group])
            if possible < start - _TIE:
                chosen, start = runway, possible
        plan.runway[flight], plan.start[flight] = chosen, start
        for follower in range(groups):
            wait = max(problem.duration[flight], problem.separation[group, follower])
            clear_at[chosen, follower] = max(clear_at[chosen, follower], start + wait)
