"""Improves the multipliers by column generation, held in a box (Marsten et al., 1975).

The bound rises along ridges so gentle that subgradient methods stall on them. The master programme
only proposes multipliers: every bound comes from the relaxation, whatever HiGHS answers.
"""

import math
from collections.abc import Callable

import numpy as np

from runway_mip._arrays.highs import new_highs
from runway_mip._arrays.problem import Floats
from runway_mip._exact.lagrangian.network.relaxation import Column, OnePath
from runway_mip._exact.lagrangian.volume import evaluate
from runway_mip._work import rates
from runway_mip._work.budget import Budget

# In shares of the gap: the box's first half-width, and the rise that is not worth going on for.
_FIRST_BOX, _CLOSE_ENOUGH = 0.3, 0.02
_LEAST_BOX = 1e-4
# The box widens after a step that brings so much of what the master promised.
_GOOD_STEP, _WIDENING, _NARROWING = 0.3, 1.5, 0.98


class ColumnGeneration:
    """The master's dual, which has a row for each column, in units of the gap from the start.

    Attributes
    ----------
    multipliers, bound
        The best so far.
    weights
        Of the first `columns`, in the master's last solution.
    """

    def __init__(
        self, multipliers: Floats, columns: list[Column], bound: float, gap: float
    ) -> None:
        self.multipliers = self._origin = multipliers
        self.bound, self.has_stalled = -math.inf, False
        self.columns: list[Column] = []
        self.weights = np.zeros(0)
        self._base, self._unit, self._box = bound, gap, _FIRST_BOX
        size = len(multipliers)
        self._indices = np.arange(size + 1, dtype=np.int32)
        self._master = new_highs(presolve="off")
        self._master.addVars(size + 1, np.full(size + 1, -np.inf), np.full(size + 1, np.inf))
        self._master.changeColCost(size, -1.0)
        for column in columns:
            self._add(column)

    def ascend(
        self, relaxation: OnePath, target: float, goes_on: Callable[[int], bool], budget: Budget
    ) -> None:
        """Try halfway to what the master proposes (Wentges, 1997), and add the column found."""
        self.bound, subgradient = evaluate(relaxation, self.multipliers, budget)
        steps = 0
        if not self.weights.size:
            self._add(relaxation.column)
        while self.bound < target and subgradient.any() and goes_on(steps):
            steps += 1
            proposal, promise = self._solve(budget)
            if not promise > _CLOSE_ENOUGH * (target - self.bound) or self._box < _LEAST_BOX:
                break
            trial = (self.multipliers + proposal) / 2
            bound, subgradient = evaluate(relaxation, trial, budget)
            self._add(relaxation.column)
            if bound > self.bound or not subgradient.any():
                self._box *= _WIDENING if bound - self.bound > _GOOD_STEP * promise else 1.0
                self.bound, self.multipliers = bound, trial
            else:
                self._box *= _NARROWING
        else:
            self.has_stalled = not subgradient.any()
            return
        self.has_stalled = True

    def _add(self, column: Column) -> None:
        excess = np.bincount(column.flights, minlength=len(self._origin)) - 1.0
        value = (column.costs.sum() - excess @ self._origin - self._base) / self._unit
        self._master.addRow(-np.inf, value, len(excess) + 1, self._indices, np.append(excess, 1.0))
        self.columns.append(column)

    def _solve(self, budget: Budget) -> tuple[Floats, float]:
        """Return the master's best multipliers in the box, and the rise that they promise."""
        master, size = self._master, len(self._origin)
        centre = (self.multipliers - self._origin) / self._unit
        master.changeColsBounds(size, self._indices[:size], centre - self._box, centre + self._box)
        # Engines run on threads of their own, so this cannot meet a caller's pool of workers.
        master.run()
        solution, iterations = master.getSolution(), master.getInfo().simplex_iteration_count
        budget.charge(
            60 * rates.CALL
            + rates.DENSE_SIMPLEX * (20 + iterations) * size * (size + len(self.columns))
        )
        if not solution.dual_valid:
            return self.multipliers, 0.0
        values, self.weights = np.array(solution.col_value), -np.array(solution.row_dual)
        promise = self._base + self._unit * values.item(size) - self.bound
        return self._origin + self._unit * values[:size], promise
