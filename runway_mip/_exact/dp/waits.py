"""The starts worth waiting for, when a flight could go sooner but would be early."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import wanted_starts
from runway_mip._arrays.problem import CLOSED_FROM, CLOSED_TO, Floats, Ints, Problem
from runway_mip._exact.block.state import BlockState
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.windows import ideal_starts

_MOST_PER_FLIGHT = 1500
_MOST_COMPARISONS = 2e7
# The ends of intervals are chosen from so many of a flight's early starts.
_SAMPLES = 200
# So few have far fewer chains than ticks, which are then not worth counting.
_FEW_FLIGHTS = 6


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


def interval_waits(narrowed: Problem, hidden: float) -> Waits:
    """Return waits that cut the early starts into intervals, each of which hides about so much."""
    times = np.linspace(
        narrowed.release, np.maximum(narrowed.release, ideal_starts(narrowed)), _SAMPLES
    )
    costs = np.array([flight_costs(narrowed, starts) for starts in times])
    falls = -np.diff(np.ceil((costs - costs[-1]) / hidden), axis=0)
    is_end = np.zeros(times.shape, dtype=bool)
    is_end[1:] = falls != 0
    # Where the cost jumps, the start just before it is priced without the jump.
    is_end[:-1] |= falls > 1
    is_end[-1] = is_end.any(axis=0)
    flight, sample = np.nonzero(is_end.T)
    return Waits(np.searchsorted(flight, np.arange(narrowed.size + 1)), times[sample, flight], True)


def find_waits(block: BlockState, narrowed: Problem, *, has_chains: bool) -> Waits | None:
    """Return starts such that in some optimum each flight takes one, or goes as soon as it can.

    Take an optimum that starts as early as any. A flight that could go sooner does not only
    because it would cost more, so it starts no later than its ideal time, or at the end of a
    closure that holds that time. Returns None if the starts that remain are too many to try.
    """
    problem = block.problem
    until = np.minimum(wanted_starts(problem), ideal_starts(narrowed))
    if np.all(until <= problem.release):
        return no_waits(problem.size)
    points = None
    if has_chains:
        most = _MOST_PER_FLIGHT * problem.size // 4
        if problem.size > _FEW_FLIGHTS and block.tick is not None:
            most = min(most, int(np.maximum(0, until - narrowed.release).sum() / block.tick))
        points = _chain_starts(block, narrowed, most)
    if points is None and block.tick is not None:
        points = _ticks(narrowed, until, block.tick)
    if points is None:
        return None
    flight, time = points
    is_early = time <= until[flight] + TOLERANCE
    flight, time = flight[is_early], time[is_early]
    order = np.lexsort((time, flight))
    return Waits(np.searchsorted(flight[order], np.arange(problem.size + 1)), time[order])


def _chain_starts(block: BlockState, narrowed: Problem, most: int) -> tuple[Ints, Floats] | None:
    """Return every start that is a corner less the spacings of a chain of flights.

    Where only neighbours on a runway hold each other, the flights that follow hard on a waiting
    one can slide together. They stop only where one of them meets a corner: a bend or jump in
    its cost, its release, its deadline, or an end of a closure.

    Narrowed limits are no corners. They only enclose the optimum that `BlockState` keeps, which
    starts as early as the problem's own limits let it. So each of its chains ends on one of those
    corners, with every start inside the narrowed limits, and the starts outside can be left out.
    """
    problem, classes = block.problem, block.classes
    cleared_by = problem.closures[:, CLOSED_FROM] - problem.duration[:, None]
    reopened = np.broadcast_to(problem.closures[:, CLOSED_TO], cleared_by.shape)
    limits = [problem.release, problem.latest, cleared_by, reopened]
    starts = np.column_stack([block.pieces.first, *limits])
    since, until = narrowed.release[:, None] - TOLERANCE, narrowed.latest[:, None] + TOLERANCE
    behind, known = classes.to_entries, set[tuple[int, float]]()
    flights, times = [], []
    while starts.size:
        flight, column = np.nonzero((starts >= since) & (starts <= until))
        if len(flight) > 20 * most:
            return None
        time = starts[flight, column]
        keys = zip(flight.tolist(), np.rint(time / block.resolution).tolist(), strict=True)
        found_at = {key: index for index, key in enumerate(keys) if key not in known}
        known.update(found_at)
        flight, time = flight[list(found_at.values())], time[list(found_at.values())]
        flights.append(flight)
        times.append(time)
        if len(known) > most or len(flight) * problem.size > _MOST_COMPARISONS:
            return None
        starts = time - behind[:, classes.entry[flight]]
        starts[flight, np.arange(len(flight))] = -np.inf
    return np.concatenate(flights), np.concatenate(times)


def _ticks(narrowed: Problem, until: Floats, tick: float) -> tuple[Ints, Floats] | None:
    """Return every tick from each flight's release on; see `common_tick`."""
    origin = narrowed.closes[0]
    first = np.ceil((narrowed.release - TOLERANCE - origin) / tick)
    counts = np.maximum(0, np.floor((until + TOLERANCE - origin) / tick) + 1 - first)
    if counts.max() > _MOST_PER_FLIGHT:
        return None
    flight, ticks = np.nonzero(np.arange(counts.max()) < counts[:, None])
    return flight, origin + (first[flight] + ticks) * tick
