"""Where the latest shortest paths have put each flight.

Their average tends to the linear programme's solution (Barahona and Anbil, 2000). It only guides
the branching, so no proof rests on it.
"""

import numpy as np

from runway_mip._arrays.problem import Bools, Floats
from runway_mip._exact.lagrangian.flight_paths import FlightPaths
from runway_mip._exact.lagrangian.grid import Grid
from runway_mip._problem.tolerances import TIE

# Each path counts for so much of the next, so about the last 25 matter.
_MEMORY = 0.96


class MeanStarts:
    """The mean and the spread of each flight's starts, over all streams."""

    def __init__(self, origin: Floats) -> None:
        self._origin = origin
        self._moments = np.zeros((3, len(origin)))

    def add(self, visits: Floats, starts: Floats) -> None:
        """Enter a path."""
        since = starts - self._origin
        self._moments *= _MEMORY
        self._moments += visits, visits * since, visits * since**2

    def mean_and_deviation(self) -> tuple[Floats, Floats]:
        """Return the means and the standard deviations. A flight on no path is at its origin."""
        mean, square = self._moments[1:] / np.maximum(self._moments[0], TIE)
        return self._origin + mean, np.sqrt(np.maximum(0.0, square - mean**2))


class WatchedPaths(FlightPaths):
    """Enters each shortest path among the mean starts."""

    def __init__(self, grid: Grid, goes_first: Bools, means: MeanStarts) -> None:
        super().__init__(grid, goes_first)
        self._means = means

    def shortest(self, multipliers: Floats) -> tuple[float, Floats]:
        """See `Paths`."""
        cost, visits = super().shortest(multipliers)
        self._means.add(visits, self.starts())
        return cost, visits
