"""Cuts the flights into blocks, and fits the blocks' schedules back together.

Leaving flights out never makes the rest dearer, so the blocks' optima sum to a lower bound
wherever the cuts are. If their schedules fit together, that bound is met.
"""

from collections import defaultdict
from itertools import islice, permutations

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import (
    NO_SHIFT_LIMIT,
    Floats,
    Ints,
    Plan,
    Problem,
    longest_spacings,
    spacings,
)
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.windows import ideal_starts, lone_costs

# All renumberings of six runways. Missing one only costs a needless merge.
_MOST_RENUMBERINGS = 720


def block_order(problem: Problem) -> Ints:
    """Return the order of the flights, of which each block is one stretch.

    Under a shift limit it is the queue. Taking away the first or last of a queue leaves everyone
    else within the limit, but taking one from the middle may not.
    """
    if problem.max_shift != NO_SHIFT_LIMIT:
        return np.argsort(problem.rank)
    return np.lexsort((problem.closes, ideal_starts(problem)))


def first_cuts(problem: Problem, plan: Plan) -> Ints:
    """Return the edges, from 0 to the number of flights, across which a good plan feels nothing.

    Flights stay together if one starts hard behind the other, or was pushed past its time.
    """
    order = np.lexsort((plan.start, plan.runway))
    leader, follower = order[:-1], order[1:]
    slack = plan.start[follower] - plan.start[leader] - spacings(problem, leader, follower)
    is_tight = (plan.runway[leader] == plan.runway[follower]) & (slack <= TOLERANCE)
    ideal = np.maximum.accumulate(ideal_starts(problem))
    pushed = np.flatnonzero(flight_costs(problem, plan.start) > lone_costs(problem) * (1 + 1e-9))
    after, before = np.searchsorted(ideal, plan.start[pushed]), problem.arc_before
    landed_by = np.where(after > pushed, after - 1, after)
    is_binding = plan.start[problem.arc_after] - plan.start[before] <= problem.arc_gap + TOLERANCE
    one = np.concatenate([leader[is_tight], pushed, before[is_binding]])
    other = np.concatenate([follower[is_tight], landed_by, problem.arc_after[is_binding]])
    return uncrossed_edges(problem.size, one, other)


def uncrossed_edges(size: int, one: Ints, other: Ints) -> Ints:
    """Return the edges from 0 to `size` that part no item of `one` from its item of `other`."""
    opened = np.bincount(np.minimum(one, other) + 1, minlength=size + 1)
    closed = np.bincount(np.maximum(one, other) + 1, minlength=size + 1)
    return np.flatnonzero(np.cumsum(opened - closed) == 0)


def fit_together(problem: Problem, plan: Plan, edges: Ints) -> tuple[Plan, Ints]:
    """Renumber each block's runways to suit the blocks before it.

    Returns
    -------
    The renumbered plan, and the pairs of blocks that still clash, one pair a row.
    """
    block_of = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    blocks, runway = block_of.tolist(), plan.runway.tolist()
    rivals: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for earlier, later in _too_close(problem, plan.start, block_of):
        rivals[blocks[later]].append((earlier, later))
    clashes = _order_clashes(problem, plan.start, edges, block_of)
    for block, pairs in sorted(rivals.items()):
        flights = slice(edges[block], edges[block + 1])
        taken = {(runway[later], runway[earlier]) for earlier, later in pairs}
        renumbered = _renumber(runway[flights], taken, problem.runways)
        if renumbered is None:
            clashes.append((max(blocks[earlier] for earlier, _ in pairs), block))
        else:
            runway[flights] = renumbered
    return Plan(np.array(runway), plan.start), np.array(clashes, dtype=np.int64).reshape(-1, 2)


def _too_close(problem: Problem, start: Floats, block_of: Ints) -> list[tuple[int, int]]:
    """Return all pairs in different blocks that cannot share a runway, the earlier block first."""
    order = np.argsort(start)
    in_reach = np.searchsorted(start[order], (start + longest_spacings(problem) - TOLERANCE)[order])
    pairs: list[tuple[int, int]] = []
    places = np.arange(problem.size)
    for ahead in range(1, problem.size):
        places = places[places + ahead < in_reach[places]]
        if not len(places):
            break
        one, other = order[places], order[places + ahead]
        apart = start[other] - start[one]
        clash = (apart < spacings(problem, one, other) - TOLERANCE) & (
            -apart < spacings(problem, other, one) - TOLERANCE
        )
        clash &= block_of[one] != block_of[other]
        ends = np.sort([one[clash], other[clash]], axis=0)
        pairs += zip(*ends.tolist(), strict=True)
    return pairs


def _order_clashes(
    problem: Problem, start: Floats, edges: Ints, block_of: Ints
) -> list[tuple[int, int]]:
    """Return the pairs of blocks that break a precedence, or that overlap under a shift limit."""
    before, after = problem.arc_before, problem.arc_after
    is_broken = start[after] - start[before] < problem.arc_gap - TOLERANCE
    clashes = list(zip(block_of[before[is_broken]], block_of[after[is_broken]], strict=True))
    if problem.max_shift != NO_SHIFT_LIMIT:
        first, last = np.minimum.reduceat(start, edges[:-1]), np.maximum.reduceat(start, edges[:-1])
        clashes += [
            (block, block + 1) for block in np.flatnonzero(first[1:] < last[:-1] - TOLERANCE)
        ]
    return clashes


def _renumber(runway: list[int], taken: set[tuple[int, int]], runways: int) -> list[int] | None:
    """Return the block's runways renumbered to avoid each `(old, new)` in `taken`, if possible."""
    used = sorted(set(runway))
    choices = used + [number for number in range(runways) if number not in used]
    for numbers in islice(permutations(choices, len(used)), _MOST_RENUMBERINGS):
        if taken.isdisjoint(zip(used, numbers, strict=True)):
            new_number = dict(zip(used, numbers, strict=True))
            return [new_number[old] for old in runway]
    return None
