"""When each flight can be the first, the second, ... of its class to start."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.lagrangian.envelope import Runs
from runway_mip._exact.lagrangian.grid import Grid, no_cells


class Ranks(NamedTuple):
    """A *row* is a kind of flight at one rank in its class: `first_row[kind] + rank`.

    Each run is a stretch of cells in which its flight may start at the rank of its `row`.
    """

    first_row: Ints
    row: Ints
    runs: Runs

    def row_limits(self, cells: int) -> tuple[Ints, Ints]:
        """Return the first and last cell of each row."""
        first, last = no_cells(self.first_row.item(-1), cells)
        np.minimum.at(first, self.row, self.runs.first)
        np.maximum.at(last, self.row, self.runs.end - 1)
        return first, last


def find_ranks(grid: Grid, counter: Ints, yields: Floats, release: Floats) -> Ranks:
    """Return the rows of a runway whose kinds are counted in the classes `counter[kind]`.

    At rank k, exactly k flights of the class go before j. So k of those that can must have had the
    time to start, and no more than k may be due: past their last cell, or ones that j `yields` to.
    """
    kind, (first, last) = grid.kinds.of_flight, grid.cell_limits()
    sizes = np.bincount(counter[kind], minlength=counter.max() + 1)
    first_row = np.append(0, np.cumsum(sizes[counter]))
    rows, runs = [], []
    for members in (np.flatnonzero(counter[kind] == number) for number in range(len(sizes))):
        steps = grid.kinds.steps[np.ix_(kind[members], grid.kinds.entry[kind[members]])]
        own_yields = yields[np.ix_(members, members)]
        must_follow = own_yields <= release[members, None]
        # `[j, i]`: the first cell in which j can follow i, and the last in which it can lead it.
        follows = np.where(must_follow.T, grid.axis.cells, first[members] + steps.T)
        leads = np.minimum(grid.axis.last_cell_by(own_yields), last[members] - steps)
        leads[must_follow] = -1
        np.fill_diagonal(follows, -1)
        np.fill_diagonal(leads, grid.axis.cells)
        follows, leads = np.sort(follows), np.sort(leads)

        own = grid.runs.select(np.isin(grid.runs.flight, members))
        place = np.searchsorted(members, own.flight)
        since = np.maximum(follows[place], own.first[:, None])
        run, rank = np.nonzero(since <= np.minimum(leads[place], own.end[:, None] - 1))
        runs.append(own.select(run).cut(since[run, rank], leads[place[run], rank] + 1))
        rows.append(first_row[kind[own.flight[run]]] + rank)
    joined = Runs._make(map(np.concatenate, zip(*runs, strict=True)))
    return Ranks(first_row, np.concatenate(rows), joined)
