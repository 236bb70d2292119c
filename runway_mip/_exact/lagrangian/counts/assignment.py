"""First multipliers for the counts, from the duals of assigning flights to a plan's slots.

They make each flight about the cheapest for its own slot. As with any multipliers, nothing here
needs to be exact.
"""

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import RATE, Floats, Ints, Problem, restrict

_MOST_SWEEPS = 10
_TOO_EARLY = 100


def assignment_multipliers(problem: Problem, kind: Ints, start: Floats) -> Floats:
    """Return each flight's multiplier, given the starts of a good plan."""
    multipliers = np.zeros(problem.size)
    for number in range(kind.max() + 1):
        members = np.flatnonzero(kind == number)
        members = members[np.argsort(start[members])]
        multipliers[members] = _duals(restrict(problem, members), start[members])
    return multipliers


def _duals(problem: Problem, slots: Floats) -> Floats:
    """Return the duals under which each later slot is priced as high as it can be.

    Its price then rises as the flights' costs do. Central duals give a far lower bound, since they
    leave a path much to gain by moving a class's slots.
    """
    # Slow to import, and only long solves get here.
    from scipy.optimize import linear_sum_assignment

    allowed = np.clip(slots[:, None], problem.release, problem.latest)
    costs = np.array([flight_costs(problem, start) for start in allowed])
    # A price in place of each limit keeps every dual finite. A high one on deadlines would
    # spread to all the slots after one that binds.
    past = slots[:, None] - allowed
    costs += problem.late[:, :, RATE].max() * np.maximum(past, -_TOO_EARLY * past)
    _, flight = linear_sum_assignment(costs)
    own = costs[np.arange(len(slots)), flight]
    # `[a, b]`: the most that slot b's price can be above slot a's.
    most = costs[:, flight].T - own[:, None]
    prices = most[0].copy()
    for _ in range(_MOST_SWEEPS):
        before = prices.copy()
        for slot in [*range(len(slots)), *reversed(range(len(slots)))]:
            np.minimum(prices, prices[slot] + most[slot], out=prices)
        if np.allclose(prices, before):
            break
    duals: Floats = (own - prices)[np.argsort(flight)]
    return duals
