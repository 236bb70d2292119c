"""The cheapest flight in each cell, once each flight's multiplier is taken off its cost."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Bools, Floats, Ints
from runway_mip._compiling.decorators import kernel, step
from runway_mip._work import rates

# So few cells in all are quicker to draw than to sort out.
_DRAWN_AT_ONCE = 2048
_DEEPEST = 64


class Runs(NamedTuple):
    """From cell `first` up to `end`, a flight costs `value + slope * (cell - first)`."""

    flight: Ints
    first: Ints
    end: Ints
    value: Floats
    slope: Floats

    def moved(self, by: Ints) -> "Runs":
        """Return the runs, each so many cells on, as when rows of cells are laid end to end."""
        return self._replace(first=self.first + by, end=self.end + by)

    def less(self, multipliers: Floats) -> "Runs":
        """Return the runs with each flight's multiplier taken off its cost."""
        return self._replace(value=self.value - multipliers[self.flight])

    def select(self, chosen: Ints | Bools) -> "Runs":
        """Return the runs that an index or a mask picks."""
        return Runs._make(column[chosen] for column in self)

    def cut(self, first: Ints, end: Ints) -> "Runs":
        """Return the part of each run between those cells, which may be empty."""
        first = np.maximum(self.first, first)
        value = self.value + self.slope * (first - self.first)
        return self._replace(first=first, end=np.minimum(self.end, end), value=value)


class Prices(NamedTuple):
    """Each cell's least price, which is infinite if no run covers it, and whose it is."""

    price: Floats
    flight: Ints


def find_prices(runs: Runs, multipliers: Floats, prices: Prices) -> float:
    """Fill in the lower envelope of the runs, and return the work."""
    prices.price.fill(np.inf)
    # Each halving lists its runs after those of the range that it halves.
    listed = np.empty(len(runs.flight) * (2 + len(prices.price).bit_length()), dtype=np.int64)
    steps = _halve(runs.less(multipliers), prices, listed, np.empty((_DEEPEST, 4), dtype=np.int64))
    return rates.ARC * (steps + len(prices.price))


def new_prices(cells: int) -> Prices:
    """Return a table for `find_prices` to fill."""
    return Prices(np.empty(cells), np.empty(cells, dtype=np.int64))


@kernel
def widen_to_usable(
    runs: Runs, allowance: Floats, around: Floats, cells: tuple[Ints, Ints]
) -> None:
    """Widen each flight's range to the cells where its cost and `around` are within its allowance.

    Only the ends of a range matter, so each run is searched inward from its own.
    """
    first, last = cells
    for run in range(len(runs.flight)):
        flight = runs.flight[run]
        cell, end = runs.first[run], min(runs.end[run], first[flight])
        while cell < end and _at(runs, run, cell) + around[cell] > allowance[flight]:
            cell += 1
        if cell < end:
            first[flight] = cell
        begin, cell = max(cell, last[flight] + 1), runs.end[run] - 1
        while cell >= begin and _at(runs, run, cell) + around[cell] > allowance[flight]:
            cell -= 1
        if cell >= begin:
            last[flight] = cell


@kernel
def _halve(runs: Runs, prices: Prices, listed: Ints, pending: Ints) -> int:
    """Split the cells in two again and again, dropping the runs that cannot matter in each half."""
    for run in range(len(runs.flight)):
        listed[run] = run
    _note(pending[0], 0, len(prices.price), 0, len(runs.flight))
    depth, steps = 1, 0
    while depth:
        depth -= 1
        first, end = pending[depth, 0], pending[depth, 1]
        since, until = pending[depth, 2], pending[depth, 3]
        kept, cells = _sift(runs, listed[since:until], listed[until:], first, end)
        steps += 12 * (until - since)
        if cells <= max(_DRAWN_AT_ONCE, 3 * (end - first)) or end - first == 1:
            steps += cells // 2
            for run in listed[until : until + kept]:
                left, right = max(first, runs.first[run]), min(end, runs.end[run])
                line = (_at(runs, run, left), runs.slope[run])
                _draw(prices.price[left:right], prices.flight[left:right], line, runs.flight[run])
        else:
            _note(pending[depth], (first + end) // 2, end, until, until + kept)
            _note(pending[depth + 1], first, (first + end) // 2, until, until + kept)
            depth += 2
    return steps


@step
def _note(row: Ints, first: int, end: int, since: int, until: int) -> None:
    row[0], row[1], row[2], row[3] = first, end, since, until


@step
def _sift(runs: Runs, candidates: Ints, kept: Ints, first: int, end: int) -> tuple[int, int]:
    """List the runs that dip below the best that spans the range; count them and their cells."""
    best, least = -1, np.inf
    for run in candidates:
        spans = runs.first[run] <= first and runs.end[run] >= end
        if spans and _at(runs, run, (first + end) // 2) < least:
            best, least = run, _at(runs, run, (first + end) // 2)
    count = cells = 0
    for run in candidates:
        left, right = max(first, runs.first[run]), min(end, runs.end[run]) - 1
        if left <= right and (
            best < 0
            or run == best
            or _at(runs, run, left) < _at(runs, best, left)
            or _at(runs, run, right) < _at(runs, best, right)
        ):
            kept[count] = run
            count, cells = count + 1, cells + right + 1 - left
    return count, cells


@step
def _at(runs: Runs, run: int, cell: int) -> float:
    own = np.uint64(run)
    cost: float = runs.value[own] + runs.slope[own] * (cell - runs.first[own])
    return cost


@step
def _draw(price: Floats, whose: Ints, line: tuple[float, float], flight: int) -> None:
    value, slope = line
    for cell in range(len(price)):
        own, known, owner = value + slope * np.int32(cell), price[cell], whose[cell]
        price[cell] = own if own < known else known
        whose[cell] = flight if own < known else owner
