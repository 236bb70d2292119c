"""Shortest paths that know only the kind of their last flight: the cheapest relaxation.

A path is one stream's sequence of starts, in which only neighbours are spaced and a flight may
appear any number of times. Each appearance costs the flight's cost less its multiplier.
"""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import kernel, step
from runway_mip._exact.lagrangian.envelope import find_prices, new_prices, widen_to_usable
from runway_mip._exact.lagrangian.grid import Grid, Kinds, no_cells
from runway_mip._exact.lagrangian.reduced_costs import lower_to_reduced_costs
from runway_mip._work import rates

# On a queue of thousands, narrowing would take longer than all the rest.
_MOST_CELLS_SEARCHED = 3e8


class ClassPaths:
    """The paths of one stream. See `Paths`."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._kinds, self._cells = kinds, cells = grid.kinds, grid.axis.cells
        self._runs = grid.runs.moved(cells * kinds.of_flight[grid.runs.flight])
        # The cheapest flight of each kind to start in each cell.
        self._prices = new_prices(len(kinds.entry) * cells)
        self._price = self._prices.price.reshape(-1, cells)
        # `[cell, entry]`: the cheapest path, or none at 0, whose first flight has that entry and
        # starts in that cell or later. It runs on past the last cell by the longest step.
        self._ahead = np.zeros((cells + kinds.steps.max(initial=0) + 1, kinds.steps.shape[1]))
        self.work = 0.0

    def shortest(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the cost of the cheapest path, and how often each flight appears on it."""
        self.work = find_prices(self._runs, multipliers, self._prices)
        self.work += rates.ARC * self._price.size * (2 + self._ahead.shape[1])
        visits = np.zeros(len(multipliers))
        _solve(self._kinds, self._price, self._prices.flight, self._ahead, visits)
        return float(self._ahead[0].min()), visits

    def usable_cells(self, multipliers: Floats, dearest: float) -> tuple[Ints, Ints]:
        """Return each flight's first and last cell on any path that costs at most so much."""
        if (self._runs.end - self._runs.first).sum() > _MOST_CELLS_SEARCHED:
            return self._grid.cell_limits()
        around = np.empty_like(self._price)
        _fill_around(self._kinds, self._price, (np.zeros_like(self._ahead), self._ahead), around)
        first, last = no_cells(len(multipliers), around.size)
        widen_to_usable(self._runs, multipliers + dearest, around.ravel(), (first, last))
        is_usable = first <= last
        cells = self._cells
        return np.where(is_usable, first % cells, cells), np.where(is_usable, last % cells, -1)

    def lower_reduced_costs(self, multipliers: Floats, table: Floats, cells_per_row: int) -> None:
        """Lower `[row, flight]` to the least reduced cost of a start in that row's cells."""
        rest = np.empty_like(self._price)
        _fill_rest(self._kinds, self._ahead, rest)
        runs, offset = self._grid.runs.less(multipliers), self._cells * self._kinds.of_flight
        lower_to_reduced_costs(runs, offset, rest.ravel(), table, cells_per_row)

    def ahead(self) -> Floats:
        """Return `[entry, cell]`, up to one cell past the last: the cheapest path from there on."""
        return self._ahead[: self._cells + 1].T


@kernel
def _solve(kinds: Kinds, price: Floats, whose: Ints, ahead: Floats, visits: Floats) -> None:
    for cell in range(price.shape[1] - 1, -1, -1):
        for entry in range(ahead.shape[1]):
            ahead[cell, entry] = ahead[cell + 1, entry]
        for kind in range(len(price)):
            if price[kind, cell] < np.inf:
                through = price[kind, cell] + _after(kinds.steps, ahead, kind, cell)
                ahead[cell, kinds.entry[kind]] = min(ahead[cell, kinds.entry[kind]], through)
    _trace(kinds, price, whose, ahead, visits)


@step
def _after(steps: Ints, ahead: Floats, kind: int, cell: int) -> float:
    """Return the cheapest way on from a flight of this kind that starts in this cell."""
    best = 0.0
    for entry in range(steps.shape[1]):
        best = min(best, ahead[np.uint64(cell + steps[kind, entry]), entry])
    return best


@step
def _trace(kinds: Kinds, price: Floats, whose: Ints, ahead: Floats, visits: Floats) -> None:
    cell, kind = 0, -1
    while True:
        best, best_entry, best_cell = 0.0, 0, 0
        for entry in range(ahead.shape[1]):
            ready = cell + kinds.steps[kind, entry] if kind >= 0 else 0
            if ahead[ready, entry] < best:
                best, best_entry, best_cell = ahead[ready, entry], entry, ready
        if best == 0.0:
            return
        cell = best_cell
        while ahead[cell + 1, best_entry] == best:
            cell += 1
        for kind in range(len(price)):
            through = price[kind, cell] + _after(kinds.steps, ahead, kind, cell)
            if kinds.entry[kind] == best_entry and through == best:
                break
        visits[whose[kind * price.shape[1] + cell]] += 1


@kernel
def _fill_rest(kinds: Kinds, ahead: Floats, rest: Floats) -> None:
    """Fill `rest[kind, cell]`: the reduced cost of such a start, but for its price."""
    for kind in range(len(rest)):
        for cell in range(rest.shape[1]):
            rest[kind, cell] = (
                _after(kinds.steps, ahead, kind, cell) - ahead[cell, kinds.entry[kind]]
            )


@kernel
def _fill_around(kinds: Kinds, price: Floats, paths: tuple[Floats, Floats], around: Floats) -> None:
    """Fill `around[kind, cell]`: the cheapest path before such a start, plus the one after."""
    behind, ahead = paths
    for cell in range(price.shape[1]):
        for kind in range(len(price) - 1, -1, -1):
            before = behind[cell, kinds.entry[kind]]
            around[kind, cell] = before + _after(kinds.steps, ahead, kind, cell)
            for entry in range(behind.shape[1]):
                ready = cell + kinds.steps[kind, entry]
                behind[ready, entry] = min(behind[ready, entry], before + price[kind, cell])
        for entry in range(behind.shape[1]):
            behind[cell + 1, entry] = min(behind[cell + 1, entry], behind[cell, entry])
