"""Raises the Lagrangian bound, and narrows the flights' limits with it.

A schedule is one path on each runway, with each flight on exactly one. So for any multipliers,
its cost is at least their sum plus `runways` times the cheapest path.
"""

from collections.abc import Callable

import numpy as np

from runway_mip._arrays.problem import Floats, Problem
from runway_mip._exact.bound.completion import Completion
from runway_mip._exact.bound.grid import Grid, cost_runs
from runway_mip._exact.bound.paths import PathTables, new_tables, shortest_path, usable_cells

# The steps shorten after so many in a row that do not raise the bound.
_PATIENCE = 10


class Lagrangian:
    """The best multipliers so far on one grid, improved by the volume algorithm.

    Attributes
    ----------
    narrowed
        The problem, with limits that every schedule cheaper than the last cutoff keeps.
    bound
        No schedule within those limits costs less.
    """

    def __init__(self, narrowed: Problem, grid: Grid, multipliers: Floats) -> None:
        self.narrowed = narrowed
        self.multipliers = multipliers
        self._grid = grid
        self.bound, self._direction = self._evaluate(multipliers, new_tables(grid))
        self._pace = 0.1
        self._failures = 0

    @property
    def cell_width(self) -> float:
        """The resolution of the grid."""
        return self._grid.axis.width

    @property
    def has_stalled(self) -> bool:
        """Whether more steps are unlikely to raise the bound."""
        return self._pace < 1e-4 or bool(self._direction @ self._direction < 1e-18)

    def ascend(self, steps: int, target: float, should_stop: Callable[[], bool]) -> None:
        """Move along an average of subgradients, which zigzags far less than the latest one."""
        # The tables are large and many blocks may be open, so none keeps them between turns.
        tables = new_tables(self._grid)
        for _ in range(steps):
            if self.bound >= target or self.has_stalled or should_stop():
                return
            length = float(self._direction @ self._direction)
            trial = self.multipliers + self._pace * (target - self.bound) / length * self._direction
            bound, subgradient = self._evaluate(trial, tables)
            change = subgradient - self._direction
            shortest = -float(self._direction @ change) / max(float(change @ change), 1e-18)
            if bound > self.bound:
                self.bound, self.multipliers, self._failures = bound, trial, 0
                if subgradient @ self._direction >= 0:
                    self._pace = min(2.0, self._pace * 1.5)
            else:
                self._failures += 1
                if self._failures % _PATIENCE == 0:
                    self._pace *= 0.66
            self._direction = self._direction + min(max(shortest, 0.01), 0.1) * change

    def tighten(self, cutoff: float) -> Completion:
        """Drop the starts that force a cost above the cutoff, and return the bound on the rest.

        A start forces the bound up by as much as its cheapest path exceeds the cheapest of all.
        """
        axis, problem, tables = self._grid.axis, self.narrowed, new_tables(self._grid)
        path, _ = shortest_path(self._grid, self.multipliers, tables)
        bound = self.multipliers.sum() + problem.runways * path
        rounding = 1e-10 * (cutoff + np.abs(self.multipliers).sum())
        dearest = path + cutoff - bound + rounding
        first, last = usable_cells(self._grid, self.multipliers, tables, dearest)
        if np.any(first > last):
            self.bound = max(self.bound, cutoff)
        else:
            past = axis.origin + (last + (not axis.on_tick)) * axis.width
            release = np.maximum(problem.release, axis.origin + first * axis.width)
            self.narrowed = problem._replace(
                release=release, latest=np.minimum(problem.latest, past)
            )
            self._grid = self._grid._replace(runs=cost_runs(self.narrowed, axis))
            self.bound = max(self.bound, self._evaluate(self.multipliers, tables)[0])
        return Completion(self.multipliers, tables.ahead, axis.origin, 1 / axis.width)

    def _evaluate(self, multipliers: Floats, tables: PathTables) -> tuple[float, Floats]:
        path, visits = shortest_path(self._grid, multipliers, tables)
        runways = self.narrowed.runways
        return float(multipliers.sum() + runways * path), 1 - runways * visits.astype(np.float64)
