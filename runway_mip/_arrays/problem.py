"""A scheduling problem and its solutions as arrays, indexed by flight."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._compiling.decorators import step
from runway_mip._problem.tolerances import TOLERANCE

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

INDEPENDENT = -1
NO_SHIFT_LIMIT = -1
# The last axis of `Problem.early` and `Problem.late`.
BEGINS, RATE, BASE = 0, 1, 2
# The columns of `Problem.closures`.
CLOSED_RUNWAY, CLOSED_FROM, CLOSED_TO = 0, 1, 2


class Problem(NamedTuple):
    """Every time is a *start* time, counted from a local origin.

    Attributes
    ----------
    release, latest
        The hard limits on each start; `latest` is infinite without a deadline.
    opens, closes
        The starts that cost nothing.
    queued, rank
        When each flight joins the first-come queue, and its place there from 0.
    duration, group, separation
        Flight j follows i by at least `max(duration[i], separation[group[i], group[j]])`.
    early, late
        `[flight, band]` holds BEGINS, RATE and BASE: a deviation in that band costs
        `BASE + RATE * (deviation - BEGINS)`. Unused bands begin at infinity. Any scaling
        for equity is already applied.
    first_arc, arc_before, arc_gap
        The precedences of flight j are the arcs from `first_arc[j]` up to `first_arc[j + 1]`:
        `start[j] >= start[arc_before[arc]] + arc_gap[arc]`. They form no cycle.
    max_shift
        How far a place in the order of starts may be from `rank`, or NO_SHIFT_LIMIT.
    banded
        Whether costs jump between bands, where a deviation within TOLERANCE of a boundary is
        in the lower band.
    rounding
        A start this near a window or the end of a band is on it, as it is for the checker.
    allowed
        `[flight, runway]`: whether the flight may use the runway.
    link, between
        On runways r and s, j follows i by at least `between[link[r, s], group[i], group[j]]`,
        unless the link is INDEPENDENT, as it is where r is s. Links are symmetric.
    closures
        A row of CLOSED_RUNWAY, CLOSED_FROM and CLOSED_TO for each, in order of CLOSED_FROM.
    """

    release: Floats
    latest: Floats
    opens: Floats
    closes: Floats
    queued: Floats
    rank: Ints
    duration: Floats
    group: Ints
    separation: Floats
    early: Floats
    late: Floats
    first_arc: Ints
    arc_before: Ints
    arc_gap: Floats
    runways: int
    max_shift: int
    banded: bool
    rounding: float
    allowed: Bools
    link: Ints
    between: Floats
    closures: Floats

    @property
    def size(self) -> int:
        """The number of flights. Compiled code uses `len(problem.release)`."""
        return len(self.release)

    @property
    def arc_after(self) -> Ints:
        """The later flight of each precedence."""
        return np.repeat(np.arange(self.size), np.diff(self.first_arc))

    @property
    def has_order_rules(self) -> bool:
        """Whether a shift limit or a precedence ties the runways together."""
        return self.max_shift != NO_SHIFT_LIMIT or len(self.arc_before) > 0

    @property
    def has_layout(self) -> bool:
        """Whether the runways are anything but identical, independent and always open."""
        return len(self.between) > 0 or len(self.closures) > 0 or not self.allowed.all()


class Plan(NamedTuple):
    """Each flight's runway (from 0) and start. It may break rules."""

    runway: Ints
    start: Floats


@step
def spacing(problem: Problem, leader: int, follower: int) -> float:
    """Return the least time from the leader's start to the follower's on one runway."""
    separation: float = problem.separation[problem.group[leader], problem.group[follower]]
    duration: float = problem.duration[leader]
    return max(duration, separation)


@step
def spacing_on(problem: Problem, leader: int, ahead: int, follower: int, behind: int) -> float:
    """Return the spacing from a leader on one runway to a follower on any; -inf if none."""
    if ahead == behind:
        return spacing(problem, leader, follower)
    link = problem.link[ahead, behind]
    if link == INDEPENDENT:
        return -np.inf
    between: float = problem.between[link, problem.group[leader], problem.group[follower]]
    return between


@step
def first_open(closures: Floats, runway: int, start: float, duration: float) -> float:
    """Return the first start from this one on that meets no closure of the runway."""
    for row in range(len(closures)):
        if start + duration <= closures[row, CLOSED_FROM] + TOLERANCE:
            break
        if closures[row, CLOSED_RUNWAY] == runway and start < closures[row, CLOSED_TO] - TOLERANCE:
            start = closures[row, CLOSED_TO]
    return start


@step
def cost_at(problem: Problem, flight: int, start: float) -> float:
    """Return what the flight costs if it starts then: the checker's price, for every solver."""
    slack = TOLERANCE if problem.banded else problem.rounding
    if start > problem.closes[flight] + problem.rounding:
        return _price(problem.late, flight, start - problem.closes[flight], slack)
    if start < problem.opens[flight] - problem.rounding:
        return _price(problem.early, flight, problem.opens[flight] - start, slack)
    return 0.0


@step
def _price(curves: Floats, flight: int, deviation: float, slack: float) -> float:
    past, band = deviation - slack, 0
    while band + 1 < curves.shape[1] and past > curves[flight, band + 1, BEGINS]:
        band += 1
    inside = deviation - curves[flight, band, BEGINS]
    cost: float = curves[flight, band, BASE] + curves[flight, band, RATE] * inside
    return cost


def spacings(problem: Problem, leaders: Ints, followers: Ints) -> Floats:
    """Return the spacing of many pairs at once; the two index arrays broadcast."""
    separation = problem.separation[problem.group[leaders], problem.group[followers]]
    return np.maximum(problem.duration[leaders], separation)


def longest_spacings(problem: Problem) -> Floats:
    """Return, for each flight, the time after its start from which it hinders no other."""
    tables = np.concatenate([problem.separation[None], problem.between])
    longest: Floats = tables.max(axis=(0, 2), initial=0.0)[problem.group]
    return np.maximum(problem.duration, longest)


def alike_runways(problem: Problem) -> Ints:
    """Return, for each runway, the first with which it can trade all flights, perhaps itself.

    Such trades compose, so the runways that share a first one can be renumbered at will.
    """
    first = np.arange(problem.runways)
    if not problem.has_layout:
        return np.zeros_like(first)
    closures = problem.closures
    spans = [closures[closures[:, CLOSED_RUNWAY] == runway, CLOSED_FROM:] for runway in first]
    for runway in range(problem.runways):
        for other in np.unique(first[:runway]):
            traded = np.arange(problem.runways)
            traded[[runway, other]] = other, runway
            if (
                np.array_equal(problem.allowed[:, runway], problem.allowed[:, other])
                and np.array_equal(spans[runway], spans[other])
                and np.array_equal(problem.link[np.ix_(traded, traded)], problem.link)
            ):
                first[runway] = other
                break
    return first


def without_costs(problem: Problem) -> Problem:
    """Return the problem with nothing to pay, in which the first schedule ends a search."""
    free, anytime = np.zeros((problem.size, 1, 3)), np.full(problem.size, problem.release.min())
    return problem._replace(early=free, late=free, opens=anytime, closes=anytime)


def restrict(problem: Problem, flights: Ints) -> Problem:
    """Return the problem of the given flights alone, numbered in the order given."""
    renumbered = np.full(problem.size, -1)
    renumbered[flights] = np.arange(len(flights))
    before, after = renumbered[problem.arc_before], renumbered[problem.arc_after]
    kept = np.flatnonzero((before >= 0) & (after >= 0))
    kept = kept[np.argsort(after[kept], kind="stable")]
    groups, group = np.unique(problem.group[flights], return_inverse=True)
    limits_nothing = problem.max_shift >= len(flights) - 1
    return problem._replace(
        release=problem.release[flights],
        latest=problem.latest[flights],
        opens=problem.opens[flights],
        closes=problem.closes[flights],
        queued=problem.queued[flights],
        rank=np.argsort(np.argsort(problem.rank[flights])),
        duration=problem.duration[flights],
        group=group,
        separation=problem.separation[np.ix_(groups, groups)],
        early=problem.early[flights],
        late=problem.late[flights],
        first_arc=np.searchsorted(after[kept], np.arange(len(flights) + 1)),
        arc_before=before[kept],
        arc_gap=problem.arc_gap[kept],
        max_shift=NO_SHIFT_LIMIT if limits_nothing else problem.max_shift,
        allowed=problem.allowed[flights],
        between=np.ascontiguousarray(problem.between[:, groups[:, None], groups]),
    )
