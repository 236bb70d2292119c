"""The greatest convex cost below each flight's own, within its limits in a node."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import inlined
from runway_mip._exact.branch_and_bound.node import Node


class Hulls(NamedTuple):
    """Flight j has `corners[j]` corners, in order of time, from one of its limits to the other.

    `slope[j, k]` leads up to corner k. It is infinite outside the limits.
    """

    corners: Ints
    time: Floats
    cost: Floats
    slope: Floats


def empty_hulls(pieces: Pieces) -> Hulls:
    """Return room for both ends of every piece."""
    flights, most = pieces.first.shape
    return Hulls(np.zeros(flights, dtype=np.int64), *np.zeros((3, flights, 2 * most + 1)))


@inlined
def fill_hull(pieces: Pieces, reach: float, node: Node, flight: int, hulls: Hulls) -> None:
    """Find the lower hull of the ends of the pieces that the node leaves to the flight.

    A piece holds for `reach` past its ends, where it is never cheaper than at them.
    """
    zero = len(hulls.corners)
    since = node.least[zero, flight]
    until = max(since, -node.least[flight, zero])
    hulls.corners[flight], hulls.slope[flight, 0] = 0, -np.inf
    for piece in range(pieces.used[flight]):
        first, last = pieces.first[flight, piece], pieces.last[flight, piece]
        is_barred = last <= -node.barred[flight, zero] or first >= node.barred[zero, flight]
        if is_barred or last < since - reach or first > until + reach:
            continue
        for end in (first, last):
            time = min(max(end, since), until)
            at_end = line_at(pieces, flight, piece, min(max(time, first), last))
            _add_corner(hulls, flight, time, max(at_end, line_at(pieces, flight, piece, time)))
    hulls.slope[flight, hulls.corners[flight]] = np.inf


@inlined
def line_at(pieces: Pieces, flight: int, piece: int, time: float) -> float:
    """Return the cost then along the line of one piece."""
    along = time - pieces.anchor[flight, piece]
    cost: float = pieces.value[flight, piece] + pieces.slope[flight, piece] * along
    return cost


@inlined
def _add_corner(hulls: Hulls, flight: int, time: float, cost: float) -> None:
    count = hulls.corners[flight]
    if count and time <= hulls.time[flight, count - 1]:
        count -= 1
        cost = min(cost, hulls.cost[flight, count])
    slope = -np.inf
    while count:
        slope = (cost - hulls.cost[flight, count - 1]) / (time - hulls.time[flight, count - 1])
        if slope > hulls.slope[flight, count - 1]:
            break
        count -= 1
    hulls.time[flight, count], hulls.cost[flight, count] = time, cost
    hulls.slope[flight, count], hulls.corners[flight] = slope, count + 1


@inlined
def hull_at(hulls: Hulls, flight: int, time: float) -> float:
    """Return the hull's cost then, or at the nearer limit."""
    corner = hulls.corners[flight] - 1
    while corner and time <= hulls.time[flight, corner - 1]:
        corner -= 1
    cost: float = hulls.cost[flight, corner]
    if corner and time < hulls.time[flight, corner]:
        cost -= hulls.slope[flight, corner] * (hulls.time[flight, corner] - time)
    return cost
