"""First multipliers, from the duals of a transportation problem.

Each flight's share of runway time is poured into buckets of time, at its cost there. The duals
price runway time, and so say what serving each flight is worth. They are only a start for the
ascent: any multipliers give a valid bound, so nothing here needs to be exact.
"""

import time

import highspy
import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import Floats, Ints, Problem

_MOST_BUCKETS = 1500
# In each round a flight is offered this many buckets on either side of its best one.
_NEIGHBOURS = 4
_MOST_ROUNDS = 30
_CLOSE_ENOUGH = 1e-4


def transport_multipliers(
    problem: Problem, length: Floats, around: Floats, seconds: float
) -> Floats:
    """Return each flight's multiplier, as good as the time allows.

    Parameters
    ----------
    length
        How much runway time each flight takes.
    around
        The starts near which the flights are expected.
    """
    until = time.monotonic() + seconds
    begins, ends = problem.release.min(), (problem.latest + length).max()
    busy_until = min(ends, around.max() + 50 * length.mean())
    width = max(length.mean() / 2, (busy_until - begins) / min(_MOST_BUCKETS, 6e6 / problem.size))
    centres = np.arange(begins + width / 2, busy_until + width, width)
    # A flight's time is centred half its length after its start.
    starts = centres - length[:, None] / 2
    allowed = np.clip(starts.T, problem.release, problem.latest)
    costs = np.column_stack([flight_costs(problem, column.copy()) for column in allowed])
    costs[np.abs(allowed.T - starts) > (length[:, None] + width) / 2] = np.inf

    transport = _Transport(costs, length / width, problem.runways)
    best = np.searchsorted(centres, around + length / 2)
    prices = np.zeros(len(centres))
    for _ in range(_MOST_ROUNDS):
        solved = transport.solve_with(best, until - time.monotonic())
        if solved is None:
            break
        value, prices = solved
        with_rent = costs + length[:, None] / width * prices
        best = with_rent.argmin(axis=1)
        bound = with_rent.min(axis=1).sum() - problem.runways * prices.sum()
        if bound >= value * (1 - _CLOSE_ENOUGH):
            break

    # A flight is worth the least that it costs together with the runway time that it takes.
    best_start = centres[np.minimum(best, len(centres) - 1)] - length / 2
    near = [np.linspace(at - 3 * width, at + 3 * width, 40) for at in (around, best_start)]
    worth = np.full(problem.size, np.inf)
    for start in np.clip(
        np.vstack([around, problem.closes, *near]), problem.release, problem.latest
    ):
        rent = length / width * np.interp(start + length / 2, centres, prices)
        worth = np.minimum(worth, flight_costs(problem, start) + rent)
    return worth


class _Transport:
    """The linear programme, with only the (flight, bucket) columns that were asked for."""

    def __init__(self, costs: Floats, size: Floats, capacity: int) -> None:
        flights, buckets = costs.shape
        self._costs, self._size = costs, size
        self._is_unused = np.isfinite(costs)
        self._scale = float(costs[self._is_unused].max(initial=0.0)) or 1.0
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")
        lower = np.concatenate([np.ones(flights), np.full(buckets, -np.inf)])
        upper = np.concatenate([np.ones(flights), np.full(buckets, capacity)])
        highs.addRows(flights + buckets, lower, upper, 0, [], [], [])
        # Leaving a flight out, at a high price, keeps the programme feasible.
        each, ones = np.arange(flights), np.ones(flights)
        highs.addCols(flights, 4.0 * flights * ones, 0 * ones, ones, flights, each, each, ones)

    def solve_with(self, best: Ints, seconds: float) -> tuple[float, Floats] | None:
        """Add the buckets near each flight's `best`; return the cost and the buckets' prices."""
        flights, buckets = self._costs.shape
        offered = (best[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)).ravel()
        flight = np.repeat(np.arange(flights), 2 * _NEIGHBOURS + 1)
        is_new = (offered >= 0) & (offered < buckets) & self._is_unused[flight, offered % buckets]
        flight, bucket, count = flight[is_new], offered[is_new], int(is_new.sum())
        if count == 0 or seconds <= 0:
            return None
        self._is_unused[flight, bucket] = False
        highs = self._highs
        highs.addCols(
            count,
            self._costs[flight, bucket] / self._scale,
            np.zeros(count),
            np.full(count, np.inf),
            2 * count,
            2 * np.arange(count),
            np.column_stack([flight, flights + bucket]).ravel(),
            np.column_stack([np.ones(count), self._size[flight]]).ravel(),
        )
        # HiGHS counts its limit from its first run.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        duals = np.array(highs.getSolution().row_dual[flights:])
        return self._scale * highs.getObjectiveValue(), -self._scale * duals
