"""Lagrangian relaxation of budgets: rows that limit a weighted sum of flights' costs.

A schedule that keeps the rows `A·cost <= b` costs at least `Σ cost + λ·(A·cost - b)` for any
λ >= 0. The least of that is a plain problem with other rates, which falls into blocks again however
many a budget ties together. Its plans are also good ones to repair.
"""

from dataclasses import replace

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import Floats, Ints
from runway_mip._model.extension.rows import COST, Extension, weighted
from runway_mip._open.relaxation import Tools
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip._progress.search import Search

# Each step halves a multiplier's range, or doubles it until there is one.
_MOST_STEPS = 12
_WORK_PER_FLIGHT = 0.01


def budget_rows(extension: Extension) -> Ints:
    """Return the rows that are budgets, or none unless the objective is the flights' costs."""
    matrix, columns = extension.matrix, extension.columns
    is_other = (columns.kind[matrix.indices] != COST) | (matrix.data < 0)
    rows = np.setdiff1d(np.arange(len(extension.limit)), extension.row_of_entry[is_other])
    # A row on one flight is among its limits already.
    budgets: Ints = rows[(np.diff(matrix.indptr)[rows] > 1) & extension.is_plain]
    return budgets


class Budgets:
    """Bisects each row's multiplier, by whether the last plan overspent it."""

    def __init__(self, tools: Tools) -> None:
        search, self._method, self._repair, self._guide = tools
        self._search = search
        extension, rows = search.extension, budget_rows(search.extension)
        entries = extension.matrix[rows].tocoo()
        self._factors: Floats = np.zeros((len(rows), search.problem.size))
        self._factors[entries.row, extension.columns.flight[entries.col]] = entries.data
        self._limit = extension.limit[rows]
        self._low, self._high = np.zeros(len(rows)), np.full(len(rows), np.inf)
        self._steps = 0

    @property
    def has_work(self) -> bool:
        """Whether the multipliers may still be far from the best."""
        return self._steps < _MOST_STEPS

    def take_turn(self, work: float) -> None:
        """Take steps until so much work is done."""
        search, until = self._search, self._search.budget.spent + work
        while self.has_work and search.budget.spent < until and not search.should_stop():
            self._steps += 1
            # The first multiplier doubles the rate of the flight that weighs most in the row.
            doubled = np.maximum(2 * self._low, 1 / self._factors.max(axis=1))
            self._step(np.where(np.isinf(self._high), doubled, (self._low + self._high) / 2))

    def _step(self, multipliers: Floats) -> None:
        search, problem = self._search, self._search.problem
        dearer = weighted(problem, 1 + multipliers @ self._factors)
        trial = Search(dearer, replace(search.options, threads=1))
        trial.budget = search.budget.share(_WORK_PER_FLIGHT * problem.size)
        if self._guide is not None:
            trial.offer(self._guide)
        self._method(trial)
        # The subtraction would magnify the share by which a closed bound may be too high.
        search.prove((trial.bound or 0.0) * (1 - CLOSED_GAP) - float(multipliers @ self._limit))
        if trial.plan is not None:
            self._guide = trial.plan
            is_over = self._factors @ flight_costs(problem, trial.plan.start) > self._limit
            self._low[is_over], self._high[~is_over] = multipliers[is_over], multipliers[~is_over]
            search.offer(trial.plan)
            self._repair(trial.plan)
