"""Lets a flight start together with one that is listed before it, and that it must lead.

A flight that may be led so can open a *tie*: its label then promises that the next flight starts at
the same moment. The state's tag has a bit for each runway and kind of flight that may still join.

Sliding a whole tie sooner breaks no rule until one of its flights can go no sooner, and costs more
only if one is early. So a tie starts as soon as the last of them can, or at one of their waits.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import CLOSED_TO, Floats, Ints, Problem
from runway_mip._compiling.decorators import step
from runway_mip._exact.block.spacing_classes import SpacingClasses
from runway_mip._exact.dp.simultaneous import may_follow_at_once
from runway_mip._problem.tolerances import TOLERANCE

_MOST_BITS = 54


class Ties(NamedTuple):
    """A flight on a runway has the bit `runway * len(entry) + kind[flight]`.

    Attributes
    ----------
    entry
        That of each kind's flights.
    together, leaders
        By bit: the bits that may start at the same moment, and those of them that must lead.
    times
        In rising order, all at which a tie may start but for those that its label has.
    """

    kind: Ints
    entry: Ints
    together: Ints
    leaders: Ints
    times: Floats


def no_ties(flights: int) -> Ties:
    """Return the ties of flights that can always be listed behind those that lead them."""
    none = np.zeros(0, dtype=np.int64)
    return Ties(np.zeros(flights, dtype=np.int64), none, none, none, np.zeros(0))


def find_ties(problem: Problem, classes: SpacingClasses) -> Ties | None:
    """Return the ties, as yet without their times, or None if a tag has too few bits."""
    bits = problem.runways * may_follow_at_once(problem, 1)[1].shape[1]
    if bits > _MOST_BITS:
        return None
    kind, at_once = may_follow_at_once(problem, problem.runways)
    at_once, value = at_once.reshape(bits, bits), 1 << np.arange(bits)
    entry = classes.entry[np.unique(kind, return_index=True)[1]]
    together, leaders = (at_once | at_once.T) @ value, (at_once.T & ~at_once) @ value
    return Ties(kind, entry, together, leaders, np.zeros(0))


def with_times(ties: Ties, narrowed: Problem, waits: Floats) -> Ties:
    """Return the ties with every release, end of a closure and wait among their times."""
    if not len(ties.entry):
        return ties
    times = np.concatenate([narrowed.release, narrowed.closures[:, CLOSED_TO], waits])
    return ties._replace(times=np.unique(times))


@step
def next_tie_time(ties: Ties, ready: Floats, after: float) -> float:
    """Return the first later time at which a tie may start, given a label's own times."""
    low, high = 0, len(ties.times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ties.times[middle] <= after else (low, middle)
    time: float = ties.times[low] if low < len(ties.times) else np.inf
    for own in ready:
        time = own if after < own < time else time
    return time


@step
def joiners(
    ties: Ties, tags: tuple[int, int], ready: tuple[Floats, Floats], wanted: Floats, start: float
) -> int:
    """Return the tag of the tie, or 0 if all that could join it can also just follow.

    `tags` are the tie's so far, if any, and what its last flight allows. `ready` has the ready
    times without that flight and with it.
    """
    bits, is_needed = 0, False
    for bit in range(len(ties.together)):
        runway, entry = bit // len(ties.entry), ties.entry[bit % len(ties.entry)]
        column = runway * len(wanted) + entry
        is_clear = tags[0] >> bit & 1 == 1 if tags[0] else ready[0][column] <= start + TOLERANCE
        if tags[1] >> bit & 1 and is_clear and wanted[entry] <= start + TOLERANCE:
            bits |= 1 << bit
            is_needed |= ready[1][column] > start + TOLERANCE
    # Ties at different times are never compared, so the spare bits mostly keep their lists apart.
    return bits | (int(start / TOLERANCE) % 509) << _MOST_BITS if is_needed else 0
