"""Shortest paths in which no flight comes again as the next start or the one after it.

No schedule repeats a flight, so the bound still holds. A path of `ClassPaths` owes most of its
shortfall to such repeats, by which it keeps to one class and pays for no change.

For each flight and cell it keeps the cheapest path on, and the cheapest whose second flight is
another one. A flight in front then takes whichever does not name it.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Bools, Floats, Ints
from runway_mip._compiling.decorators import inlined, kernel, step
from runway_mip._exact.lagrangian.envelope import find_prices, new_prices, widen_to_usable
from runway_mip._exact.lagrangian.grid import Grid, no_cells
from runway_mip._work import rates

_NEVER = -1
# A second flight that no flight in front has to avoid: none at all, or one far off.
_ANYONE = -1.0


class _Network(NamedTuple):
    """Flight j's cells, `first` to `last`, are at `offset[j] + cell` in every table.

    `steps[j, i]` cells part j from i behind it, unless that is _NEVER. No step is shorter than
    `stride`, unless that is 1, so a stride of cells can be filled at once. None is over `reach`.
    """

    first: Ints
    last: Ints
    offset: Ints
    steps: Ints
    stride: int
    reach: int


class _Tables(NamedTuple):
    """The paths that a flight begins, in its cell or later; `after` is for that cell alone."""

    best: Floats
    follower: Floats
    runner_up: Floats
    after: Floats


class FlightPaths:
    """The paths of one stream. See `Paths`."""

    def __init__(self, grid: Grid, goes_first: Bools) -> None:
        """`goes_first[i, j]` says that i may be made to start no later than j."""
        first, last = grid.cell_limits()
        self._grid, kind = grid, grid.kinds.of_flight
        self._flights = flights = np.array(
            sorted(np.flatnonzero(first <= last), key=kind.item), int
        )
        first, last, kind = first[flights], last[flights], kind[flights]
        steps = grid.kinds.steps[np.ix_(kind, grid.kinds.entry[kind])]
        stride, reach = max(1, steps.min(initial=grid.axis.cells)), steps.max(initial=0)
        is_barred = goes_first[np.ix_(flights, flights)].T & (steps > 0)
        steps[is_barred | np.eye(len(flights), dtype=bool)] = _NEVER
        ends = np.cumsum(last + 1 - first)
        self._network = _Network(first, last, ends - last - 1, steps, int(stride), int(reach))
        self._offset = np.zeros(len(grid.kinds.of_flight), dtype=np.int64)
        self._offset[flights] = self._network.offset
        self._runs = grid.runs.moved(self._offset[grid.runs.flight])
        self._prices = new_prices(int(ends.max(initial=0)))
        self._tables = _Tables(*np.empty((4, len(self._prices.price))))
        self._cells = np.zeros(len(flights))
        self.work = 0.0

    def shortest(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the cost of the cheapest path, and how often each flight appears on it."""
        self.work = find_prices(self._runs, multipliers, self._prices)
        self.work += rates.ARC * _solve(self._network, self._prices.price, self._tables)
        own, visits = np.zeros(len(self._flights)), np.zeros(len(multipliers))
        cost = _trace(self._network, self._tables, own, self._cells)
        visits[self._flights] = own
        return cost, visits

    def starts(self) -> Floats:
        """Return when each flight last starts on the cheapest path, if it is on it."""
        axis, starts = self._grid.axis, np.zeros(len(self._offset))
        starts[self._flights] = axis.origin + axis.width * self._cells
        return starts

    def usable_cells(self, multipliers: Floats, dearest: float) -> tuple[Ints, Ints]:
        """Return each flight's first and last cell on any path that costs at most so much."""
        network, cells, size = self._network, self._grid.axis.cells, len(self._prices.price)
        # The paths up to a start are those on from it, with time running backwards.
        mirror = network._replace(
            first=cells - network.last[::-1],
            last=cells - network.first[::-1],
            offset=size - 1 - cells - network.offset[::-1],
            steps=network.steps[::-1, ::-1].T.copy(),
        )
        behind = _Tables(*np.empty((4, size)))
        _solve(mirror, self._prices.price[::-1].copy(), behind)
        around = behind.after[::-1] + self._tables.after
        first, last = no_cells(len(multipliers), size)
        widen_to_usable(self._runs, multipliers + dearest, around, (first, last))
        is_usable, offset = first <= last, self._offset
        return np.where(is_usable, first - offset, cells), np.where(is_usable, last - offset, -1)

    def ahead(self) -> Floats:
        """Return `[entry, cell]`, up to one cell past the last: the cheapest path from there on."""
        kinds, network = self._grid.kinds, self._network
        ahead = np.zeros((kinds.steps.shape[1], self._grid.axis.cells + 1))
        entries = kinds.entry[kinds.of_flight[self._flights]]
        for entry, first, last, offset in zip(entries, *network[:3], strict=True):
            own = ahead[entry, first : last + 1]
            np.minimum(own, self._tables.best[offset + first : offset + last + 1], out=own)
        return np.minimum.accumulate(ahead[:, ::-1], axis=1)[:, ::-1]


def _solve(network: _Network, price: Floats, tables: _Tables) -> int:
    near = np.empty(len(network.first), dtype=np.int64)
    return _fill(network, price, tables, _Tables(*np.empty((4, network.stride))), near)


@kernel
def _fill(network: _Network, price: Floats, tables: _Tables, onward: _Tables, near: Ints) -> int:
    """Fill the tables from the last stride to the first, and count the arcs."""
    first, last, offset = network.first, network.last, network.offset
    end = arcs = 0
    for flight in range(len(last)):
        end = max(end, last[flight] + 1)
    for begin in range((end - 1) // network.stride * network.stride, -1, -network.stride):
        count, far = 0, 0.0
        arcs += 2 * len(first)
        for flight in range(len(first)):
            if _is_far(network, flight, begin):
                far = min(far, tables.best[offset[flight] + first[flight]])
            elif last[flight] >= begin:
                near[count] = flight
                count += 1
        for flight in near[:count]:
            cells = (max(begin, first[flight]), min(begin + network.stride, last[flight] + 1))
            if cells[0] < cells[1]:
                for cell in range(cells[1] - cells[0]):
                    onward.best[cell] = onward.runner_up[cell] = far
                    onward.follower[cell] = _ANYONE
                for follower in near[:count]:
                    arcs += 5 + _offer_follower(network, tables, onward, (flight, follower), cells)
                _begin_paths(network, price, tables, onward, flight, cells)
                arcs += 4 * (cells[1] - cells[0])
    return arcs


@inlined
def _is_far(network: _Network, flight: int, cell: int) -> bool:
    """Return whether the flight can follow any start in this cell's stride from its first cell."""
    is_far: bool = network.first[flight] >= cell + network.stride + network.reach
    return is_far


@inlined
def _offer_follower(
    network: _Network,
    tables: _Tables,
    onward: _Tables,
    pair: tuple[int, int],
    cells: tuple[int, int],
) -> int:
    """Enter the follower's paths among the two cheapest ways on from each cell; count those."""
    flight, follower = pair
    begin, end = cells
    gap, offset, first = (
        network.steps[flight, follower],
        network.offset[follower],
        network.first[follower],
    )
    stop = min(end, network.last[follower] + 1 - gap) - begin
    if gap == _NEVER or stop <= 0:
        return 0
    # Both rise with the cell, so this one test often spares the loops.
    if tables.best[offset + max(first, begin + gap)] >= onward.runner_up[stop - 1]:
        return 0
    early = min(stop, max(0, first - gap - begin))
    if early:
        waited = _avoiding(tables, np.uint64(offset + first), flight)
        for cell in range(early):
            _enter(onward, np.uint64(cell), waited, follower)
    for cell in range(early, stop):
        cost = _avoiding(tables, np.uint64(offset + begin + gap + cell), flight)
        _enter(onward, np.uint64(cell), cost, follower)
    return int(stop)


@inlined
def _avoiding(tables: _Tables, index: np.uint64, flight: int) -> float:
    best: float = tables.best[index]
    runner_up: float = tables.runner_up[index]
    return runner_up if tables.follower[index] == flight else best


@inlined
def _enter(onward: _Tables, cell: np.uint64, cost: float, follower: float) -> None:
    best, runner_up, known = onward.best[cell], onward.runner_up[cell], onward.follower[cell]
    onward.best[cell] = cost if cost < best else best
    onward.follower[cell] = follower if cost < best else known
    beaten = best if cost < best else cost
    onward.runner_up[cell] = beaten if beaten < runner_up else runner_up


@step
def _begin_paths(
    network: _Network,
    price: Floats,
    tables: _Tables,
    onward: _Tables,
    flight: int,
    cells: tuple[int, int],
) -> None:
    """Put the flight in front of the ways on, and let it wait wherever a later cell is cheaper."""
    begin, end = cells
    offset = network.offset[flight]
    best, follower, runner_up = np.inf, _ANYONE, np.inf
    if end <= network.last[flight]:
        later = offset + end
        best, follower, runner_up = (
            tables.best[later],
            tables.follower[later],
            tables.runner_up[later],
        )
    for cell in range(end - 1, begin - 1, -1):
        index, own = np.uint64(offset + cell), np.uint64(cell - begin)
        cost = price[index] + onward.best[own]
        runner_up = min(runner_up, price[index] + onward.runner_up[own])
        if onward.follower[own] != follower:
            runner_up = min(runner_up, max(best, cost))
        if cost < best:
            best, follower = cost, onward.follower[own]
        tables.best[index], tables.follower[index] = best, follower
        tables.runner_up[index], tables.after[index] = runner_up, onward.best[own]


@kernel
def _trace(network: _Network, tables: _Tables, visits: Floats, cells: Floats) -> float:
    """Count the visits of the cheapest path, note their cells, and return its cost."""
    total, cell, flight, before = 0.0, 0, _NEVER, _NEVER
    while True:
        least, chosen, ready, avoided = 0.0, _NEVER, 0, _NEVER
        for follower in range(len(visits)):
            is_free = flight == _NEVER or _is_far(network, follower, cell - cell % network.stride)
            gap = 0 if is_free else network.steps[flight, follower]
            start = max(cell + gap, network.first[follower])
            if gap == _NEVER or follower == before or start > network.last[follower]:
                continue
            # No follower is ever -2, so a free choice avoids nothing.
            leader = -2 if is_free else flight
            cost = _avoiding(tables, np.uint64(network.offset[follower] + start), leader)
            if cost < least:
                least, chosen, ready, avoided = cost, follower, start, leader
        if flight == _NEVER:
            total = least
        if chosen == _NEVER:
            return total
        cell, flight, before = ready, chosen, avoided
        visits[flight] += 1
        while (
            cell < network.last[flight]
            and _avoiding(tables, np.uint64(network.offset[flight] + cell + 1), before) == least
        ):
            cell += 1
        cells[flight] = cell
