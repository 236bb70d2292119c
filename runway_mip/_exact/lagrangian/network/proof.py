"""What the searches of a network share: raising its bound, reducing it, and telling the block."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.lagrangian.network.column_generation import ColumnGeneration
from runway_mip._exact.lagrangian.network.relaxation import NO_FLIGHTS, Column, OnePath
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._problem.tolerances import CLOSED_GAP, TIE
from runway_mip._reductions.tick import common_divisor
from runway_mip_heuristics.construction.fifo import serve_in_order
from runway_mip_heuristics.local_search.tabu import tabu_search
from runway_mip_heuristics.timing.fixed_order import time_order

Ascent = Volume | ColumnGeneration
# A search yields wherever its turn may end.
Steps = Iterator[None]

# Between two reductions of the network.
_STEPS = 10
# The volume algorithm is given up when so many rounds close less than this share of the gap.
_ROUNDS, _SLOW_PROGRESS = 8, 0.05
# The work of a search from the order that a relaxation suggests.
_POLISH = 0.015


class Proof:
    """`bound` is what it has shown so far. `find_block` gives the fork of the present turn."""

    def __init__(self, find_block: Callable[[], BlockState], costs: Floats) -> None:
        self._find_block = find_block
        self.bound = 0.0
        # Every schedule in the network costs a whole number of these, if it is not 0.
        cutoff = self.block.cutoff
        self.unit = (cutoff < 2**50 and common_divisor(costs[costs <= cutoff], cutoff)) or 0.0

    @property
    def block(self) -> BlockState:
        """The block, as the present turn sees it."""
        return self._find_block()

    def prove(self, bound: float, aim: float = math.inf) -> None:
        """Record a bound of the schedules that cost at most `dearest(aim)`."""
        bound = min(bound, aim, self.block.cutoff if self.unit else self.dearest(aim))
        self.bound = max(self.bound, min(self.rounded_up(bound), self.block.cutoff))
        self.block.prove(self.bound)

    def rounded_up(self, bound: float) -> float:
        """Return the least that a schedule can cost, if it costs at least so much."""
        if not self.unit:
            return bound
        return self.unit * math.ceil(bound * (1 - TIE / 4) / self.unit) * (1 - TIE / 8)

    def dearest(self, aim: float = math.inf) -> float:
        """Return the most that a schedule worth finding can cost, below the aim and the cutoff."""
        aim = min(aim, self.block.cutoff)
        if not self.unit:
            # Rounding would keep a bound just short of a schedule that ties.
            return aim * (1 - CLOSED_GAP / 4)
        return min(aim, self.unit * (math.ceil(aim / self.unit) - 1) * (1 + TIE / 2))

    def step(self, relaxation: OnePath, ascent: Ascent, aim: float = math.inf) -> bool:
        """Raise the bound a little, and reduce the network. False if nothing is below the aim."""
        search = self.block.search
        target = min(aim, self.block.cutoff)
        ascent.ascend(
            relaxation,
            target,
            lambda steps: steps < _STEPS and not search.should_stop(),
            search.budget,
        )
        self._offer(relaxation.column)
        if ascent.bound > self.dearest(aim):
            return False
        relaxation.reduce(ascent.multipliers, self.dearest(aim), NO_FLIGHTS)
        search.budget.charge(relaxation.work)
        return True

    def ascend(self, relaxation: OnePath, volume: Volume) -> Generator[None, None, bool]:
        """Step in the whole network for as long as that pays. Return whether a gap is left."""
        gaps = [math.inf] * _ROUNDS
        while self.step(relaxation, volume):
            self.prove(volume.bound)
            yield
            gaps.append(self.block.cutoff - volume.bound)
            if volume.has_stalled or gaps[-1] > (1 - _SLOW_PROGRESS) * gaps[-1 - _ROUNDS]:
                return True
        self.prove(math.inf)
        return False

    def offer_order(self, order: Ints) -> None:
        """Offer the flights in that order, each on the first runway free, and search from there."""
        problem, search = self.block.problem, self.block.search
        search.offer_retimed(plan := serve_in_order(problem, order))
        if search.options.heuristics:
            search.offer(tabu_search(problem, search.control(_POLISH), plan))

    def _offer(self, column: Column) -> None:
        problem, search = self.block.problem, self.block.search
        if np.array_equal(np.sort(column.flights), np.arange(problem.size)):
            order = column.flights[np.argsort(column.times, kind="stable")].astype(np.int64)
            runway = column.runways[np.argsort(column.flights)]
            if plan := time_order(problem, order, runway, search.budget):
                search.offer(plan)
