"""Which flights may be served next, and by when.

Under a shift limit only a few can, so the states are few (Balakrishnan and Chandran, 2010).
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Problem
from runway_mip._compiling.decorators import step
from runway_mip._exact.block.spacing_classes import SpacingClasses
from runway_mip._exact.dp.layer import NONE, is_served
from runway_mip._exact.dp.simultaneous import listed_in_order
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.dominance import MOST_FLIGHTS_COMPARED, yield_times

# Fewer are searched in less time than the table takes.
_FEWEST_FLIGHTS_COMPARED = 5


class Moves(NamedTuple):
    """The rules on the next flight, and room for the answer.

    Attributes
    ----------
    blocks_for
        How long after its start a flight keeps all others from starting.
    yields
        See `yield_times`; empty for very many flights or very few.
    first_arc, arc_before
        The flights that must come earlier in the sequence.
    flight, last_start, yields_at
        Filled by `list_moves`: a flight may start up to `last_start`, but before `yields_at`.
    """

    release: Floats
    latest: Floats
    blocks_for: Floats
    yields: Floats
    first_arc: Ints
    arc_before: Ints
    queue: Ints
    max_shift: int
    waiting: Ints
    flight: Ints
    last_start: Floats
    yields_at: Floats


def find_moves(
    problem: Problem, narrowed: Problem, classes: SpacingClasses, *, has_ties: bool
) -> Moves:
    """Return the rules for sequences in order of start."""
    size = problem.size
    is_ordered = listed_in_order(problem)
    return Moves(
        release=narrowed.release,
        latest=narrowed.latest,
        blocks_for=classes.hold if problem.runways == 1 and not has_ties else np.zeros(size),
        yields=yield_times(problem, narrowed)
        if _FEWEST_FLIGHTS_COMPARED <= size <= MOST_FLIGHTS_COMPARED
        else np.zeros((0, 0)),
        first_arc=np.searchsorted(problem.arc_after[is_ordered], np.arange(size + 1)),
        arc_before=problem.arc_before[is_ordered],
        queue=np.argsort(problem.rank),
        max_shift=size if problem.max_shift == NO_SHIFT_LIMIT else problem.max_shift,
        waiting=np.empty(size, dtype=np.int64),
        flight=np.empty(size, dtype=np.int64),
        last_start=np.empty(size),
        yields_at=np.empty(size),
    )


@step
def list_moves(moves: Moves, state: Ints, place: int, now: float) -> tuple[int, int]:
    """List the flights that may take this place, from `now` on. Return how many, and the steps."""
    waiting, most_urgent, soonest, next_soonest = 0, NONE, np.inf, np.inf
    overdue = place - moves.max_shift
    for rank in range(max(0, overdue), min(len(moves.queue), place + moves.max_shift + 1)):
        flight = moves.queue[rank]
        if is_served(state, flight):
            continue
        if moves.latest[flight] < soonest:
            most_urgent, soonest, next_soonest = flight, moves.latest[flight], soonest
        else:
            next_soonest = min(next_soonest, moves.latest[flight])
        if moves.release[flight] <= next_soonest + TOLERANCE:
            moves.waiting[waiting] = flight
            waiting += 1
    # A flight that has been passed as often as the shift limit allows must go now.
    is_forced = overdue >= 0 and not is_served(state, moves.queue[overdue])
    count = compared = 0
    for flight in moves.waiting[: min(waiting, 1) if is_forced else waiting]:
        # Whoever goes next must leave every other flight the time to start.
        others_by = next_soonest if flight == most_urgent else soonest
        last_start = min(moves.latest[flight], others_by - moves.blocks_for[flight])
        first_start = max(now, moves.release[flight])
        if first_start > last_start + TOLERANCE or _is_held(moves, state, flight):
            continue
        yields_at = np.inf
        for other in moves.waiting[: waiting if len(moves.yields) else 0]:
            yields_at = min(yields_at, moves.yields[flight, other])
            compared += 1
            if yields_at <= first_start:
                break
        if yields_at > first_start:
            moves.flight[count] = flight
            moves.last_start[count], moves.yields_at[count] = last_start, yields_at
            count += 1
    return count, 4 + min(len(moves.queue), 2 * moves.max_shift) // 2 + compared // 5


@step
def _is_held(moves: Moves, state: Ints, flight: int) -> bool:
    arc = moves.first_arc[flight]
    while arc < moves.first_arc[flight + 1] and is_served(state, moves.arc_before[arc]):
        arc += 1
    held: bool = arc < moves.first_arc[flight + 1]
    return held
