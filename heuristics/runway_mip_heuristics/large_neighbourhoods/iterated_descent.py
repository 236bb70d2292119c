"""Iterated local search over one runway's whole order (Subramanian, Battarra and Potts, 2014).

It finds what a search of subsequences misses: a tighter packing of flights that are on time, for
the sake of those far behind them. Each kick exchanges two random segments: a double bridge.
"""

import numpy as np

from runway_mip._arrays.problem import RATE, Ints, Problem, spacings
from runway_mip._problem.tolerances import TIE
from runway_mip._work import rates
from runway_mip._work.budget import Budget
from runway_mip_heuristics.large_neighbourhoods.segment_exchange import (
    COST,
    Sequence,
    descend,
)
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.timetable import Span, Timetable, total_cost

# Fewer are soon searched out by other means, and a descent takes quadratic time.
_FEWEST_FLIGHTS, _MOST_FLIGHTS = 16, 200
# The rest were tuned on Cicirello's cases.
_LONGEST_SEGMENT = 12
# Of the range of a flight's spacings: the set-up time that a move may add (Subramanian and Farias).
_ADDED_SHARE = 0.25
# A dearer local optimum is taken with odds that fall by e at this share of the usual rise.
_TEMPERATURE = 0.1
# After so many descents for each flight without a gain, the walk begins again far away.
_PATIENCE, _KICKS_OF_A_RESTART = 4, 8


def is_suited(problem: Problem, table: Timetable) -> bool:
    """Return whether a schedule is just an order, and a short one."""
    is_plain = problem.runways == 1 and not problem.has_layout and not problem.has_order_rules
    return is_plain and not table.has_earliness and _FEWEST_FLIGHTS <= problem.size <= _MOST_FLIGHTS


class IteratedDescent:
    """A walk from one local optimum to another, which hands its best to the timetable."""

    def __init__(self, problem: Problem, table: Timetable, generator: np.random.Generator) -> None:
        self._problem, self._table, self._generator = problem, table, generator
        size, flights = problem.size, np.arange(problem.size)
        between = spacings(problem, flights[:, None], flights)
        set_ups = float(np.ptp(between, axis=1).mean())
        spacing = np.full((size + 1, size + 1), -np.inf)
        spacing[:size] = np.column_stack([between, between.min(axis=1)])
        self._order = np.concatenate([[size], table.current["flight"], [size]])
        self._sequence = Sequence(
            order=self._order.copy(),
            places=np.zeros((size + 3, 3)),
            spacing=spacing,
            longest=min(_LONGEST_SEGMENT, size // 4) if set_ups else 1,
            most_added=_ADDED_SHARE * set_ups or np.inf,
            overdue_rate=table.overdue_rate,
            # Among orders that cost the same, the shortest leaves the most room to gain.
            end_rate=0.03 * float(problem.late[:, :, RATE].mean()),
            nudge=1e-3 * table.typical,
        )
        self._cost = self._least = np.inf
        self._usual_rise, self._fruitless = 0.0, 0

    def step(self, budget: Budget) -> bool:
        """Go to the next local optimum, and return whether the timetable gains by it."""
        sequence, size = self._sequence, self._problem.size
        # A descent soon undoes an exchange of two lone flights.
        kicks = 0 if self._cost == np.inf else 1 if sequence.longest > 1 else 3
        if self._fruitless > _PATIENCE * size:
            self._cost = self._least = np.inf
            kicks = _KICKS_OF_A_RESTART
        sequence.order[:] = self._order
        first = 1 + int(self._generator.integers(size))
        steps = descend(self._problem, sequence, self._kicks(kicks), first)
        budget.charge(20 * rates.CALL + rates.PLACE * steps)
        flights_cost, cost = sequence.places[-2:, COST].tolist()
        self._fruitless = 0 if cost < self._least else self._fruitless + 1
        self._least, rise = min(self._least, cost), cost - self._cost
        if rise > 0:
            self._usual_rise += (rise - self._usual_rise) / 20
        if rise <= _TEMPERATURE * self._usual_rise * self._generator.exponential():
            self._order, self._cost = sequence.order.copy(), cost
        return self._hand_over(flights_cost)

    def _kicks(self, count: int) -> Ints:
        """Return a row for each random `Exchange`. Its segments are more often near each other."""
        generator = self._generator
        ahead, behind = generator.integers(1, self._sequence.longest + 1, size=(2, count))
        others = self._problem.size - ahead - behind
        between = (generator.random(count) ** 2 * (others + 1)).astype(np.int64)
        first = 1 + generator.integers(others - between + 1)
        return np.column_stack([first, ahead, between, behind]).cumsum(axis=1)

    def _hand_over(self, cost: float) -> bool:
        table, order = self._table, self._sequence.order[1:-1]
        best = total_cost(table.current)
        if cost >= best * (1 - TIE):
            return False
        table.trial[:] = table.current[table.place[order]]
        table.place[order] = np.arange(len(order))
        return settle(self._problem, table, Span(0, len(order)), -TIE * best)
