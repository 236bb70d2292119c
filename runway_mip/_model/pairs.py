"""Sorts the pairs of flights into the thesis's sets W, V and U (eq. 26-28).

Everything follows from the *lag* of a pair: the least that `start[j] - start[i]` can be. The
hard windows give `E[j] - L[i]`; precedences, a shift limit and dominance raise it. Its negative
is the pair's least big-M.

Two flights *meet* on one runway, or across a link between two. Each way to meet has its own
spacings, and so its own sets.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import INDEPENDENT, NO_SHIFT_LIMIT, Bools, Floats, Problem, spacings
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE


class Meeting(NamedTuple):
    """One way for two flights to hinder each other. Arrays of flights are indexed `[i, j]`.

    Attributes
    ----------
    name
        What follows `i, j` in an index: nothing on one runway, and the link's name across two.
    runways
        `[r, s]`: whether flights on these two runways meet in this way.
    spacing
        The thesis's S: how long after i flight j may start, if i leads it.
    is_certain
        Where the two meet in this way, whichever runways they use.
    undecided
        Where binaries decide the spacing: U, and V too unless the meeting is certain. Symmetric.
    may_lead
        Where the pair is undecided and i can lead j, so that δ[i,j] exists.
    """

    name: tuple[str, ...]
    runways: Bools
    spacing: Floats
    is_certain: Bools
    undecided: Bools
    may_lead: Bools


class Pairs(NamedTuple):
    """What is known of each two flights. Arrays are indexed `[i, j]`.

    Attributes
    ----------
    meetings
        On one runway first, and then across each link.
    is_open
        Where binaries decide the spacing, however the two meet.
    has_leader
        Where, besides, they meet on any runways, so that exactly one of those binaries is 1.
    lag
        The least that `start[j] - start[i]` can be in the model.
    settled
        Where a row must enforce the lag, since no window, precedence or other row does.
    may_overtake
        Under a shift limit, where j is behind i in the queue and can start before it.
    has_clash
        Whether two flights must meet though neither can lead, so that the model has no solution.
    """

    meetings: list[Meeting]
    is_open: Bools
    has_leader: Bools
    lag: Floats
    settled: Bools
    may_overtake: Bools
    has_clash: bool


def find_pairs(problem: Problem, fixed: Bools, asked: Bools) -> Pairs:
    """Classify the pairs of a problem with finite limits; `fixed[i, j]` puts i no later than j.

    The `asked` pairs get both their binaries on one runway, whatever is known of them.
    """
    is_pair = ~np.eye(problem.size, dtype=bool)
    given = np.maximum(problem.release - problem.latest[:, None], _precedence_lags(problem))
    keeps_queue_order, may_overtake = _queue_orders(problem)
    known = lag = np.where(fixed | keeps_queue_order, np.maximum(given, 0.0), given)
    allowed = problem.allowed.astype(np.float64)
    meetings, has_clash, is_open = [], False, is_pair
    for name, runways, spacing in _ways_to_meet(problem):
        can_meet = is_pair & (allowed @ runways @ allowed.T > 0)
        is_certain = allowed @ ~runways @ allowed.T == 0
        is_clear = (known >= spacing - ROUNDING) | (spacing + spacing.T == 0)
        in_w = is_clear | is_clear.T | ~can_meet
        # Spacings may be 0 one way, so a flight that starts no earlier may still be able to lead.
        may_lead = ~in_w & (spacing - TOLERANCE <= -known.T)
        # If neither can lead, both get their row, and the model is infeasible as it should be.
        must_lead = ~in_w & is_certain & ~may_lead.T
        lag = np.where(must_lead, spacing, lag)
        has_clash |= bool(np.any(must_lead & must_lead.T))
        undecided = ~in_w & ~must_lead & ~must_lead.T
        if not name:
            undecided, may_lead = undecided | asked, may_lead | asked
        is_open = is_open & (undecided | ~can_meet)
        meetings.append(
            Meeting(name, runways, spacing, is_certain, undecided, may_lead & undecided)
        )
    settled = is_pair & (lag > given) & ~_follows_from_others(lag)
    has_leader = is_open & (allowed @ ~dependent_runways(problem) @ allowed.T == 0)
    return Pairs(meetings, is_open, has_leader, lag, settled, may_overtake, has_clash)


def dependent_runways(problem: Problem) -> Bools:
    """Return `[r, s]`: whether flights on the two runways meet in any way."""
    dependent: Bools = (problem.link != INDEPENDENT) | np.eye(problem.runways, dtype=bool)
    return dependent


def _ways_to_meet(problem: Problem) -> Iterator[tuple[tuple[str, ...], Bools, Floats]]:
    flights, group = np.arange(problem.size), problem.group
    yield (), np.eye(problem.runways, dtype=bool), spacings(problem, flights[:, None], flights)
    for link, table in enumerate(problem.between):
        yield (f"link{link + 1}",), problem.link == link, table[group[:, None], group]


def listed(mask: Bools) -> list[tuple[int, int]]:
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


def _queue_orders(problem: Problem) -> tuple[Bools, Bools]:
    """Return the pairs that a shift limit holds in queue order, and those it lets change.

    Two flights that move K places toward each other pass only if they were under 2K apart.
    """
    behind = problem.rank - problem.rank[:, None]
    if problem.max_shift == NO_SHIFT_LIMIT:
        return np.zeros(behind.shape, dtype=bool), np.zeros(behind.shape, dtype=bool)
    is_near = behind < 2 * problem.max_shift
    return (behind > 0) & ~is_near, (behind > 0) & is_near


def _follows_from_others(lag: Floats) -> Bools:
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
    follows: Bools = (through >= ordered)[np.ix_(place, place)]
    return follows
