"""The relaxation in which one runway's path keeps count of the classes (Psaraftis, 1980).

A plain path can dodge the costly changes of class. This one serves each class as often as it has
flights, each time within the limits of that rank, at the price of the cheapest flight that can be
there. Every schedule that obeys the dominance rules is such a path.
"""

import math

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.block.completion import OFFSET, Completion
from runway_mip._exact.block.state import Tightened
from runway_mip._exact.lagrangian.counts.lattice import Lattice, find_lattice
from runway_mip._exact.lagrangian.counts.passes import (
    DEAD_END,
    DONE,
    LABEL,
    NO_LABEL,
    NO_ROOM,
    Backward,
    Forward,
    Rows,
    count_visits,
    go_backward,
    go_forward,
)
from runway_mip._exact.lagrangian.counts.ranks import Ranks, find_ranks
from runway_mip._exact.lagrangian.envelope import find_prices, new_prices, widen_to_usable
from runway_mip._exact.lagrangian.grid import Grid, no_cells
from runway_mip._exact.lagrangian.relaxation import within_cells
from runway_mip._work import rates

# These keep the tables under about 700 MB.
MOST_SLOTS = 600_000
_MOST_LABELS = 12_000_000
_MOST_CELLS = 30_000_000
_MOST_PRICES = 6_000_000
# Laying out a slot takes an entry for each kind.
_MOST_KINDS = 32


class CountRelaxation:
    """See `Relaxation`. It keeps what `tighten` rules out, and so gets quicker as it goes."""

    def __init__(self, grid: Grid, ranks: Ranks, lattice: Lattice) -> None:
        self._grid, self._lattice = grid, lattice
        self._span = np.zeros((*lattice.row.shape, 2), dtype=np.int64)
        self._labels = np.empty(min(_MOST_LABELS, 64 * lattice.row.size + grid.axis.cells), LABEL)
        self._lay_rows(ranks)
        self.work = 0.0

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the bound, and a subgradient."""
        label, visits = self._go_forward(multipliers), np.zeros(len(multipliers))
        if label < 0:
            return (math.inf if label == NO_LABEL else -math.inf), visits
        count_visits(self._labels, label, self._prices.flight, visits)
        return float(multipliers.sum() + self._labels[label]["cost"]), 1 - visits

    def tighten(self, multipliers: Floats, cutoff: float) -> Tightened | None:
        """Rule out the cells of slots, and of flights at each rank, that no cheap path uses."""
        if self._go_forward(multipliers) == NO_ROOM:
            return None
        lattice, (axis, kinds, _) = self._lattice, self._grid
        cells = int(np.maximum(0, lattice.last + 2 - lattice.first).sum())
        self.work += rates.ARC * cells * (5 + len(lattice.steps)) + 200 * rates.CALL
        backward = Backward(
            ahead=np.empty(DONE + 1 + min(_MOST_CELLS, cells)),
            window=np.zeros((*lattice.row.shape, 3), dtype=np.int64),
            around=np.full(len(self._rows.price), np.inf),
            scratch=np.empty(axis.cells + 1),
        )
        backward.ahead[[DEAD_END, DONE]], backward.window[-2, :, OFFSET] = (np.inf, 0.0), DONE
        dearest = cutoff - float(multipliers.sum())
        used = go_backward(lattice, self._rows, (self._forward(), backward), self._nodes, dearest)
        if used == NO_ROOM:
            return None
        runs, each = self._runs, np.arange(len(self._runs.flight))
        first, last = no_cells(len(each), len(backward.around))
        allowance = multipliers[runs.flight] + dearest
        widen_to_usable(runs._replace(flight=each), allowance, backward.around, (first, last))
        offset = self._rows.offset[self._ranks.row]
        cut = self._ranks.runs.cut(first - offset, last + 1 - offset).select(first <= last)
        self._lay_rows(self._ranks._replace(row=self._ranks.row[first <= last], runs=cut))
        completion = Completion(
            multipliers=multipliers,
            ahead=backward.ahead[:used],
            window=backward.window,
            entry=kinds.entry,
            column=kinds.of_flight,
            successor=lattice.successor,
            stream=np.zeros((1, kinds.steps.shape[1]), dtype=np.int64),
            alike=np.zeros(1, dtype=np.int64),
            origin=axis.origin,
            cells_per_time=1 / axis.width,
        )
        return within_cells(axis, *self._grid._replace(runs=cut).cell_limits(), completion)

    def _lay_rows(self, ranks: Ranks) -> None:
        lattice, (first, last) = self._lattice, ranks.row_limits(self._grid.axis.cells)
        np.maximum(lattice.first, first[lattice.row], out=lattice.first)
        np.minimum(lattice.last, last[lattice.row], out=lattice.last)
        self._nodes = np.flatnonzero((lattice.first <= lattice.last).any(axis=1))
        self._span.fill(0)
        ends = np.cumsum(np.maximum(0, last + 1 - first))
        self._prices = new_prices(ends.item(-1))
        self._rows = Rows(ends - last - 1, self._prices.price, np.empty_like(self._prices.flight))
        self._ranks, self._runs = ranks, ranks.runs.moved(self._rows.offset[ranks.row])

    def _forward(self) -> Forward:
        cursor = np.empty((len(self._lattice.steps), 2), dtype=np.int64)
        return Forward(self._labels, self._span, cursor)

    def _go_forward(self, multipliers: Floats) -> int:
        self.work = find_prices(self._runs, multipliers, self._prices) + 25 * rates.CALL
        while True:
            label = go_forward(self._lattice, self._rows, self._forward(), self._nodes)
            if label != NO_ROOM or len(self._labels) == _MOST_LABELS:
                made = max(0, label) + len(self._nodes) * len(self._lattice.steps)
                self.work += rates.ARC * (
                    4 * len(self._rows.price) + 12 * len(self._lattice.steps) * made
                )
                return label
            self._labels = np.empty(min(_MOST_LABELS, 4 * len(self._labels)), LABEL)


def count_relaxation(grid: Grid, yields: Floats, release: Floats) -> CountRelaxation | None:
    """Return the relaxation with as many classes as fit, or None if fewer than two do.

    Every flight must be on the grid, with no step of 0. The kinds whose changes cost least share
    one class.
    """
    kinds = len(grid.kinds.entry)
    if kinds > _MOST_KINDS:
        return None
    place = np.argsort(np.argsort(-_stakes(grid), kind="stable"))
    for classes in range(min(kinds, 6), min(kinds - 1, 1), -1):
        counter = np.minimum(place, classes - 1)
        ranks = find_ranks(grid, counter, yields, release)
        first, last = ranks.row_limits(grid.axis.cells)
        if np.maximum(0, last + 1 - first).sum() > _MOST_PRICES:
            return None
        if (lattice := find_lattice(grid, counter, ranks, MOST_SLOTS)) is not None:
            return CountRelaxation(grid, ranks, lattice)
    return None


def _stakes(grid: Grid) -> Ints:
    """Return how much time each kind's flights lose by changing to another kind and back."""
    steps = grid.kinds.steps[:, grid.kinds.entry]
    lost = np.abs(steps + steps.T - steps.diagonal() - steps.diagonal()[:, None])
    flights = np.bincount(grid.kinds.of_flight)
    stakes: Ints = flights * (1 + lost @ flights)
    return stakes
