"""Shrinks an infeasible problem to a few flights that cannot all be served."""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Ints, Problem, restrict, without_costs
from runway_mip._exact.block.overload import overloaded_flights
from runway_mip._exact.block.spacing_classes import spacing_classes
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.parameters import ExactParameters
from runway_mip._progress.search import Search

_MOST_WORK = 5.0
# After so many in a row that cannot be dropped, the conflict is a queue that needs them all.
_MOST_NEEDED = 10
# A long conflict tells no more for losing a small share of its flights, so that gets a brief trial.
_LONG, _SMALL_SHARE, _BRIEF_WORK = 50, 0.25, 0.25


class Conflict(NamedTuple):
    """Flights that have no schedule even on their own, and whether the shift limit is a cause."""

    flights: Ints
    needs_shift_limit: bool


def find_conflict(search: Search) -> Conflict:
    """Drop flights for as long as the rest are still proven infeasible, and the budget allows."""
    problem, flights = without_costs(search.problem), search.infeasible_flights
    search = search.child(problem, _MOST_WORK)
    overloaded = overloaded_flights(problem, spacing_classes(problem).hold)
    unlimited = problem._replace(max_shift=NO_SHIFT_LIMIT)
    if overloaded is not None:
        problem, flights = unlimited, overloaded
    elif problem.max_shift != NO_SHIFT_LIMIT and _is_infeasible(search, unlimited, flights):
        problem = unlimited
    is_limited = problem.max_shift != NO_SHIFT_LIMIT

    # Under a shift limit only a stretch of the queue says anything about the whole.
    key = problem.rank if is_limited else problem.release
    flights = flights[np.argsort(key[flights], kind="stable")]
    for _ in range(2):
        flights = _shortest_head(search, problem, flights)[::-1]
    for chunk in () if is_limited else (8, 1):
        flights = _without_bystanders(search, problem, flights, chunk)
    return Conflict(flights[np.argsort(problem.rank[flights])], is_limited)


def _shortest_head(search: Search, problem: Problem, flights: Ints) -> Ints:
    """Return the fewest first flights that are proven infeasible, by bisection."""
    too_few, enough = 0, len(flights)
    while enough - too_few > 1 and not search.should_stop():
        middle = (too_few + enough) // 2
        is_conflict = _is_still_conflict(search, problem, flights[:middle], enough)
        if is_conflict is None:
            break
        if is_conflict:
            enough = middle
        else:
            too_few = middle
    return flights[:enough]


def _without_bystanders(search: Search, problem: Problem, flights: Ints, chunk: int) -> Ints:
    """Drop each run of so many flights that the rest are infeasible without."""
    first = needed = 0
    while first + chunk < len(flights) and needed < _MOST_NEEDED and not search.should_stop():
        rest = np.delete(flights, slice(first, first + chunk))
        is_conflict = _is_still_conflict(search, problem, rest, len(flights))
        if is_conflict is None:
            break
        if is_conflict:
            flights, needed = rest, 0
        else:
            first, needed = first + chunk, needed + 1
    return flights


def _is_still_conflict(search: Search, problem: Problem, rest: Ints, size: int) -> bool | None:
    """Return whether the rest of so many flights are proven infeasible, or None to give up.

    Where a brief trial decides nothing, the next ones, which differ as little, would not either.
    """
    if size <= _LONG or size - len(rest) >= _SMALL_SHARE * size:
        return _is_infeasible(search, problem, rest)
    trial = _tried(search, problem, rest, _BRIEF_WORK)
    return trial.bound == math.inf if trial.is_closed else None


def _is_infeasible(search: Search, problem: Problem, flights: Ints) -> bool:
    return _tried(search, problem, flights, _MOST_WORK / 4).bound == math.inf


def _tried(search: Search, problem: Problem, flights: Ints, work: float) -> Search:
    """Look for a schedule of those flights. With nothing to pay, that is nearly always quick."""
    trial = search.child(restrict(problem, flights), work, threads=1)
    solve_exactly(trial, ExactParameters(without=("heuristics", "blocks")))
    return trial
