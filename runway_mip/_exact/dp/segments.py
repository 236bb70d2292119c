"""The programme for one runway, exact on any real times and with any cost of earliness.

A state is the set of flights served and the trail of the last. Its value is the least cost of
having the runway free by time t, which is piecewise linear and never rises. Each label is one
segment of it: the cost falls at SLOPE from TIME to LAST, and stays level after that.

Only neighbours are spaced, and the gaps of precedences are ignored. Where that matters the result
is still a lower bound, but its schedule may be infeasible.
"""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, cost_at
from runway_mip._compiling.decorators import inlined, kernel
from runway_mip._exact.block.completion import Completion, path_from
from runway_mip._exact.dp.label_dominance import cost_by, insert
from runway_mip._exact.dp.layer import (
    COST,
    FLOOR,
    LAST,
    OWN,
    SCORE,
    SLOPE,
    STATE,
    STEPS,
    TAG,
    TIME,
    Layer,
    find_state,
    is_full,
    sift,
)
from runway_mip._exact.dp.moves import Moves, list_moves
from runway_mip._exact.dp.tables import (
    Tables,
    group_from,
    own_reduced_cost,
    waiting_after,
    waiting_reduced_costs,
)
from runway_mip._problem.tolerances import SAME_COST, TOLERANCE

_MOST_TRIMS = 50


def first_label(tables: Tables, start: float) -> Floats:
    """Return the label of the empty runway, free so early that no trail holds a flight back."""
    label = np.zeros(OWN)
    label[TIME] = label[LAST] = start - tables.classes.extra.max() - 1.0
    return label


def starts_of(tables: Tables, order: Ints, last: Floats) -> Floats:
    """Return the starts along a sequence, given the LAST of each of its labels.

    Each flight goes as late on its segment as the next one allows, since that is cheapest.
    """
    hold, trail, entry, extra = tables.classes[:4]
    starts = last - hold[order]
    needed = hold[order[:-1]] + extra[trail[order[:-1]], entry[order[1:]]]
    for place in range(len(order) - 2, -1, -1):
        starts[place] = min(starts[place], starts[place + 1] - needed[place])
    return starts


@kernel
def expand(
    tables: Tables, moves: Moves, parents: Layer, labels: Ints, place: int, children: Layer
) -> bool:
    """Serve one more flight after each of the labels; return whether there was room."""
    first, shortest_hold = 0, np.inf
    for hold in tables.classes.hold:
        shortest_hold = min(shortest_hold, hold)
    while first < len(labels):
        end, now = group_from(parents, labels, first)
        state = parents.links[labels[first], STATE]
        row = parents.states[state]
        then = now + shortest_hold
        count, steps = list_moves(moves, row, place, now)
        children.sizes[STEPS] += steps + 2 * count
        reduced_costs = waiting_reduced_costs(tables.completion, row, then)
        for move in range(count):
            flight = moves.flight[move]
            unpaid, node = waiting_after(tables.completion, parents, state, flight)
            waiting = (
                unpaid,
                node,
                unpaid + reduced_costs - own_reduced_cost(tables.completion, flight, then),
            )
            extra = tables.classes.extra[row[TAG], tables.classes.entry[flight]]
            for label in labels[first:end]:
                since = max(parents.values[label, TIME] + extra, moves.release[flight])
                if since <= moves.last_start[move] + TOLERANCE and since < moves.yields_at[move]:
                    until = max(since, min(moves.last_start[move], moves.yields_at[move]))
                    origin, starts = (label, flight, 0), (since, until, extra)
                    _extend(tables, parents.values[label], row, origin, starts, waiting, children)
        sift(children)
        first = end
    return not is_full(children)


@inlined
def _extend(
    tables: Tables,
    parent: Floats,
    state: Ints,
    origin: tuple[int, int, int],
    starts: tuple[float, float, float],
    waiting: tuple[float, int, float],
    children: Layer,
) -> None:
    """Add a segment for each stretch of starts on which both costs are straight."""
    pieces, flight = tables.pieces, origin[1]
    since, until, extra = starts
    slack = TOLERANCE if tables.problem.banded else 0.0
    # Up to the knee the flight pushes those before it earlier; past it, it merely waits.
    knee = parent[LAST] + extra
    for piece in range(pieces.used[flight]):
        if pieces.first[flight, piece] > until + slack:
            return
        if pieces.last[flight, piece] + slack < since:
            continue
        left = min(max(since, pieces.first[flight, piece]), until)
        right = max(left, min(until, pieces.last[flight, piece]))
        slope = pieces.slope[flight, piece]
        for pushes in (True, False):
            is_wanted = left < knee if pushes else left >= knee or (right > knee and slope < 0)
            if not is_wanted or is_full(children):
                continue
            children.sizes[STEPS] += 5 + len(tables.completion.entry) // 3
            draft = children.values[children.sizes[1]]
            start = left if pushes else max(left, knee)
            own = pieces.value[flight, piece] + slope * (start - pieces.anchor[flight, piece])
            draft[SLOPE] = min(0.0, slope + parent[SLOPE] if pushes else slope)
            end = start if draft[SLOPE] == 0 else min(right, knee) if pushes else right
            own -= _forgiven(tables, flight, piece, end if slope < 0 else start)
            draft[COST] = own + cost_by(parent, start - extra)
            draft[TIME] = start + tables.classes.hold[flight]
            draft[LAST] = end + tables.classes.hold[flight]
            trail = tables.classes.trail[flight]
            if _survives(
                tables.completion, tables.classes.extra[trail], draft, waiting, children.cutoff[0]
            ):
                child = find_state(children, state, flight, trail, waiting[:2])
                insert(children, child, origin, OWN, tables.resolution)
        if slope >= 0 and right >= knee:
            # From here on the flight costs more and those before it no less.
            return


@inlined
def _forgiven(tables: Tables, flight: int, piece: int, start: float) -> float:
    """Return what the checker takes off a piece's line, within a rounding of its cheap end."""
    pieces = tables.pieces
    slope: float = pieces.slope[flight, piece]
    line: float = pieces.value[flight, piece] + slope * (start - pieces.anchor[flight, piece])
    excess = max(0.0, line - cost_at(tables.problem, flight, start))
    return min(excess, abs(slope) * tables.problem.rounding)


@inlined
def _rest_after(
    completion: Completion, extra: Floats, waiting: tuple[float, int, float], free: float
) -> float:
    """Return the least that the waiting flights cost if the runway comes free then."""
    _, node, owed = waiting
    best = np.inf
    for column in range(len(completion.entry)):
        best = min(
            best, path_from(completion, node, column, free + extra[completion.entry[column]])
        )
    return owed + best


@inlined
def _survives(
    completion: Completion,
    extra: Floats,
    label: Floats,
    waiting: tuple[float, int, float],
    cutoff: float,
) -> bool:
    """Cut off the early end of a segment that cannot beat the cutoff, and score the rest.

    What follows never costs less for starting later. So where the total is too high, it stays
    too high until the segment has fallen by the excess.
    """
    cheapest = cost_by(label, label[LAST])
    rest = _rest_after(completion, extra, waiting, label[TIME])
    for _ in range(_MOST_TRIMS):
        excess = label[COST] + rest - cutoff
        if cheapest + rest >= cutoff:
            return False
        if excess <= SAME_COST * cutoff:
            break
        label[TIME] = min(label[LAST], label[TIME] - excess / label[SLOPE])
        label[COST] -= excess
        rest = _rest_after(completion, extra, waiting, label[TIME])
    label[FLOOR], label[SCORE] = cheapest + rest, label[COST] + rest
    if label[LAST] > label[TIME]:
        for time in ((label[TIME] + label[LAST]) / 2, label[LAST]):
            total = cost_by(label, time) + _rest_after(completion, extra, waiting, time)
            label[SCORE] = min(label[SCORE], total)
    return True
