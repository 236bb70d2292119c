"""Shrinks an infeasible problem to a few flights that cannot all be served."""

import math
import time
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Ints, Problem, restrict
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.engines.fitting import without_costs
from runway_mip._exact.gaps import find_gaps
from runway_mip._exact.overload import overloaded_flights
from runway_mip._progress.search import Search

_MOST_SECONDS = 5.0


class Conflict(NamedTuple):
    """Flights that have no schedule even on their own, and whether the shift limit is a cause."""

    flights: Ints
    needs_shift_limit: bool


def find_conflict(search: Search) -> Conflict:
    """Drop flights for as long as the rest are still proven infeasible, and time allows."""
    until = time.monotonic() + min(_MOST_SECONDS, search.seconds_left())

    def infeasible_part(problem: Problem, flights: Ints) -> Ints | None:
        trial = search.child(restrict(problem, flights), (until - time.monotonic()) / 4)
        solve_exactly(trial)
        return flights[trial.infeasible_flights] if trial.bound == math.inf else None

    problem = without_costs(search.problem)
    flights = search.infeasible_flights
    overloaded = overloaded_flights(problem, find_gaps(problem).hold)
    unlimited = problem._replace(max_shift=NO_SHIFT_LIMIT)
    if overloaded is not None:
        problem, flights = unlimited, overloaded
    elif problem.max_shift != NO_SHIFT_LIMIT and infeasible_part(unlimited, flights) is not None:
        problem = unlimited
    is_limited = problem.max_shift != NO_SHIFT_LIMIT

    flights = flights[np.argsort(problem.rank[flights])]
    for chunk in (2**power for power in reversed(range(len(flights).bit_length()))):
        first = 0
        while first < len(flights) and time.monotonic() < until and search.seconds_left() > 0:
            # Under a shift limit only a stretch of the queue says anything about the whole.
            if is_limited and first > 0:
                first = max(first, len(flights) - chunk)
            rest = np.delete(flights, slice(first, first + chunk))
            part = infeasible_part(problem, rest) if len(rest) else None
            if part is None:
                first += chunk
            else:
                flights = part[np.argsort(problem.rank[part])]
                first = min(first, max(0, len(flights) - chunk))
    return Conflict(flights, is_limited)
