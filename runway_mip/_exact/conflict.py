"""Shrinks an infeasible problem to a few flights that cannot all be served."""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Ints, Problem, restrict
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.engines.fitting import without_costs
from runway_mip._exact.engines.sweeping import Sweeping
from runway_mip._exact.gaps import find_gaps
from runway_mip._exact.ground import Ground
from runway_mip._exact.overload import overloaded_flights
from runway_mip._progress.search import Search

_MOST_SECONDS = 5.0
# After so many in a row that cannot be dropped, the conflict is a queue that needs them all.
_MOST_NEEDED = 10


class Conflict(NamedTuple):
    """Flights that have no schedule even on their own, and whether the shift limit is a cause."""

    flights: Ints
    needs_shift_limit: bool


def find_conflict(search: Search) -> Conflict:
    """Drop flights for as long as the rest are still proven infeasible, and time allows."""
    clock = search.child(search.problem, _MOST_SECONDS)
    problem = without_costs(search.problem)
    flights = search.infeasible_flights
    overloaded = overloaded_flights(problem, find_gaps(problem).hold)
    unlimited = problem._replace(max_shift=NO_SHIFT_LIMIT)
    if overloaded is not None:
        problem, flights = unlimited, overloaded
    elif problem.max_shift != NO_SHIFT_LIMIT and _is_infeasible(clock, unlimited, flights):
        problem = unlimited
    is_limited = problem.max_shift != NO_SHIFT_LIMIT

    # Under a shift limit only a stretch of the queue says anything about the whole.
    key = problem.rank if is_limited else problem.release
    flights = flights[np.argsort(key[flights], kind="stable")]
    for _ in range(2):
        flights = _shortest_head(clock, problem, flights)[::-1]
    for chunk in () if is_limited else (8, 1):
        flights = _without_bystanders(clock, problem, flights, chunk)
    return Conflict(flights[np.argsort(problem.rank[flights])], is_limited)


def _shortest_head(clock: Search, problem: Problem, flights: Ints) -> Ints:
    """Return the fewest first flights that are proven infeasible, by bisection."""
    too_few, enough = 0, len(flights)
    while enough - too_few > 1 and not clock.should_stop():
        middle = (too_few + enough) // 2
        if _is_infeasible(clock, problem, flights[:middle]):
            enough = middle
        else:
            too_few = middle
    return flights[:enough]


def _without_bystanders(clock: Search, problem: Problem, flights: Ints, chunk: int) -> Ints:
    """Drop each run of so many flights that the rest are infeasible without."""
    first = needed = 0
    while first + chunk < len(flights) and needed < _MOST_NEEDED and not clock.should_stop():
        rest = np.delete(flights, slice(first, first + chunk))
        if _is_infeasible(clock, problem, rest):
            flights, needed = rest, 0
        else:
            first, needed = first + chunk, needed + 1
    return flights


def _is_infeasible(clock: Search, problem: Problem, flights: Ints) -> bool:
    """Return whether that is soon proven. A sweep with nothing to pay nearly always decides it."""
    trial = clock.child(restrict(problem, flights), clock.seconds_left() / 4, threads=1)
    ground = Ground(trial)
    ground.check_limits()
    sweeping = Sweeping(ground)
    while sweeping.has_work and not trial.should_stop():
        sweeping.take_turn(trial.seconds_left())
    if not trial.should_stop():
        solve_exactly(trial)
    return trial.bound == math.inf
