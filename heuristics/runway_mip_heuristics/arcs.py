"""What a fixed order demands of the starts, as arcs between flights."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.compiled import kernel
from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Problem, spacings
from runway_mip._problem.tolerances import ROUNDING


class Arcs(NamedTuple):
    """`start[after] >= start[before] + gap`, for each arc."""

    before: Ints
    after: Ints
    gap: Floats

    def select(self, chosen: Ints | NDArray[np.bool_]) -> "Arcs":
        """Return the arcs that an index or a mask picks."""
        return Arcs(self.before[chosen], self.after[chosen], self.gap[chosen])


class Chains(NamedTuple):
    """The flights of each runway in turn, with the least gaps between neighbours added up.

    `runway` and `offset` are indexed like `flights`. Neighbours on a runway are spaced exactly
    if `start - offset` never falls.
    """

    flights: Ints
    runway: Ints
    offset: Floats


def runway_chains(problem: Problem, order: Ints, runway: Ints) -> Chains:
    """Return the chains of flights that the order makes on the runways."""
    flights = order[np.argsort(runway[order], kind="stable")]
    offset = np.zeros(len(flights))
    np.cumsum(spacings(problem, flights[:-1], flights[1:]), out=offset[1:])
    return Chains(flights, runway[flights], offset)


def order_arcs(problem: Problem, order: Ints, chains: Chains) -> Arcs:
    """Return every arc that other arcs do not imply, sorted by the place of its later flight."""
    pairs = np.empty((2, 0), dtype=np.int64)
    scratch = np.empty(len(problem.separation), dtype=np.int64)
    pairs = np.empty((2, _list_spaced_pairs(problem, chains, scratch, pairs)), dtype=np.int64)
    _list_spaced_pairs(problem, chains, scratch, pairs)
    kinds = [(pairs[0], pairs[1], spacings(problem, pairs[0], pairs[1]))]
    if len(problem.arc_before):
        kinds.append((problem.arc_before, problem.arc_after, problem.arc_gap))
    if problem.max_shift != NO_SHIFT_LIMIT and problem.runways > 1:
        kinds.append((order[:-1], order[1:], np.zeros(len(order) - 1)))
    arcs = Arcs(*map(np.concatenate, zip(*kinds, strict=True)))
    return arcs.select(np.argsort(np.argsort(order)[arcs.after], kind="stable"))


def push_later(arcs: Arcs, start: Floats) -> Floats | None:
    """Return the earliest starts from `start` on that keep the arcs, or None if none do."""
    pushed = start.copy()
    return pushed if _push(arcs, pushed, np.zeros(len(start), dtype=np.int64)) else None


def push_earlier(arcs: Arcs, start: Floats) -> Floats:
    """Return the latest starts up to `start` that keep the arcs, which must be possible."""
    mirrored = Arcs(arcs.after[::-1].copy(), arcs.before[::-1].copy(), arcs.gap[::-1].copy())
    pushed = -start
    _push(mirrored, pushed, np.zeros(len(start), dtype=np.int64))
    return -pushed


@kernel
def _list_spaced_pairs(problem: Problem, chains: Chains, last_of_group: Ints, pairs: Ints) -> int:
    """Count the pairs whose spacing needs an arc, and write as many as `pairs` has room for.

    They are the neighbours, and the pairs that the gaps between them do not keep apart. Of one
    group's flights ahead, the last hinders most; a duration is over before the next flight.
    """
    count = 0
    for place in range(len(chains.flights)):
        follower = chains.flights[place]
        opens_runway = place == 0 or chains.runway[place] != chains.runway[place - 1]
        for group in range(len(last_of_group)):
            if opens_runway:
                last_of_group[group] = -1
            ahead = last_of_group[group]
            if ahead < 0:
                continue
            apart = chains.offset[place] - chains.offset[ahead]
            needed = problem.separation[group, problem.group[follower]]
            if ahead == place - 1 or apart < needed - ROUNDING:
                if count < pairs.shape[1]:
                    pairs[0, count], pairs[1, count] = chains.flights[ahead], follower
                count += 1
        last_of_group[problem.group[follower]] = place
    return count


@kernel
def _push(arcs: Arcs, start: Floats, path_length: Ints) -> bool:
    """Bellman and Ford's longest paths, which settle in one sweep if the arcs follow the order."""
    moved = True
    while moved:
        moved = False
        for arc in range(len(arcs.gap)):
            before, after = arcs.before[arc], arcs.after[arc]
            if start[before] + arcs.gap[arc] > start[after]:
                start[after] = start[before] + arcs.gap[arc]
                path_length[after] = path_length[before] + 1
                if path_length[after] >= len(start):
                    return False
                moved = True
    return True
