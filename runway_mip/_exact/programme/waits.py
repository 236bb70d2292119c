"""The starts worth waiting for, when a flight could go sooner but would be early."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Floats, Ints, Problem
from runway_mip._exact.gaps import Gaps, neighbours_suffice
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.windows import ideal_starts

_MOST_PER_FLIGHT = 1500
_MOST_COMPARISONS = 2e7
_INTERVALS = 24


class Waits(NamedTuple):
    """Flight j may wait for `time[first[j]:first[j + 1]]`, in rising order.

    With `are_intervals`, each start stands for all those up to the next. It is priced at the next,
    which is the cheapest of them, so the programme gives a lower bound and not an optimum.
    """

    first: Ints
    time: Floats
    are_intervals: bool = False


def no_waits(flights: int) -> Waits:
    """Return the waits of flights that all start as soon as they can."""
    return Waits(np.zeros(flights + 1, dtype=np.int64), np.zeros(0))


def interval_waits(narrowed: Problem) -> Waits:
    """Return waits that cut each flight's early starts into equal intervals."""
    since, until = narrowed.release, ideal_starts(narrowed)
    is_early = flight_costs(narrowed, since) > flight_costs(narrowed, until)
    ends = np.linspace(since[is_early], until[is_early], _INTERVALS + 1, axis=1)
    return Waits(np.append(0, np.cumsum(is_early) * (_INTERVALS + 1)), ends.ravel(), True)


def find_waits(problem: Problem, narrowed: Problem, gaps: Gaps, tick: float | None) -> Waits | None:
    """Return starts such that in some optimum each flight takes one, or goes as soon as it can.

    Take an optimum that starts as early as any. A flight that could go sooner does not only
    because it would cost more, so it starts no later than its ideal time. Returns None if the
    starts that remain are too many to try.
    """
    pieces = cost_pieces(problem)
    falls_until = np.where(pieces.slope < 0, pieces.last, -np.inf).max(axis=1)
    until = np.minimum(falls_until, ideal_starts(narrowed))
    if np.all(until <= problem.release):
        return no_waits(problem.size)
    points = None
    if not problem.has_order_rules and neighbours_suffice(gaps):
        corners = np.column_stack([pieces.first, problem.release, problem.latest])
        points = _chain_starts(narrowed, gaps, corners)
    if points is None and tick is not None:
        points = _ticks(narrowed, until, tick)
    if points is None:
        return None
    flight, time = points
    is_early = time <= until[flight] + TOLERANCE
    flight, time = flight[is_early], time[is_early]
    order = np.lexsort((time, flight))
    return Waits(np.searchsorted(flight[order], np.arange(problem.size + 1)), time[order])


def _chain_starts(narrowed: Problem, gaps: Gaps, corners: Floats) -> tuple[Ints, Floats] | None:
    """Return every start that is a corner less the spacings of a chain of flights.

    Where only neighbours on a runway hold each other, the flights that follow hard on a waiting
    one can slide together. They stop only where one of them meets a corner: a bend or jump in
    its cost, its release, or its deadline.
    """
    since, until = narrowed.release[:, None] - TOLERANCE, narrowed.latest[:, None] + TOLERANCE
    behind = gaps.to_entries
    flight, column = np.nonzero((corners >= since) & (corners <= until))
    # As complex numbers, (flight, time) pairs can be compared as sets.
    known = newest = flight + 1j * corners[flight, column]
    while len(newest):
        too_many = len(known) > _MOST_PER_FLIGHT * narrowed.size / 4
        if too_many or len(newest) * narrowed.size > _MOST_COMPARISONS:
            return None
        follower = newest.real.astype(np.int64)
        starts = newest.imag - behind[:, gaps.entry[follower]]
        starts[follower, np.arange(len(follower))] = -np.inf
        flight, column = np.nonzero((starts >= since) & (starts <= until))
        newest = np.setdiff1d(flight + 1j * starts[flight, column].round(10), known)
        known = np.concatenate([known, newest])
    return known.real.astype(np.int64), known.imag


def _ticks(narrowed: Problem, until: Floats, tick: float) -> tuple[Ints, Floats] | None:
    """Return every tick from each flight's release on; see `common_tick`."""
    origin = narrowed.closes[0]
    first = np.ceil((narrowed.release - TOLERANCE - origin) / tick)
    counts = np.maximum(0, np.floor((until + TOLERANCE - origin) / tick) + 1 - first)
    if counts.max() > _MOST_PER_FLIGHT:
        return None
    flight, ticks = np.nonzero(np.arange(counts.max()) < counts[:, None])
    return flight, origin + (first[flight] + ticks) * tick
