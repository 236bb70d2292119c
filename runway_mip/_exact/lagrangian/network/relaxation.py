"""The Lagrangian relaxation whose paths lie in a network, which shrinks as the bound rises."""

import copy
from typing import NamedTuple, Self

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

NO_FLIGHTS = np.zeros(0, dtype=np.int64)
# An arc takes 4 bytes and a node 70, and three networks are held at once.
MOST_ARCS, MOST_NODES = 30_000_000, 3_000_000


class Column(NamedTuple):
    """The starts on the shortest paths. They may repeat flights, or leave them out."""

    flights: Ints
    times: Ints
    costs: Floats
    runways: Ints


class OnePath:
    """One runway's schedule is a path that holds each flight once. `column` is the last path."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.column = Column(NO_FLIGHTS, NO_FLIGHTS, np.zeros(0), NO_FLIGHTS)
        self.work = 0.0
        self._onward, self._multipliers, self._length = np.zeros((0, 3)), np.zeros(0), 0.0

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return the bound, and a subgradient."""
        self.work = 20 * rates.CALL
        if multipliers is not self._multipliers:
            self._onward, self._multipliers = paths_to_sink(self.network, multipliers), multipliers
            self._length, paths = self._shortest()
            nodes, (flight, time, cost, *_) = np.concatenate([NO_FLIGHTS, *paths]), self.network
            runways = np.arange(len(paths)).repeat([len(path) for path in paths])
            self.column = Column(flight[nodes], time[nodes], cost[nodes], runways)
            self.work += self._work_of_a_pass
        visits = np.bincount(self.column.flights, minlength=len(multipliers))
        return float(multipliers.sum()) + self._length, 1 - visits.astype(np.float64)

    def reduce(self, multipliers: Floats, dearest: float, tracked: Ints = NO_FLIGHTS) -> bool:
        """Keep only what a schedule of at most that cost can use; see `sublimate`.

        The bound must be no higher. Returns False if there is no room.
        """
        if len(self.network.flight) << len(tracked) > MOST_NODES:
            return False
        slack = dearest - self.evaluate(multipliers)[0]
        slack += TIE / 10 * (dearest + np.abs(multipliers).sum())
        self.work += 3 * self._work_of_a_pass
        reduced = sublimate(
            self.network,
            multipliers,
            self._onward,
            dearest=self._length + slack,
            tracked=tracked,
            most_arcs=MOST_ARCS,
        )
        if reduced is not None:
            self.network, self._onward, self._multipliers = reduced, np.zeros((0, 3)), np.zeros(0)
        return reduced is not None

    def within(self, first: Ints, last: Ints) -> Self:
        """Return the relaxation in which each flight keeps to those ticks."""
        other, (flight, time, cost, *_) = copy.copy(self), self.network
        is_flight, own = flight < len(first), np.minimum(flight, len(first) - 1)
        is_barred = is_flight & ((time < first[own]) | (time > last[own]))
        other.network = self.network._replace(cost=np.where(is_barred, np.inf, cost))
        other._multipliers = np.zeros(0)
        return other

    def limits(self, size: int) -> tuple[Ints, Ints]:
        """Return each flight's first and last tick in the network."""
        flight, time = self.network.flight, self.network.time
        first, last = np.full(size + 3, time.max()), np.zeros(size + 3, dtype=time.dtype)
        np.minimum.at(first, flight, time)
        np.maximum.at(last, flight, time)
        return first[:size].astype(np.int64), last[:size].astype(np.int64)

    def _shortest(self) -> tuple[float, list[Ints]]:
        length = self._onward.item(0)
        return length, [shortest_path(self.network, self._onward)] if length < np.inf else []

    @property
    def _work_of_a_pass(self) -> float:
        return rates.NETWORK_ARC * (len(self.network.head) + 5 * len(self.network.flight))
