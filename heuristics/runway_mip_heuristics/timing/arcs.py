"""What a fixed order demands of the starts, as arcs between flights."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import (
    NO_SHIFT_LIMIT,
    Floats,
    Ints,
    Plan,
    Problem,
    spacing_on,
    spacings,
)
from runway_mip._compiling.decorators import kernel
from runway_mip._problem.tolerances import ROUNDING
from runway_mip_heuristics.timing.closures import reopened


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


def order_arcs(problem: Problem, order: Ints, runway: Ints, chains: Chains) -> Arcs:
    """Return the arcs that others do not plainly imply, by the place of their later flight."""
    # Where each flight would start if only its neighbours hindered it.
    packed = Plan(runway.copy(), chains.offset[np.argsort(chains.flights)])

    def list_arcs(room: int) -> tuple[Arcs, int]:
        arcs = Arcs(np.empty(room, dtype=np.int64), np.empty(room, dtype=np.int64), np.empty(room))
        last = np.full((runway.max() + 1, len(problem.separation) + 1), -1)
        return arcs, _list_spacings(problem, np.ascontiguousarray(order), packed, last, arcs)

    kinds: list[tuple[Ints, Ints, Floats]] = [list_arcs(list_arcs(0)[1])[0]]
    if len(problem.arc_before):
        kinds.append((problem.arc_before, problem.arc_after, problem.arc_gap))
    if problem.max_shift != NO_SHIFT_LIMIT and problem.runways > 1:
        kinds.append((order[:-1], order[1:], np.zeros(len(order) - 1)))
    arcs = Arcs(*map(np.concatenate, zip(*kinds, strict=True)))
    return arcs.select(np.argsort(np.argsort(order)[arcs.after], kind="stable"))


def push_later(problem: Problem, arcs: Arcs, plan: Plan) -> Floats | None:
    """Return the earliest open starts from the plan's on that keep the arcs, or None if none do."""
    pushed = plan.start.copy()
    while _push(arcs, pushed, np.zeros(len(pushed), dtype=np.int64)):
        kept, pushed = pushed, reopened(problem, Plan(plan.runway, pushed), later=True)
        if np.array_equal(kept, pushed):
            return pushed
    return None


def push_earlier(problem: Problem, arcs: Arcs, plan: Plan) -> Floats:
    """Return the latest open starts up to the plan's that keep the arcs, which must be possible."""
    mirrored = Arcs(arcs.after[::-1].copy(), arcs.before[::-1].copy(), arcs.gap[::-1].copy())
    start = plan.start
    while True:
        pushed = -start
        _push(mirrored, pushed, np.zeros(len(start), dtype=np.int64))
        start = reopened(problem, Plan(plan.runway, -pushed), later=False)
        if np.array_equal(start, -pushed):
            return start


@kernel
def _list_spacings(problem: Problem, order: Ints, packed: Plan, last: Ints, arcs: Arcs) -> int:
    """Count the pairs whose spacing needs an arc, and write as many as `arcs` has room for.

    A flight follows the last so far on its own and on each dependent runway, and those before
    that one which the gaps between do not keep apart. Of one group's flights, the last hinders
    most. `last[runway]` holds the last of each group, and then the last of all.
    """
    count = 0
    for follower in order:
        behind = packed.runway[follower]
        for ahead in range(len(last)):
            nearest = last[ahead, -1]
            gap = -np.inf if nearest < 0 else spacing_on(problem, nearest, ahead, follower, behind)
            for group in range(len(problem.separation) if gap > -np.inf else 0):
                leader = last[ahead, group]
                if leader < 0:
                    continue
                needed = spacing_on(problem, leader, ahead, follower, behind)
                apart = packed.start[nearest] - packed.start[leader] + gap
                if leader == nearest or apart < needed - ROUNDING:
                    if count < len(arcs.gap):
                        arcs.before[count], arcs.after[count] = leader, follower
                        arcs.gap[count] = needed
                    count += 1
        last[behind, problem.group[follower]] = last[behind, -1] = follower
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
