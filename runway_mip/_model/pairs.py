"""Sorts the pairs of flights into the thesis's sets W, V and U (eq. 26-28).

Everything follows from the *lag* of a pair: the least that `start[j] - start[i]` can be. The
hard windows give `E[j] - L[i]`; precedences, a shift limit and dominance raise it. Its negative
is the pair's least big-M.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Problem, spacings
from runway_mip._problem.tolerances import TOLERANCE

Mask = NDArray[np.bool_]

# Two sums of times that differ by less than this differ by rounding alone.
ROUNDING = 1e-10


class Pairs(NamedTuple):
    """Square arrays, indexed `[i, j]`.

    Attributes
    ----------
    spacing
        The thesis's S: how long after i flight j may start, if i leads it on a runway.
    lag
        The least that `start[j] - start[i]` can be in the model.
    settled
        Where a row must enforce the lag, since no window, precedence or other row does.
    undecided
        Where binaries decide the spacing: U, and V too if there are several runways. Symmetric.
    may_lead
        Where the pair is undecided and i can lead j, so that δ[i,j] exists.
    may_overtake
        Under a shift limit, where j is behind i in the queue and can start before it.
    """

    spacing: Floats
    lag: Floats
    settled: Mask
    undecided: Mask
    may_lead: Mask
    may_overtake: Mask


def find_pairs(problem: Problem, fixed: Mask) -> Pairs:
    """Classify the pairs of a problem with finite limits; `fixed[i, j]` puts i no later than j."""
    flights = np.arange(problem.size)
    is_pair = flights[:, None] != flights
    spacing = spacings(problem, flights[:, None], flights)
    given = np.maximum(problem.release - problem.latest[:, None], _precedence_lags(problem))
    keeps_queue_order, may_overtake = _queue_orders(problem)
    lag = np.where(fixed | keeps_queue_order, np.maximum(given, 0.0), given)

    is_clear = (lag >= spacing - ROUNDING) | (spacing + spacing.T == 0)
    in_w = is_clear | is_clear.T | ~is_pair
    # Spacings may be 0 one way, so a flight that starts no earlier may still be able to lead.
    may_lead = ~in_w & (spacing - TOLERANCE <= -lag.T)
    undecided = ~in_w
    if problem.runways == 1:
        # If neither can lead, both get their row, and the model is infeasible as it should be.
        in_v = ~in_w & ~may_lead.T
        lag = np.where(in_v, spacing, lag)
        undecided = may_lead = may_lead & may_lead.T
    settled = is_pair & (lag > given) & ~_follows_from_others(lag)
    return Pairs(spacing, lag, settled, undecided, may_lead, may_overtake)


def listed(mask: Mask) -> list[tuple[int, int]]:
    """Return the pairs that a mask holds."""
    return [(i, j) for i, j in np.argwhere(mask).tolist()]


def _precedence_lags(problem: Problem) -> Floats:
    """Return the longest chain of precedences from each flight to each other (Floyd-Warshall)."""
    lag = np.full((problem.size, problem.size), -np.inf)
    lag[problem.arc_before, problem.arc_after] = problem.arc_gap
    for middle in np.intersect1d(problem.arc_before, problem.arc_after):
        before = np.flatnonzero(np.isfinite(lag[:, middle]))
        lag[before] = np.maximum(lag[before], lag[before, middle, None] + lag[middle])
    return lag


def _queue_orders(problem: Problem) -> tuple[Mask, Mask]:
    """Return the pairs that a shift limit holds in queue order, and those it lets change.

    Two flights that move K places toward each other pass only if they were under 2K apart.
    """
    behind = problem.rank - problem.rank[:, None]
    if problem.max_shift == NO_SHIFT_LIMIT:
        return np.zeros(behind.shape, dtype=bool), np.zeros(behind.shape, dtype=bool)
    is_near = behind < 2 * problem.max_shift
    return (behind > 0) & ~is_near, (behind > 0) & is_near


def _follows_from_others(lag: Floats) -> Mask:
    """Return where the lags to and from a third flight add up to the pair's own.

    The third must lie between the two in one fixed order, so that no two rows excuse each other.
    """
    order = np.argsort((lag >= 0).sum(axis=0), kind="stable")
    ordered = lag[np.ix_(order, order)]
    through = np.full_like(lag, -np.inf)
    for middle in range(1, len(order) - 1):
        around = through[:middle, middle + 1 :]
        sums = ordered[:middle, middle, None] + ordered[middle, middle + 1 :]
        np.maximum(around, sums, out=around)
    place = np.argsort(order)
    follows: Mask = (through >= ordered)[np.ix_(place, place)]
    return follows
