"""Shortest paths over the grid.

A path is one runway's sequence of starts, in which only neighbours are spaced and a flight may
appear any number of times. Each appearance costs the flight's cost less its multiplier.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.compiled import kernel, step
from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.bound.grid import Grid, Kinds, Runs


class PathTables(NamedTuple):
    """The working tables of one grid.

    Attributes
    ----------
    price
        `[kind, cell]`: the cheapest flight of a kind to start in a cell.
    ahead
        `[cell, entry]`: the cheapest path, or none at 0, whose first flight has that entry and
        starts in that cell or later. It runs on past the last cell by the longest step.
    """

    price: Floats
    ahead: Floats


def new_tables(grid: Grid) -> PathTables:
    """Return tables for `shortest_path` to fill."""
    steps = grid.kinds.steps
    return PathTables(
        price=np.empty((len(steps), grid.axis.cells)),
        ahead=np.zeros((grid.axis.cells + steps.max() + 1, steps.shape[1])),
    )


def shortest_path(grid: Grid, multipliers: Floats, tables: PathTables) -> tuple[float, Ints]:
    """Return the cost of the cheapest path, and how often each flight appears on it."""
    tables.price.fill(np.inf)
    path = np.empty((grid.axis.cells // grid.kinds.steps.min() + 1, 3), dtype=np.int64)
    length = _solve(grid.runs, grid.kinds, multipliers, tables, path)
    return float(tables.ahead[0].min()), np.bincount(path[:length, 2], minlength=len(multipliers))


def usable_cells(
    grid: Grid, multipliers: Floats, tables: PathTables, dearest: float
) -> tuple[Ints, Ints]:
    """Return each flight's first and last cell on any path that costs at most `dearest`.

    The tables must be those of these multipliers. A flight on no such path has first > last.
    """
    first = np.full(len(multipliers), grid.axis.cells)
    last = np.full(len(multipliers), -1)
    behind, around = np.zeros_like(tables.ahead), np.empty_like(tables.price)
    _fill_around(grid.kinds, tables, behind, around)
    _mark_usable(grid.runs, grid.kinds.of_flight, multipliers + dearest, around, (first, last))
    return first, last


@kernel
def _solve(runs: Runs, kinds: Kinds, multipliers: Floats, tables: PathTables, path: Ints) -> int:
    for run in range(len(runs.flight)):
        flight = runs.flight[run]
        cells = tables.price[kinds.of_flight[flight], runs.first[run] : runs.end[run]]
        _lower_to_line(cells, runs.value[run] - multipliers[flight], runs.slope[run])
    _fill_ahead(kinds, tables)
    length = _trace(kinds, tables, path)
    _name_flights(runs, kinds.of_flight, multipliers, tables.price, path[:length])
    return length


@step
def _lower_to_line(cells: Floats, value: float, slope: float) -> None:
    for cell in range(np.int32(len(cells))):
        cells[cell] = min(cells[cell], value + slope * np.int32(cell))


@step
def _after(steps: Ints, ahead: Floats, kind: int, cell: int) -> float:
    """Return the cheapest way on from a flight of this kind that starts in this cell."""
    best = 0.0
    for entry in range(steps.shape[1]):
        best = min(best, ahead[np.uint64(cell + steps[kind, entry]), entry])
    return best


@step
def _fill_ahead(kinds: Kinds, tables: PathTables) -> None:
    price, ahead = tables
    for cell in range(price.shape[1] - 1, -1, -1):
        for entry in range(ahead.shape[1]):
            ahead[cell, entry] = ahead[cell + 1, entry]
        for kind in range(len(price)):
            if price[kind, cell] < np.inf:
                through = price[kind, cell] + _after(kinds.steps, ahead, kind, cell)
                ahead[cell, kinds.entry[kind]] = min(ahead[cell, kinds.entry[kind]], through)


@step
def _trace(kinds: Kinds, tables: PathTables, path: Ints) -> int:
    """Write the cell and kind of each start on the cheapest path, and return their number."""
    price, ahead = tables
    length, cell, kind = 0, 0, -1
    while True:
        best, best_entry, best_cell = 0.0, 0, 0
        for entry in range(ahead.shape[1]):
            ready = cell + kinds.steps[kind, entry] if length else 0
            if ahead[ready, entry] < best:
                best, best_entry, best_cell = ahead[ready, entry], entry, ready
        if best == 0.0:
            return length
        cell = best_cell
        while ahead[cell + 1, best_entry] == best:
            cell += 1
        for kind in range(len(price)):
            through = price[kind, cell] + _after(kinds.steps, ahead, kind, cell)
            if kinds.entry[kind] == best_entry and through == best:
                break
        path[length, 0], path[length, 1], path[length, 2] = cell, kind, 0
        length += 1


@step
def _name_flights(runs: Runs, kind: Ints, multipliers: Floats, price: Floats, path: Ints) -> None:
    """Find the flight behind each price on the path; cheaper than recording it for every cell."""
    for run in range(len(runs.flight)):
        flight, first = runs.flight[run], runs.first[run]
        place, past = 0, len(path)
        while place < past:
            middle = (place + past) // 2
            if path[middle, 0] < first:
                place = middle + 1
            else:
                past = middle
        value = runs.value[run] - multipliers[flight]
        while place < len(path) and path[place, 0] < runs.end[run]:
            cell = path[place, 0]
            is_cheapest = value + runs.slope[run] * (cell - first) <= price[kind[flight], cell]
            if is_cheapest and path[place, 1] == kind[flight]:
                path[place, 2] = flight
            place += 1


@kernel
def _fill_around(kinds: Kinds, tables: PathTables, behind: Floats, around: Floats) -> None:
    """Fill `around[kind, cell]`: the cheapest path before such a start, plus the one after."""
    price, ahead = tables
    for cell in range(price.shape[1]):
        for kind in range(len(price)):
            before = behind[cell, kinds.entry[kind]]
            around[kind, cell] = before + _after(kinds.steps, ahead, kind, cell)
            for entry in range(behind.shape[1]):
                ready = cell + kinds.steps[kind, entry]
                behind[ready, entry] = min(behind[ready, entry], before + price[kind, cell])
        for entry in range(behind.shape[1]):
            behind[cell + 1, entry] = min(behind[cell + 1, entry], behind[cell, entry])


@kernel
def _mark_usable(
    runs: Runs, kind: Ints, allowance: Floats, around: Floats, cells: tuple[Ints, Ints]
) -> None:
    first, last = cells
    for run in range(len(runs.flight)):
        flight = runs.flight[run]
        for cell in range(runs.first[run], runs.end[run]):
            cost = runs.value[run] + runs.slope[run] * (cell - runs.first[run])
            if cost + around[kind[flight], cell] <= allowance[flight]:
                first[flight] = min(first[flight], cell)
                last[flight] = max(last[flight], cell)
