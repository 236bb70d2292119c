"""The starts that closed runways rule out, once every flight has its runway."""

from collections.abc import Iterator

import numpy as np

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import Bools, Floats, Ints, Plan, Problem
from runway_mip._problem.tolerances import TOLERANCE


def reopened(problem: Problem, plan: Plan, later: bool) -> Floats:
    """Return the starts, with each that meets a closure moved to its end or to its beginning."""
    start = plan.start
    for is_there, last, first in _gaps(problem, plan.runway):
        meets = is_there & (start > last + TOLERANCE) & (start < first - TOLERANCE)
        start = np.where(meets, first if later else last, start)
    return start


def next_closing(problem: Problem, plan: Plan) -> Floats:
    """Return the last start of each flight before its runway next closes, or infinity."""
    closing = np.full(problem.size, np.inf)
    for is_there, last, _ in _gaps(problem, plan.runway):
        np.minimum(closing, last, out=closing, where=is_there & (plan.start <= last + TOLERANCE))
    return closing


def edges(problem: Problem, runway: Ints, limits: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Return the last start before and the first after each closure between a flight's limits.

    Both are indexed by flight and then in order of time, and are infinite where unused.
    """
    earliest, latest = limits
    count = np.zeros(problem.size, dtype=np.int64)
    found = np.full((2, problem.size, 0), np.inf)
    for is_there, last, first in _gaps(problem, runway):
        meets = is_there & (latest > last + TOLERANCE) & (earliest < first - TOLERANCE)
        meets &= last + TOLERANCE < first - TOLERANCE
        if count[meets].max(initial=-1) == found.shape[2]:
            found = np.dstack([found, np.full((2, problem.size), np.inf)])
        found[0, meets, count[meets]], found[1, meets, count[meets]] = last[meets], first
        count += meets
    return found[0], found[1]


def open_pieces(pieces: Pieces, last: Floats, first: Floats) -> Pieces:
    """Return each piece once for every span between the `edges`, cut to it and perhaps empty."""
    for_ever = np.full((len(last), 1), np.inf)
    begins = np.maximum.accumulate(np.hstack([-for_ever, first]), axis=1)[:, :, None]
    ends = np.hstack([last, for_ever])[:, :, None]
    left, right = np.maximum(pieces.first[:, None], begins), np.minimum(pieces.last[:, None], ends)
    is_empty = left > right + TOLERANCE
    # A piece that only just misses a span keeps the span's edge, for the sake of its lower band.
    left = np.minimum(left, ends)
    limits = (np.where(is_empty, np.inf, edge) for edge in (left, np.maximum(left, right)))
    lines = (np.broadcast_to(column[:, None], left.shape) for column in pieces[3:])
    columns = [column.reshape(len(last), -1) for column in (*limits, *lines)]
    return Pieces(np.full(len(last), columns[0].shape[1]), *columns)


def _gaps(problem: Problem, runway: Ints) -> Iterator[tuple[Bools, Floats, float]]:
    """Yield who is on each closure's runway, their last starts before it, and its end."""
    for closed, begins, ends in problem.closures.tolist():
        yield runway == closed, begins - problem.duration, ends
