"""Cuts the flights into blocks, and fits the blocks' schedules back together.

Leaving flights out never makes the rest dearer, so the blocks' optima sum to a lower bound
wherever the cuts are. If their schedules fit together, that bound is met.
"""

from collections import defaultdict
from collections.abc import Container
from itertools import islice, permutations

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import (
    NO_SHIFT_LIMIT,
    Bools,
    Floats,
    Ints,
    Plan,
    Problem,
    alike_runways,
    longest_spacings,
    spacings,
)
from runway_mip._problem.tolerances import TIE, TOLERANCE
from runway_mip._reductions.windows import ideal_starts, lone_costs

# All renumberings of six runways. Missing one only costs a needless merge.
_MOST_RENUMBERINGS = 720
_MOST_IN_REACH = 2000
# On its own a block would use up so small a slack, in shares of a spacing, and then clash.
_LEAST_SLACK = 0.25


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

    Flights stay together if one starts close behind the other, or was pushed past its time.
    """
    margin = TOLERANCE + _LEAST_SLACK * longest_spacings(problem)
    leader, follower = _near_pairs(problem, plan.start, margin)
    relation = _relations(problem)[plan.runway[leader], plan.runway[follower]]
    needed = _spacings_by_relation(problem, leader, follower)[np.arange(len(leader)), relation]
    is_tight = plan.start[follower] - plan.start[leader] - needed <= margin[leader]
    ideal = np.maximum.accumulate(ideal_starts(problem))
    pushed = np.flatnonzero(flight_costs(problem, plan.start) > lone_costs(problem) * (1 + TIE))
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


def fit_together(
    problem: Problem, plan: Plan, edges: Ints, pinned: Container[int] = ()
) -> tuple[Plan, Ints]:
    """Renumber each block's runways, unless it is pinned, to suit the blocks before it.

    Returns
    -------
    The renumbered plan, and the pairs of blocks that still clash, one pair a row.
    """
    block_of = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    blocks, runway, alike = block_of.tolist(), plan.runway.copy(), alike_runways(problem).tolist()
    rivals: dict[int, list[int]] = defaultdict(list)
    earlier, later, clash_on = _too_close(problem, plan.start, block_of)
    for index, flight in enumerate(later.tolist()):
        rivals[blocks[flight]].append(index)
    clashes = _order_clashes(problem, plan.start, edges, block_of)
    relations = _relations(problem)
    for block, pairs in sorted(rivals.items()):
        flights = slice(edges[block], edges[block + 1])
        held = runway[earlier[pairs]]
        pair, new = np.nonzero(clash_on[np.array(pairs)[:, None], relations[held]])
        taken = set(zip(runway[later[pairs]][pair].tolist(), new.tolist(), strict=True))
        if all(old != new for old, new in taken):
            continue
        renumbered = None if block in pinned else _renumber(runway[flights].tolist(), taken, alike)
        if renumbered is None:
            is_at_fault = runway[later[pairs]][pair] == new
            clashes.append((block_of[earlier[pairs]][pair][is_at_fault].max(), block))
        else:
            runway[flights] = renumbered
    return Plan(runway, plan.start), np.array(clashes, dtype=np.int64).reshape(-1, 2)


def _relations(problem: Problem) -> Ints:
    """Return `[runway, runway]`: their link, or the next number if they are one, or INDEPENDENT."""
    return np.where(np.eye(problem.runways, dtype=bool), len(problem.between), problem.link)


def _spacings_by_relation(problem: Problem, leader: Ints, follower: Ints) -> Floats:
    """Return `[pair, relation]`. The last relation, which INDEPENDENT picks, asks for nothing."""
    linked = problem.between[:, problem.group[leader], problem.group[follower]]
    return np.vstack([linked, spacings(problem, leader, follower), np.full(len(leader), -np.inf)]).T


def _near_pairs(problem: Problem, start: Floats, margin: Floats | float) -> tuple[Ints, Ints]:
    """Return every pair whose second flight starts within the first's reach and the margin."""
    order = np.argsort(start)
    in_reach = np.searchsorted(start[order], (start + longest_spacings(problem) + margin)[order])
    # Flights that take no time could all be within reach of each other, and never hinder any.
    counts = np.clip(in_reach - np.arange(problem.size) - 1, 0, _MOST_IN_REACH)
    place = np.repeat(np.arange(problem.size), counts)
    ahead = 1 + np.arange(len(place)) - np.repeat(np.cumsum(counts) - counts, counts)
    return order[place], order[place + ahead]


def _too_close(problem: Problem, start: Floats, block_of: Ints) -> tuple[Ints, Ints, Bools]:
    """Return pairs in different blocks, the earlier block first, and the relations they break."""
    pairs = np.sort(_near_pairs(problem, start, -TOLERANCE), axis=0)
    one, other = pairs[:, block_of[pairs[0]] != block_of[pairs[1]]]
    apart = (start[other] - start[one])[:, None]
    clash_on = (apart < _spacings_by_relation(problem, one, other) - TOLERANCE) & (
        -apart < _spacings_by_relation(problem, other, one) - TOLERANCE
    )
    can_clash = clash_on.any(axis=1)
    return one[can_clash], other[can_clash], clash_on[can_clash]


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


def _renumber(runway: list[int], taken: set[tuple[int, int]], alike: list[int]) -> list[int] | None:
    """Return the block's runways renumbered to avoid each `(old, new)` in `taken`, if possible.

    Only alike runways trade numbers, so each set of them is renumbered by itself.
    """
    new_number: dict[int, int] = {}
    for first in {alike[old] for old in runway}:
        used = sorted(old for old in set(runway) if alike[old] == first)
        spare = [number for number, own in enumerate(alike) if own == first and number not in used]
        choices = islice(permutations(used + spare, len(used)), _MOST_RENUMBERINGS)
        trades = (list(zip(used, numbers, strict=True)) for numbers in choices)
        if (trade := next(filter(taken.isdisjoint, trades), None)) is None:
            return None
        new_number.update(trade)
    return [new_number[old] for old in runway]
