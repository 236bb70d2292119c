"""The cost and feasibility of a plan, fast enough for solvers to ask often."""

import numpy as np

from runway_mip._arrays.problem import (
    NO_SHIFT_LIMIT,
    Bools,
    Floats,
    Ints,
    Plan,
    Problem,
    cost_at,
    first_open,
    longest_spacings,
    spacing_on,
    spacings,
)
from runway_mip._compiling.decorators import kernel
from runway_mip._problem.tolerances import TOLERANCE

# Only flights that take no time can start in greater numbers, and those may go in any order.
_MOST_TOGETHER = 32


def plan_cost(problem: Problem, plan: Plan) -> float:
    """Return the objective of a plan, whether or not it is feasible."""
    return float(flight_costs(problem, plan.start).sum())


def flight_costs(problem: Problem, start: Floats) -> Floats:
    """Return what each flight costs at the given starts."""
    costs = np.empty(problem.size)
    _fill_costs(problem, start, costs)
    return costs


def start_order(problem: Problem, start: Floats) -> Ints:
    """Return the flights in order of start; those that start together, in queue order."""
    order = np.argsort(start, kind="stable")
    moment = np.cumsum(np.diff(start[order], prepend=-np.inf) > TOLERANCE)
    return order[np.lexsort((problem.rank[order], moment))]


def leading_order(problem: Problem, plan: Plan) -> Ints:
    """Return `start_order`, but with a flight ahead of those that can start with it only so.

    Timing the other order would part them, and delay the whole queue behind. A shift limit counts
    places in queue order, which is then kept.
    """
    order = start_order(problem, plan.start)
    is_tied = np.diff(plan.start[order]) <= TOLERANCE
    if problem.max_shift != NO_SHIFT_LIMIT or not is_tied.any():
        return order
    edges = np.flatnonzero(np.diff(is_tied, prepend=False, append=False)).reshape(-1, 2)
    sizes = 1 + edges[:, 1] - edges[:, 0]
    for size in np.unique(sizes[sizes <= _MOST_TOGETHER]):
        places = edges[sizes == size, :1] + np.arange(size)
        flights = order[places]
        holds = _keeps_waiting(problem, plan.runway, flights[:, :, None], flights[:, None])
        is_left, rows = np.ones(flights.shape, dtype=bool), np.arange(len(flights))
        for column in places.T:
            # The first that holds none of the others back, or else the first.
            is_held = (holds & is_left[:, None]).any(axis=2)
            chosen = np.where(is_left, is_held, 2).argmin(axis=1)
            order[column], is_left[rows, chosen] = flights[rows, chosen], False
    return order


def _keeps_waiting(problem: Problem, runway: Ints, leaders: Ints, followers: Ints) -> Bools:
    needed = spacings(problem, leaders, followers) * (runway[leaders] == runway[followers])
    for link, table in enumerate(problem.between):
        is_linked = problem.link[runway[leaders], runway[followers]] == link
        needed += is_linked * table[problem.group[leaders], problem.group[followers]]
    return np.asarray((needed > TOLERANCE) & (leaders != followers))


def is_feasible(problem: Problem, plan: Plan) -> bool:
    """Return whether the plan breaks no rule."""
    runway, start = plan
    within_limits = (start >= problem.release - TOLERANCE) & (start <= problem.latest + TOLERANCE)
    if not np.all(within_limits & np.isfinite(start) & (runway >= 0) & (runway < problem.runways)):
        return False
    if not problem.allowed[np.arange(problem.size), runway].all():
        return False
    if np.any(start[problem.arc_after] - start[problem.arc_before] < problem.arc_gap - TOLERANCE):
        return False
    if problem.max_shift != NO_SHIFT_LIMIT:
        shifts = problem.rank[start_order(problem, start)] - np.arange(problem.size)
        if np.any(np.abs(shifts) > problem.max_shift):
            return False
    return _is_spaced(problem, plan, np.argsort(start), longest_spacings(problem))


@kernel
def _fill_costs(problem: Problem, start: Floats, costs: Floats) -> None:
    for flight in range(len(start)):
        costs[flight] = cost_at(problem, flight, start[flight])


@kernel
def _is_spaced(problem: Problem, plan: Plan, order: Ints, reach: Floats) -> bool:
    for place in range(len(order)):
        leader = order[place]
        start, ahead = plan.start[leader], plan.runway[leader]
        if first_open(problem.closures, ahead, start, problem.duration[leader]) > start:
            return False
        for later in range(place + 1, len(order)):
            follower = order[later]
            apart = plan.start[follower] - start
            behind = plan.runway[follower]
            if apart >= reach[leader] - TOLERANCE:
                break
            if (
                apart < spacing_on(problem, leader, ahead, follower, behind) - TOLERANCE
                and -apart < spacing_on(problem, follower, behind, leader, ahead) - TOLERANCE
            ):
                return False
    return True
