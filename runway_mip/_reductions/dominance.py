"""When one flight may be made to go before another that is spaced like it.

Let j start at t and i no earlier, where the two have the same spacing to and from every flight,
and the same rights to runways. Swapping their slots keeps every spacing and closure.
It keeps the hard limits if i is released by t and j may start as late as i can. It costs nothing
more if i's cost rises at least as fast as j's from t on.

Swaps cannot go round in circles: each gives the earlier slot to a flight that is steeper there,
or as steep and of higher priority. So one optimal schedule obeys all such rules at once.

A swap could break a precedence, so flights that have one are left out. Under a shift limit only
swaps toward queue order are made, and those never raise the greater of the two shifts.
"""

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.pieces import Pieces, cost_pieces
from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Problem
from runway_mip._arrays.rows import distinct_rows
from runway_mip._compiling.decorators import kernel, step
from runway_mip._problem.tolerances import TOLERANCE

# The tables of dominance and of reduced costs grow with the square of this.
MOST_FLIGHTS_COMPARED = 1500


def yield_times(problem: Problem, narrowed: Problem) -> Floats:
    """Return `[j, i]`: the time from which j need not start while i is still waiting.

    `narrowed` has limits that every schedule worth finding keeps.
    """
    kind = swap_kinds(problem)
    has_precedence = np.zeros(problem.size, dtype=bool)
    has_precedence[problem.arc_before] = has_precedence[problem.arc_after] = True
    may_swap = (kind[:, None] == kind) & ~has_precedence[:, None] & ~has_precedence
    may_swap &= problem.latest[:, None] >= narrowed.latest
    np.fill_diagonal(may_swap, False)
    if problem.max_shift == NO_SHIFT_LIMIT:
        priority = np.argsort(
            np.lexsort((problem.release, problem.latest, problem.opens, problem.closes))
        )
    else:
        priority = problem.rank
        may_swap &= priority[:, None] > priority
    times = np.where(may_swap, 0.0, np.inf)
    _fill_steeper_from(cost_pieces(problem), narrowed.latest, priority, problem.banded, times)
    return np.maximum(times, problem.release)


def fixed_orders(problem: Problem, narrowed: Problem) -> NDArray[np.bool_]:
    """Return `[i, j]`: whether i may be made to start no later than j, whenever j starts."""
    return (yield_times(problem, narrowed) <= narrowed.release[:, None]).T


def swap_kinds(problem: Problem) -> Ints:
    """Number the flights so that two with one number can trade slots, their own limits apart."""
    felt = problem.duration
    if not len(problem.closures):
        # A duration shorter than every separation behind the flight makes no difference.
        felt = np.maximum(felt, problem.separation.min(axis=1)[problem.group])
    return distinct_rows(np.column_stack([felt, problem.group, problem.allowed]))[0]


@kernel
def _fill_steeper_from(
    pieces: Pieces, latest: Floats, priority: Ints, banded: bool, times: Floats
) -> None:
    for yielding in range(len(latest)):
        for urgent in range(len(latest)):
            if times[yielding, urgent] == 0.0:
                wins_ties = priority[urgent] < priority[yielding]
                times[yielding, urgent] = _steeper_from(
                    pieces, (urgent, yielding), latest[urgent], wins_ties, banded
                )


@step
def _steeper_from(
    pieces: Pieces, pair: tuple[int, int], until: float, wins_ties: bool, banded: bool
) -> float:
    """Walk back from `until` for as long as the urgent flight's cost rises the faster."""
    urgent, yielding = pair
    mine, theirs = pieces.used[urgent] - 1, pieces.used[yielding] - 1
    while pieces.first[urgent, mine] > until + 2 * TOLERANCE:
        mine -= 1
    while pieces.first[yielding, theirs] > until + 2 * TOLERANCE:
        theirs -= 1
    since: float = np.inf
    while since > -np.inf:
        lead = pieces.slope[urgent, mine] - pieces.slope[yielding, theirs]
        if lead < 0 or (lead == 0 and not wins_ties):
            break
        since = max(pieces.first[urgent, mine], pieces.first[yielding, theirs])
        jump_lead = 0.0
        if mine > 0 and pieces.first[urgent, mine] == since:
            jump_lead += _jump(pieces, urgent, mine)
            mine -= 1
        if theirs > 0 and pieces.first[yielding, theirs] == since:
            jump_lead -= _jump(pieces, yielding, theirs)
            theirs -= 1
        if banded and jump_lead < 0:
            # The cheaper band reaches a tolerance past its boundary.
            return float(since + 2 * TOLERANCE)
    return since


@step
def _jump(pieces: Pieces, flight: int, piece: int) -> float:
    """Return how far the cost leaps where this piece begins."""
    time, before = pieces.first[flight, piece], piece - 1
    jump: float = (
        pieces.value[flight, piece]
        + pieces.slope[flight, piece] * (time - pieces.anchor[flight, piece])
        - pieces.value[flight, before]
        - pieces.slope[flight, before] * (time - pieces.anchor[flight, before])
    )
    return jump
