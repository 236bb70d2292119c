"""The programme for several runways, and for tables that break the triangle inequality.

A state is the set of flights served, in order of start. A label holds its cost and, for each
runway, when a flight of each entry may next start there, so every pair is spaced. One label beats
another if it costs no more and is ready no later everywhere.

A flight starts as soon as it can, or at one of its `Waits`. It also keeps its `Lags`.
"""

import numpy as np

from runway_mip._arrays.compiled import kernel, step
from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.bound.completion import path_from
from runway_mip._exact.programme.lags import LAPSED, carry_lags, held_until
from runway_mip._exact.programme.layer import (
    COST,
    FLOOR,
    HEAD,
    LAST,
    NEXT,
    NONE,
    OWN,
    SAME_COST,
    SAME_TIME,
    SCORE,
    SLOPE,
    STATE,
    TIME,
    Layer,
    drop_label,
    find_state,
    is_full,
    is_served,
    keep_label,
)
from runway_mip._exact.programme.moves import Moves, list_moves
from runway_mip._exact.programme.tables import Tables, group_from
from runway_mip._problem.tolerances import TOLERANCE

# From OWN on, a label has a row for each runway: its number, then a ready time for each entry.
# The rows are sorted, so that labels that differ only in the runways' numbers can be compared.
# A column for each lag comes last.

_NEVER = 1e15
# Keeping a beaten label is harmless, while comparing every pair could take for ever.
_MOST_RIVALS = 500


def first_label(tables: Tables, start: float) -> Floats:
    """Return the label of the empty runways."""
    rows = np.full((tables.runways, 1 + tables.gaps.extra.shape[1]), start)
    rows[:, 0] = np.arange(tables.runways)
    due = np.full(len(tables.lags.gap), LAPSED)
    return np.concatenate([[start, start], np.zeros(OWN - 2), rows.ravel(), due])


def starts_of(tables: Tables, order: Ints, last: Floats) -> Floats:
    """Return the starts along a sequence, which are the LAST of each of its labels."""
    return last


@kernel
def expand(
    tables: Tables, moves: Moves, parents: Layer, labels: Ints, place: int, children: Layer
) -> bool:
    """Serve one more flight after each of the labels; return whether there was room."""
    wanted = np.empty(tables.gaps.extra.shape[1])
    stride = 1 + len(wanted)
    first = 0
    while first < len(labels):
        end, now = group_from(parents, labels, first)
        state = parents.links[labels[first], STATE]
        row = parents.states[state]
        for move in range(list_moves(moves, row, place, now)):
            flight = moves.flight[move]
            unpaid = parents.unpaid[state] - tables.completion.multipliers[flight]
            _first_releases(moves, tables.gaps.entry, row, (place, flight), wanted)
            limits = (moves.release[flight], moves.last_start[move], moves.yields_at[move])
            for label in labels[first:end]:
                parent = parents.values[label]
                for runway in range(OWN, OWN + tables.runways * stride, stride):
                    if runway == OWN or not _is_like_previous(parent, runway, stride):
                        choice = (label, flight, runway)
                        _extend(tables, parent, row, choice, limits, (unpaid, wanted), children)
        first = end
    return not is_full(children)


@step
def _first_releases(
    moves: Moves, entry: Ints, state: Ints, move: tuple[int, int], wanted: Floats
) -> None:
    """Find when each entry is first wanted after this move; being ready sooner is worth nothing."""
    place, served_now = move
    for column in range(len(wanted)):
        wanted[column] = _NEVER
    for flight in moves.queue[max(0, place - moves.max_shift) :]:
        if flight != served_now and not is_served(state, flight):
            wanted[entry[flight]] = min(wanted[entry[flight]], moves.release[flight])


@step
def _is_like_previous(label: Floats, runway: int, stride: int) -> bool:
    is_alike = True
    for column in range(runway + 1, runway + stride):
        is_alike &= label[column] == label[column - stride]
    return is_alike


@step
def _extend(
    tables: Tables,
    parent: Floats,
    state: Ints,
    choice: tuple[int, int, int],
    limits: tuple[float, float, float],
    waiting: tuple[float, Floats],
    children: Layer,
) -> None:
    """Add a label for each start worth trying for one flight on one runway."""
    label, flight, runway = choice
    release, last_start, yields_at = limits
    unpaid, wanted = waiting
    stride = 1 + len(wanted)
    rows_end = OWN + tables.runways * stride
    start = max(release, parent[runway + 1 + tables.gaps.entry[flight]])
    start = max(start, held_until(tables.lags, parent[rows_end:], flight))
    wait, waits_end = tables.waits.first[flight], tables.waits.first[flight + 1]
    while start <= last_start + TOLERANCE and start < yields_at and not is_full(children):
        while wait < waits_end and tables.waits.time[wait] <= start + SAME_TIME:
            wait += 1
        next_start = tables.waits.time[wait] if wait < waits_end else np.inf
        priced_at = next_start if tables.waits.are_intervals and wait < waits_end else start
        cost = _cost(tables.pieces, flight, priced_at, tables.banded)
        draft = children.values[children.sizes[1]]
        draft[TIME], draft[LAST], draft[COST] = start, start, parent[COST] + cost
        draft[FLOOR] = draft[COST] + unpaid + _occupy(tables, parent, choice, wanted, draft)
        draft[SCORE], draft[SLOPE] = draft[FLOOR], 0.0
        if draft[FLOOR] < tables.cutoff:
            _sort_runways(draft[:rows_end], stride)
            carry_lags(tables.lags, parent[rows_end:], flight, start, draft[rows_end:])
            child = find_state(children, state, flight, 0, unpaid)
            _insert(children, child, (label, flight, int(parent[runway])), stride, rows_end)
        start = next_start


@step
def _cost(pieces: Pieces, flight: int, start: float, banded: bool) -> float:
    slack = TOLERANCE if banded else 0.0
    cost = np.inf
    for piece in range(pieces.used[flight]):
        if pieces.first[flight, piece] - slack <= start <= pieces.last[flight, piece] + slack:
            elapsed = start - pieces.anchor[flight, piece]
            cost = min(cost, pieces.value[flight, piece] + pieces.slope[flight, piece] * elapsed)
    return max(0.0, cost)


@step
def _occupy(
    tables: Tables, parent: Floats, choice: tuple[int, int, int], wanted: Floats, draft: Floats
) -> float:
    """Fill in the draft's ready times, and return the cheapest paths on from them."""
    _, flight, used = choice
    gaps, paths = tables.gaps, 0.0
    for runway in range(OWN, len(parent) - len(tables.lags.gap), 1 + len(wanted)):
        draft[runway], path = parent[runway], 0.0
        for entry in range(len(wanted)):
            # The sequence is in order of start, so nothing starts before this flight anywhere.
            ready = draft[TIME]
            if runway == used:
                ready += gaps.hold[flight] + gaps.extra[gaps.trail[flight], entry]
            ready = max(max(ready, wanted[entry]), parent[runway + 1 + entry])
            draft[runway + 1 + entry] = ready
            path = min(path, path_from(tables.completion, entry, ready))
        paths += path
    return paths


@step
def _sort_runways(label: Floats, stride: int) -> None:
    for unsorted in range(OWN + stride, len(label), stride):
        for runway in range(unsorted, OWN, -stride):
            later_by = 0.0
            for column in range(runway + 1, runway + stride):
                later_by += label[column] - label[column - stride]
            if later_by >= 0:
                break
            for column in range(runway, runway + stride):
                label[column], label[column - stride] = label[column - stride], label[column]


@step
def _insert(
    layer: Layer, state: int, origin: tuple[int, int, int], stride: int, rows_end: int
) -> None:
    """Keep the draft unless a label of its state beats it, and drop those that it beats."""
    draft = layer.values[layer.sizes[1]]
    label, previous = layer.states[state, HEAD], NONE
    for _ in range(_MOST_RIVALS):
        if label == NONE:
            break
        if _beats(layer.values[label], draft, stride, rows_end):
            return
        if _beats(draft, layer.values[label], stride, rows_end):
            drop_label(layer, label, previous)
        else:
            previous = label
        label = layer.links[label, NEXT]
    keep_label(layer, state, origin)


@step
def _beats(label: Floats, rival: Floats, stride: int, rows_end: int) -> bool:
    if label[COST] > rival[COST] * (1 + SAME_COST):
        return False
    for runway in range(OWN, rows_end, stride):
        for column in range(runway + 1, runway + stride):
            if label[column] > rival[column] + SAME_TIME:
                return False
    is_due_as_soon = True
    for column in range(rows_end, len(label)):
        is_due_as_soon &= label[column] <= rival[column] + SAME_TIME
    return is_due_as_soon
