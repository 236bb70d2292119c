"""Decides whether a block has any schedule at all, as an engine."""

import math

from runway_mip._arrays.problem import without_costs
from runway_mip._exact.block.rate_cap import highest_rate
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.parameters import ExactParameters


class FeasibilityEngine(Engine):
    """Runs the dynamic programmes with nothing to pay.

    Of two alike flights that are both released, the one that is due first may then go first. Where
    a class's limits are in order, that leaves one state for each count of the classes.
    """

    name = "counting"
    first_turn = 0.002
    # No other engine's gain matters while there may be no schedule.
    expected_gain = 1.0

    def __init__(self, block: BlockState, parameters: ExactParameters = ExactParameters()) -> None:
        super().__init__(block)
        self._parameters = parameters
        self._free: DpEngine | None = None

    @property
    def has_work(self) -> bool:
        """Whether the question is open, and is not the one that the block's own programmes ask."""
        if self.search.plan is not None or highest_rate(self.block.problem) == 0:
            return False
        return self._free is None or (self._free.has_work and not self._free.search.is_closed)

    def take_turn(self, work: float) -> None:
        """Run one pass."""
        if self._free is None:
            self._free = DpEngine(
                BlockState(self.search.child(without_costs(self.search.problem))), self._parameters
            )
        self._free.search.budget = self.search.budget
        if self._free.has_work:
            self._free.take_turn(work)
        if (plan := self._free.search.plan) is not None:
            self.search.offer(plan)
            self.search.offer_retimed(plan)
        elif self._free.search.bound == math.inf:
            self.search.prove(math.inf)
