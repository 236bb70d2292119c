"""The Lagrangian relaxation, for any multipliers.

A schedule is one path in each stream, with each flight on exactly one. So its cost is at least the
sum of the multipliers plus each stream's cheapest path.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from runway_mip._arrays.problem import Bools, Floats, Ints
from runway_mip._exact.block.completion import Completion, path_completion
from runway_mip._exact.block.state import Tightened
from runway_mip._exact.block.streams import Streams
from runway_mip._exact.lagrangian.class_paths import ClassPaths
from runway_mip._exact.lagrangian.core import Core
from runway_mip._exact.lagrangian.grid import Axis, Grid, no_cells
from runway_mip._exact.lagrangian.reduced_costs import new_reduced_costs
from runway_mip._reductions.dominance import MOST_FLIGHTS_COMPARED
from runway_mip._work import rates


class DualFunction(Protocol):
    """A lower bound that depends on multipliers. `work` is what its last call took."""

    work: float

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the bound, and a subgradient."""


class Relaxation(DualFunction, Protocol):
    """One that also narrows the block's limits."""

    def tighten(self, multipliers: Floats, cutoff: float) -> Tightened | None:
        """Rule out the starts that force a cost above the cutoff; None if there is no room to."""


class Paths(Protocol):
    """The paths of one stream. The last two methods speak of the latest call of the first."""

    work: float

    def shortest(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the cost of the cheapest path, and how often each flight appears on it."""

    def usable_cells(self, multipliers: Floats, dearest: float) -> tuple[Ints, Ints]:
        """Return each flight's first and last cell on any path that costs at most so much."""

    def ahead(self) -> Floats:
        """Return `[entry, cell]`, up to one cell past the last: the cheapest path from there on."""


class PathRelaxation:
    """A path in each stream, within the core. A flight left off the grids counts its lone cost."""

    def __init__(
        self,
        streams: Streams,
        core: Core,
        laid: tuple[list[Grid], Bools],
        lone_costs: Floats,
        find_paths: Callable[[Grid], Paths],
    ) -> None:
        grids, self._is_left_off = laid
        self._streams, self._core, self._lone_costs = streams, core, lone_costs
        self._axis = grids[0].axis
        self._paths = [find_paths(grid) for grid in grids]
        self._costs = np.zeros(len(grids))
        self.work = 0.0

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the bound, and a subgradient."""
        bound = float(self._paid(multipliers).sum())
        subgradient = np.where(self._is_left_off | (multipliers > self._core.outside), 0.0, 1.0)
        for index, (stream, paths) in enumerate(
            zip(self._streams.distinct, self._paths, strict=True)
        ):
            self._costs[index], visits = paths.shortest(multipliers)
            bound += stream.copies * self._costs.item(index)
            subgradient -= stream.copies * visits
        self.work = sum(paths.work + 25 * rates.CALL for paths in self._paths)
        return bound, subgradient

    def tighten(self, multipliers: Floats, cutoff: float) -> Tightened:
        """A start forces the bound up by as much as its cheapest path exceeds its stream's."""
        slack, paid = cutoff - self.evaluate(multipliers)[0], self._paid(multipliers)
        self.work = 4 * self.work + 100 * rates.CALL
        first, last = no_cells(len(multipliers), self._axis.cells)
        for cost, paths in zip(self._costs, self._paths, strict=True):
            own_first, own_last = paths.usable_cells(multipliers, cost + slack)
            first, last = np.minimum(first, own_first), np.maximum(last, own_last)
        first[self._is_left_off], last[self._is_left_off] = 0, self._axis.cells
        ahead = np.array([paths.ahead() for paths in self._paths])
        completion = path_completion(
            paid, ahead, self._streams, self._axis.origin, self._axis.width
        )
        completion = self._with_reduced_costs(completion, multipliers, slack)
        inner = within_cells(self._axis, first, last, completion)
        return Tightened(*self._core.with_outer_starts(inner[:2], paid + slack), completion)

    def _with_reduced_costs(
        self, completion: Completion, multipliers: Floats, slack: float
    ) -> Completion:
        """Only paths by kinds have them: how another goes on depends on the flights behind it."""
        by_kinds = [paths for paths in self._paths if isinstance(paths, ClassPaths)]
        if not by_kinds or len(multipliers) > MOST_FLIGHTS_COMPARED:
            return completion
        table, cells_per_row = new_reduced_costs(len(multipliers), self._axis.cells)
        for paths in by_kinds:
            paths.lower_reduced_costs(multipliers, table, cells_per_row)
        least = np.minimum.accumulate(table[::-1])[::-1]
        # A start outside the core adds its price. More than twice the slack would tell nothing.
        most = np.minimum(self._core.outside - completion.multipliers, max(0.0, 2 * slack))
        reduced_costs = np.minimum(least, np.where(self._is_left_off, 0.0, most))
        return completion._replace(reduced_costs=reduced_costs, cells_per_row=cells_per_row)

    def _paid(self, multipliers: Floats) -> Floats:
        capped = np.minimum(multipliers, self._core.outside)
        return np.where(self._is_left_off, self._lone_costs, capped)


def within_cells(axis: Axis, first: Ints, last: Ints, completion: Completion) -> Tightened:
    """Return the limits that keep each flight to its cells."""
    past = axis.origin + (last + (not axis.on_tick)) * axis.width
    return Tightened(axis.origin + first * axis.width, past, completion)
