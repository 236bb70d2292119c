"""First multipliers for the counts, from the duals of assigning flights to a plan's slots.

They make each flight about the cheapest for its own slot. As with any multipliers, nothing here
needs to be exact.
"""

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import RATE, Floats, Ints, Problem, restrict

# Flights this far apart in their class hardly compete for a slot.
_MOST_AT_ONCE = 400


def assignment_multipliers(problem: Problem, kind: Ints, start: Floats) -> Floats:
    """Return each flight's multiplier, given the starts of a good plan."""
    multipliers = np.zeros(problem.size)
    for number in range(kind.max() + 1):
        members = np.flatnonzero(kind == number)
        members = members[np.argsort(start[members])]
        for part in np.array_split(members, -(-len(members) // _MOST_AT_ONCE)):
            multipliers[part] = _central_duals(restrict(problem, part), start[part])
    return multipliers


def _central_duals(problem: Problem, slots: Floats) -> Floats:
    # Slow to import, and only long solves get here.
    from scipy.optimize import linear_sum_assignment

    allowed = np.clip(slots[:, None], problem.release, problem.latest)
    costs = np.array([flight_costs(problem, start) for start in allowed])
    # A high price in place of each limit keeps every dual finite.
    costs += 2 * problem.late[:, :, RATE].max() * np.abs(allowed - slots[:, None])
    _, flight = linear_sum_assignment(costs)
    own = costs[np.arange(len(slots)), flight]
    # `[a, b]`: the most that slot b's price can be above slot a's (Floyd and Warshall).
    most = costs[:, flight].T - own[:, None]
    for middle in range(len(slots)):
        np.minimum(most, most[:, middle, None] + most[middle], out=most)
    # Each row and each column gives valid prices, and so does their mean.
    prices = (most.mean(axis=0) - most.mean(axis=1)) / 2
    duals: Floats = (own - prices)[np.argsort(flight)]
    return duals
