"""The programme for several runways, layouts, and tables that break the triangle inequality.

A state is the set of flights served, in order of start. A label holds its cost and, for each
runway, when a flight of each entry may next start there, so every pair is spaced. One label beats
another if it costs no more and is ready no later everywhere (Lieder and Stolletz, 2016).

A flight starts as soon as it can, or at one of its `Waits`. It also keeps its `Lags`, and
may open or join one of the `Ties`.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import (
    INDEPENDENT,
    NO_SHIFT_LIMIT,
    Floats,
    Ints,
    cost_at,
    first_open,
)
from runway_mip._compiling.decorators import inlined, kernel
from runway_mip._exact.block.completion import path_from
from runway_mip._exact.block.streams import NO_STREAM
from runway_mip._exact.dp.label_dominance import draw_sketch, insert
from runway_mip._exact.dp.lags import LAPSED, carry_lags, held_until
from runway_mip._exact.dp.layer import (
    COST,
    FLIGHT,
    FLOOR,
    LAST,
    NONE,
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
    is_served,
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
from runway_mip._exact.dp.ties import joiners, next_tie_time
from runway_mip._problem.tolerances import TOLERANCE

# From OWN on, a label has a row of ready times for each runway, a column for each lag, and the
# runway's real number for each row. The rows of alike runways are sorted, so that labels that
# differ only in their numbers can be compared.

NEVER = 1e15


class _Move(NamedTuple):
    """One flight to serve next from one state, and what then remains.

    `owed` is the `unpaid` multipliers and the reduced costs. `wanted` is when each entry is first
    wanted after it, and `paths` is scratch for each stream.
    """

    flight: int
    first_start: float
    last_start: float
    yields_at: float
    unpaid: float
    owed: float
    node: int
    wanted: Floats
    paths: Floats


def first_label(tables: Tables, start: float) -> Floats:
    """Return the label of the empty runways."""
    ready = np.where(tables.classes.serves, start, NEVER).ravel()
    due = np.full(len(tables.lags.gap), LAPSED)
    numbers = np.arange(tables.problem.runways)
    return np.concatenate([[start, start], np.zeros(OWN - 2), ready, due, numbers])


def starts_of(tables: Tables, order: Ints, last: Floats) -> Floats:
    """Return the starts along a sequence, which are the LAST of each of its labels."""
    return last


@kernel
def expand(
    tables: Tables, moves: Moves, parents: Layer, labels: Ints, place: int, children: Layer
) -> bool:
    """Serve one more flight after each of the labels; return whether there was room."""
    entries, ties = tables.classes.extra.shape[1], tables.ties
    rank, in_any_order = tables.problem.rank, tables.problem.max_shift == NO_SHIFT_LIMIT
    wanted, runner_up = np.empty(entries), np.empty(entries)
    paths, first = np.empty(len(tables.completion.alike)), 0
    while first < len(labels):
        end, now = group_from(parents, labels, first)
        state = parents.links[labels[first], STATE]
        row = parents.states[state]
        count, steps = list_moves(moves, row, place, now)
        children.sizes[STEPS] += steps + 2 * count
        reduced_costs = waiting_reduced_costs(tables.completion, row, now)
        _first_releases(moves, tables.classes.entry, row, place, (wanted, runner_up))
        for index in range(count):
            flight = moves.flight[index]
            unpaid, node = waiting_after(tables.completion, parents, state, flight)
            entry = tables.classes.entry[flight]
            first_release = wanted[entry]
            wanted[entry] = (
                runner_up[entry] if moves.release[flight] == first_release else first_release
            )
            limits = (moves.release[flight], moves.last_start[index], moves.yields_at[index])
            owed = unpaid + reduced_costs - own_reduced_cost(tables.completion, flight, now)
            move = _Move(flight, limits[0], limits[1], limits[2], unpaid, owed, node, wanted, paths)
            for label in labels[first:end]:
                parent = parents.values[label]
                for runway in range(len(tables.twin)):
                    # The first way leaves no tie open, and the second does.
                    bit = runway * len(ties.entry) + ties.kind[flight]
                    if row[TAG]:
                        may_join = in_any_order or rank[flight] > rank[parents.links[label, FLIGHT]]
                        ways = 2 * (row[TAG] >> bit & 1) * may_join
                    elif _is_like_twin(parent, runway, tables.twin[runway], entries):
                        ways = 0
                    else:
                        ways = 2 if len(ties.entry) and ties.leaders[bit] else 1
                    for way in range(ways if tables.problem.allowed[flight, runway] else 0):
                        choice = (label, runway, ties.together[bit] if way else 0)
                        _extend(tables, parent, row, move, choice, children)
                sift(children)
            wanted[entry] = first_release
        first = end
    return not is_full(children)


@inlined
def _first_releases(
    moves: Moves, entry: Ints, state: Ints, place: int, releases: tuple[Floats, Floats]
) -> None:
    """Find the first two releases of each entry; being ready sooner is worth nothing."""
    first, second = releases
    for column in range(len(first)):
        first[column] = second[column] = NEVER
    for flight in moves.queue[max(0, place - moves.max_shift) :]:
        if not is_served(state, flight):
            column, release = entry[flight], moves.release[flight]
            second[column] = min(second[column], max(first[column], release))
            first[column] = min(first[column], release)


@inlined
def _is_like_twin(label: Floats, runway: int, twin: int, entries: int) -> bool:
    is_alike = twin != NONE
    for entry in range(entries if is_alike else 0):
        is_alike &= label[OWN + runway * entries + entry] == label[OWN + twin * entries + entry]
    return is_alike


@inlined
def _extend(
    tables: Tables,
    parent: Floats,
    state: Ints,
    move: _Move,
    choice: tuple[int, int, int],
    children: Layer,
) -> None:
    """Add a label for each start worth trying for one flight on one runway.

    `choice` is the parent, the runway, and the bits that may join if a tie is to stay open.
    """
    label, runway, together = choice
    problem, waits, flight, entries = tables.problem, tables.waits, move.flight, len(move.wanted)
    lags, numbers = OWN + problem.runways * entries, len(parent) - problem.runways
    start = parent[OWN + runway * entries + tables.classes.entry[flight]]
    last_start = move.last_start
    if state[TAG]:
        start, last_start = parent[TIME], min(last_start, parent[TIME])
    start = max(max(start, move.first_start), held_until(tables.lags, parent[lags:numbers], flight))
    wait, waits_end = waits.first[flight], waits.first[flight + 1]
    while not is_full(children):
        start = first_open(problem.closures, runway, start, problem.duration[flight])
        if start > last_start + TOLERANCE or start >= move.yields_at:
            return
        while wait < waits_end and waits.time[wait] <= start + tables.resolution:
            wait += 1
        next_start = waits.time[wait] if wait < waits_end else np.inf
        priced_at = next_start if waits.are_intervals and wait < waits_end else start
        if together:
            next_start = min(next_start, next_tie_time(tables.ties, parent[OWN:numbers], start))
        children.sizes[STEPS] += 3 + problem.runways * entries // 2
        draft = children.values[children.sizes[1]]
        draft[TIME], draft[LAST], draft[SLOPE] = start, start, 0.0
        draft[COST] = parent[COST] + cost_at(problem, flight, priced_at)
        _occupy(tables, parent, move, runway, draft)
        rest = move.owed + _cheapest_paths(tables, move, draft, start if together else np.inf)
        draft[FLOOR] = draft[SCORE] = draft[COST] + rest
        if draft[FLOOR] < children.cutoff[0]:
            carry_lags(tables.lags, parent[lags:numbers], flight, start, draft[lags:numbers])
            for column in range(numbers, len(parent)):
                draft[column] = parent[column]
            tag = 0
            if together:
                ready = parent[OWN:lags], draft[OWN:lags]
                tag = joiners(tables.ties, (state[TAG], together), ready, move.wanted, start)
            else:
                _sort_runways(tables.twin, draft, entries)
            if tag or not together:
                child = find_state(children, state, flight, tag, (move.unpaid, move.node))
                origin = (label, flight, int(parent[numbers + runway]))
                draw_sketch(children, child, lags, tables.longest)
                insert(children, child, origin, numbers, tables.resolution)
        elif draft[FLOOR] - (draft[COST] - parent[COST]) >= children.cutoff[0]:
            # What follows never costs less for starting later, so not even a free start would do.
            return
        elif wait < waits_end and not together:
            # Likewise the flight's own cost has to fall by the excess first.
            useful = _fallen_by(tables.pieces, flight, priced_at, draft[FLOOR] - children.cutoff[0])
            while wait + 1 < waits_end and waits.time[wait + int(waits.are_intervals)] < useful:
                wait += 1
            next_start = waits.time[wait]
        start = next_start


@inlined
def _fallen_by(pieces: Pieces, flight: int, start: float, excess: float) -> float:
    """Return a time before which the flight's cost has not fallen by so much."""
    piece = 0
    while pieces.last[flight, piece] <= start:
        piece += 1
    slope, end = pieces.slope[flight, piece], pieces.last[flight, piece]
    fallen: float = min(end, start - excess / slope) if slope < 0 else end
    return fallen - 2 * TOLERANCE


@inlined
def _occupy(tables: Tables, parent: Floats, move: _Move, used: int, draft: Floats) -> None:
    """Fill in the draft's ready times."""
    classes, entries = tables.classes, len(move.wanted)
    trail = classes.trail[move.flight]
    for runway in range(len(tables.twin)):
        link = tables.problem.link[used, runway]
        for entry in range(entries):
            # The sequence is in order of start, so nothing starts before this flight anywhere.
            ready, column = draft[TIME], np.uint64(OWN + runway * entries + entry)
            if runway == used:
                ready += classes.hold[move.flight] + classes.extra[trail, entry]
            elif link != INDEPENDENT:
                ready += classes.across[link, trail, entry]
            draft[column] = max(max(ready, move.wanted[entry]), parent[column])


@inlined
def _cheapest_paths(tables: Tables, move: _Move, label: Floats, ready_by: float) -> float:
    """Return the sum over the streams of the cheapest path on from the label's ready times."""
    completion, paths, entries = tables.completion, move.paths, len(move.wanted)
    for stream in range(len(paths)):
        paths[stream] = np.inf
    for runway in range(len(tables.twin)):
        for column in range(len(completion.entry)):
            entry = completion.entry[column]
            stream = completion.stream[runway, entry]
            if stream != NO_STREAM:
                node = move.node + completion.alike[stream]
                ready = min(label[OWN + runway * entries + entry], ready_by)
                paths[stream] = min(paths[stream], path_from(completion, node, column, ready))
    total = 0.0
    for stream in range(len(paths)):
        total += paths[stream]
    return total


@inlined
def _sort_runways(twin: Ints, label: Floats, entries: int) -> None:
    """Sort by the entry that is ready first and then by time, so that rivals' rows line up."""
    numbers = len(label) - len(twin)
    for unsorted in range(len(twin)):
        runway = unsorted
        while twin[runway] != NONE:
            own, other = OWN + runway * entries, OWN + twin[runway] * entries
            later_by, own_best, other_best = 0.0, 0, 0
            for entry in range(entries):
                later_by += label[own + entry] - label[other + entry]
                if label[own + entry] < label[own + own_best]:
                    own_best = entry
                if label[other + entry] < label[other + other_best]:
                    other_best = entry
            if own_best > other_best or (own_best == other_best and later_by >= 0):
                break
            for entry in range(entries):
                label[own + entry], label[other + entry] = label[other + entry], label[own + entry]
            own, other = numbers + runway, numbers + twin[runway]
            label[own], label[other] = label[other], label[own]
            runway = twin[runway]
