"""First come, first served."""

import numpy as np

from runway_mip._arrays.problem import INDEPENDENT, Floats, Ints, Plan, Problem, first_open
from runway_mip._compiling.decorators import kernel, step
from runway_mip._problem.tolerances import ROUNDING


def fifo(problem: Problem) -> Plan:
    """Serve the queue in order. The plan may miss a deadline or break a rule of order."""
    return serve_in_order(problem, np.argsort(problem.rank))


def serve_in_order(problem: Problem, order: Ints) -> Plan:
    """Start each flight in turn as soon as it is queued, released and clear of a runway of its own.

    A flight also waits for those of its precedences that come before it in `order`.
    """
    plan = Plan(np.zeros(problem.size, dtype=np.int64), np.full(problem.size, -np.inf))
    runways = problem.runways if problem.has_layout else min(problem.runways, problem.size)
    clear_at = np.full((runways, len(problem.separation)), -np.inf)
    _serve(problem, order, plan, clear_at)
    return plan


@kernel
def _serve(problem: Problem, order: Ints, plan: Plan, clear_at: Floats) -> None:
    """`clear_at[runway, group]` is when a flight of that group can follow all that is there."""
    for flight in order:
        group, duration = problem.group[flight], problem.duration[flight]
        ready = max(problem.release[flight], problem.queued[flight])
        for arc in range(problem.first_arc[flight], problem.first_arc[flight + 1]):
            ready = max(ready, plan.start[problem.arc_before[arc]] + problem.arc_gap[arc])
        chosen, start = 0, np.inf
        for runway in range(len(clear_at)):
            clear = max(ready, clear_at[runway, group])
            possible = first_open(problem.closures, runway, clear, duration)
            if problem.allowed[flight, runway] and possible < start - ROUNDING:
                chosen, start = runway, possible
        plan.runway[flight], plan.start[flight] = chosen, start
        occupy(problem, clear_at, flight, chosen, start)


@step
def occupy(problem: Problem, clear_at: Floats, flight: int, runway: int, start: float) -> None:
    """Put off `clear_at` by all that must wait for the flight, on its runway and on others."""
    group, duration = problem.group[flight], problem.duration[flight]
    for other in range(len(clear_at)):
        link = problem.link[runway, other]
        if other == runway or link != INDEPENDENT:
            for follower in range(clear_at.shape[1]):
                if other == runway:
                    wait = max(duration, problem.separation[group, follower])
                else:
                    wait = problem.between[link, group, follower]
                clear_at[other, follower] = max(clear_at[other, follower], start + wait)
