"""The Lagrangian relaxation whose paths lie in a network, which shrinks as the bound rises."""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.lagrangian.network.paths import (
    Network,
    paths_to_sink,
    shortest_path,
    sublimate,
)
from runway_mip._problem.tolerances import TIE
from runway_mip._work import rates


class NetworkRelaxation:
    """A schedule is so many `copies` of a path, which between them hold each flight once.

    Attributes
    ----------
    path
        The flights, and the ends of runways, on the last shortest path.
    """

    def __init__(self, network: Network, copies: int) -> None:
        self.network, self.copies = network, copies
        self.path = np.zeros(0, dtype=np.int64)
        self.work = 0.0
        self._onward, self._multipliers = np.zeros((0, 3)), np.zeros(0)

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the bound, and a subgradient."""
        self.work = 15 * rates.CALL
        if multipliers is not self._multipliers:
            self._onward, self._multipliers = paths_to_sink(self.network, multipliers), multipliers
            self.work += self._work_of_a_pass
        shortest = self._onward.item(0)
        self.path = shortest_path(self.network, self._onward) if shortest < np.inf else self.path
        visits = np.bincount(self.path, minlength=len(multipliers))[: len(multipliers)]
        return float(multipliers.sum()) + self.copies * shortest, 1.0 - self.copies * visits

    def reduce(self, multipliers: Floats, dearest: float, tracked: Ints, most_arcs: int) -> bool:
        """Keep only what a schedule that costs at most so much can use; see `sublimate`.

        Every other copy costs at least the shortest path. Returns False if there is no room.
        """
        slack = dearest - self.evaluate(multipliers)[0]
        slack += TIE / 10 * (dearest + np.abs(multipliers).sum())
        self.work += 2 * self._work_of_a_pass
        reduced = sublimate(
            self.network,
            multipliers,
            self._onward,
            dearest=self._onward.item(0) + slack,
            tracked=tracked,
            most_arcs=most_arcs,
        )
        if reduced is not None:
            self.network, self._onward, self._multipliers = reduced, np.zeros((0, 3)), np.zeros(0)
        self.work += 2 * self._work_of_a_pass
        return reduced is not None

    @property
    def _work_of_a_pass(self) -> float:
        return rates.NETWORK_ARC * (len(self.network.head) + 5 * len(self.network.flight))
