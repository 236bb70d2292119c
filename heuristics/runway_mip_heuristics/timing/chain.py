"""The cheapest starts when only neighbours on a runway hinder each other.

With the gaps between neighbours taken out, the starts of a chain become *levels* that must never
fall. Some optimum has every run of equal levels on a corner of one flight's cost or on one of its
limits or the edge of a closure, since the run's cost is straight between those. So a dynamic
programme over these levels is exact for both cost shapes.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Problem, cost_at, first_open
from runway_mip._compiling.decorators import kernel

_MOST_CELLS = 4_000_000


class Chain(NamedTuple):
    """The flights of one runway in order, with the offset and the limits of each one's start.

    `corners` has a row for each: the starts at which its cost bends or jumps, or a closure does.
    """

    runway: int
    flights: Ints
    offset: Floats
    earliest: Floats
    latest: Floats
    corners: Floats


class _Table(NamedTuple):
    """Place p may take the `levels` from `low[p]` to `high[p]`; level k is at `row[p] + k`."""

    levels: Floats
    low: Ints
    high: Ints
    row: Ints
    costs: Floats


def time_chain(problem: Problem, chain: Chain) -> Floats:
    """Return the cheapest start at each place. Either set of limits must keep the gaps.

    A table that would be too large is first solved on every k-th level, and then only near
    that answer. Convex costs have an optimum within one such step; banded ones may not,
    and with closures the answer may meet one.
    """
    limits = np.column_stack([chain.earliest, chain.latest])
    bends = chain.corners
    inside = (bends > limits[:, :1]) & (bends < limits[:, 1:])
    offset = chain.offset[:, None]
    levels = np.unique(np.concatenate([(bends - offset)[inside], (limits - offset).ravel()]))
    # Rounding may make a limit's level dip below that of the flight ahead.
    low, high = np.maximum.accumulate(np.searchsorted(levels, limits - offset)).T
    most_cells = max(_MOST_CELLS, 16 * len(low))
    while True:
        stride = 1 + int((high - low).sum()) // most_cells
        coarse = np.append(levels[::stride], levels[-1])
        chosen = _choose_levels(problem, chain, coarse, low // stride, -(-high // stride))
        if stride == 1:
            return np.clip(levels[chosen] + chain.offset, chain.earliest, chain.latest)
        low, high = np.clip([(chosen - 1) * stride, (chosen + 1) * stride], low, high)


def _choose_levels(problem: Problem, chain: Chain, levels: Floats, low: Ints, high: Ints) -> Ints:
    ends = np.cumsum(high - low + 1)
    chosen = np.empty(len(low), dtype=np.int64)
    _solve(problem, chain, _Table(levels, low, high, ends - high - 1, np.empty(ends[-1])), chosen)
    return chosen


@kernel
def _solve(problem: Problem, chain: Chain, table: _Table, chosen: Ints) -> None:
    """Fill each cell with the least cost so far at that level or below, and then walk back."""
    levels, low, high, row, costs = table
    for place in range(len(chosen)):
        flight, least = chain.flights[place], np.inf
        for level in range(low[place], high[place] + 1):
            start = levels[level] + chain.offset[place]
            start = min(max(start, chain.earliest[place]), chain.latest[place])
            cost = cost_at(problem, flight, start)
            if first_open(problem.closures, chain.runway, start, problem.duration[flight]) > start:
                cost = np.inf
            if place > 0:
                cost += costs[row[place - 1] + min(level, high[place - 1])]
            least = min(least, cost)
            costs[row[place] + level] = least
    level = len(levels)
    for place in range(len(chosen) - 1, -1, -1):
        level = min(level, high[place])
        while level > low[place] and costs[row[place] + level - 1] <= costs[row[place] + level]:
            level -= 1
        chosen[place] = level
