"""Every tolerance on times and costs, with its reason. Each is far inside the one before it.

Times
    TOLERANCE > `rounding` > `resolution`. A rule may be bent by the first, a cost ignores the
    second, and a proof may confuse times that differ by the third.
Costs
    OPTIMAL_GAP > CLOSED_GAP > TIE > SAME_COST, as shares of the cost.

`_decomposition/frame.py` keeps that order wherever the times lie. `steepest_rate` ties times to
costs: confusing two times must not move a cost by CLOSED_GAP.
"""

import math

# The rules hold to this, and so does the boundary of a band under banded costs.
TOLERANCE = 1e-6
# Sums of times that should be equal differ by less than this. They are the same moment.
ROUNDING = 1e-9

# What `optimal` promises.
OPTIMAL_GAP = 1e-6
# A search ends here, so that the gaps of many blocks and the rounding of their sum still fit.
CLOSED_GAP = OPTIMAL_GAP / 10
# A schedule that saves less than this share only ties with the best one, and is not looked for.
TIE = 1e-9
# Sums of the same costs in another order differ by less than this share.
SAME_COST = 1e-12


def origin_near(time: float) -> float:
    """Return what to call time 0, so that times from this one on keep their precision."""
    # Small times stay as they are, since subtracting would add rounding to their last digit.
    return float(math.floor(time)) if abs(time) > 1e5 else 0.0


def rounding(time: float) -> float:
    """Return how far from such a time is still the same moment; more at Unix times."""
    return max(ROUNDING, 2 * math.ulp(time))


def resolution(largest_time: float) -> float:
    """Return how far apart sums of the same times, in another order, may end up."""
    return 32 * math.ulp(largest_time or 1.0)


def steepest_rate(cost: float, largest_time: float) -> float:
    """Return the highest rate at which double precision supports a proof of such a cost."""
    return CLOSED_GAP / 4 * cost / resolution(largest_time)
