"""What is wrong with a node's starts, and the difference on which to branch for it.

A violation is a disjunction of a few branches, each of the form `start[after] - start[before] >=
gap`, and every schedule takes one of them. The worst violation is the one whose cheapest branch
looks dearest. If the node rules out all the branches of a violation, its price is infinite and the
node holds no schedule. The finite prices only guide the search.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import (
    CLOSED_FROM,
    CLOSED_RUNWAY,
    CLOSED_TO,
    NO_SHIFT_LIMIT,
    Bools,
    Floats,
    Ints,
)
from runway_mip._compiling.decorators import inlined, step
from runway_mip._exact.branch_and_bound.hulls import Hulls, hull_at, line_at
from runway_mip._exact.branch_and_bound.node import Node
from runway_mip._problem.tolerances import SAME_COST, TOLERANCE

# The price, before, after and gap. A price of 0 means that nothing is violated.
Branch = tuple[float, int, int, float]
PRICE = 0


class Rules(NamedTuple):
    """The fields of `Problem` that violations need. Passing the whole would slow every node."""

    closes: Floats
    rank: Ints
    duration: Floats
    allowed: Bools
    closures: Floats
    max_shift: int
    banded: bool


@inlined
def branch(node: Node, before: int, after: int, gap: float) -> Branch:
    """Return the branch, priced at the share that it takes of the room that is left."""
    apart, most = node.start[after] - node.start[before], TOLERANCE - node.least[after, before]
    if gap >= node.barred[before, after] or gap > most:
        return np.inf, before, after, gap
    price = 0.0 if gap - apart <= TOLERANCE else (gap - apart) / (most - apart)
    return price, before, after, gap


@inlined
def cheaper(one: Branch, other: Branch) -> Branch:
    """Return the branch with the lower price."""
    return one if one[PRICE] <= other[PRICE] else other


@inlined
def dearer(one: Branch, other: Branch) -> Branch:
    """Return the branch with the higher price."""
    return one if one[PRICE] >= other[PRICE] else other


@step
def closure_violation(rules: Rules, node: Node, flight: int, runway: int) -> Branch:
    """Return what keeps the flight off the runway, whatever the others do."""
    zero, closures = len(rules.rank), rules.closures
    worst = (0.0 if rules.allowed[flight, runway] else np.inf, zero, zero, 0.0)
    for row in range(len(closures)):
        if closures[row, CLOSED_RUNWAY] == runway:
            ahead = branch(node, flight, zero, rules.duration[flight] - closures[row, CLOSED_FROM])
            behind = branch(node, zero, flight, closures[row, CLOSED_TO])
            worst = dearer(worst, cheaper(ahead, behind))
    return worst


@step
def shift_violation(rules: Rules, node: Node, dearest: Floats) -> Branch:
    """Return the worst flight that passes, or is passed by, more than the shift limit.

    If k + 1 flights pass one, the last of it and those queued before it is k + 1 places late.
    The mirror holds too. Flights that start together are in queue order, so they pass none.
    """
    worst, flights = (0.0, 0, 0, 0.0), len(rules.rank)
    for flight in range(0 if rules.max_shift == NO_SHIFT_LIMIT else flights):
        for way in (1, -1):
            passes = 0
            for other in range(flights):
                dearest[other] = 0.0
                if way * (rules.rank[other] - rules.rank[flight]) > 0:
                    before, after = (flight, other) if way > 0 else (other, flight)
                    dearest[other] = branch(node, before, after, 0.0)[PRICE]
                    passes += dearest[other] > 0
            if passes > rules.max_shift:
                other = _nth_highest(dearest, rules.max_shift)
                before, after = (flight, other) if way > 0 else (other, flight)
                worst = dearer(worst, branch(node, before, after, 0.0))
    return worst


@step
def _nth_highest(prices: Floats, skipped: int) -> int:
    highest = 0
    for _ in range(skipped + 1):
        for index in range(len(prices)):
            if prices[index] > prices[highest]:
                highest = index
        prices[highest] = -1.0
    return highest


@step
def band_violation(rules: Rules, pieces: Pieces, hulls: Hulls, node: Node, spare: float) -> Branch:
    """Return the way into a cheaper band for the flight that its hull flatters most.

    This is no rule: the other branch keeps the flight in its band, at its true cost.
    """
    worst, zero = (0.0, 0, 0, 0.0), len(rules.rank)
    for flight in range(zero if rules.banded else 0):
        start, piece = node.start[flight], 0
        is_late = start > rules.closes[flight]
        # On a boundary, the flight is in the cheaper band.
        while pieces.last[flight, piece] < start + (-TOLERANCE if is_late else TOLERANCE):
            piece += 1
        if is_late:
            price, before, after, gap = branch(node, flight, zero, -pieces.first[flight, piece])
        else:
            price, before, after, gap = branch(node, zero, flight, pieces.last[flight, piece])
        cost = line_at(pieces, flight, piece, start)
        hidden = cost - hull_at(hulls, flight, start)
        # The limits may have shut that band out since the hull was drawn; a split redraws it.
        if price > 0 and gap < node.barred[before, after] and hidden > SAME_COST * cost:
            worst = dearer(worst, (hidden / spare, before, after, gap))
    return worst
