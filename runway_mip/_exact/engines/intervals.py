"""The programme of ready times on intervals of early starts, as an engine."""

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import Problem
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.dp.beam_search import INTERVALS, READY_TIMES, Outcome, Recursion
from runway_mip._exact.dp.waits import Waits, interval_waits
from runway_mip._exact.engines.dp import FIRST_WIDTH, DpEngine
from runway_mip._exact.parameters import ExactParameters

# Finer intervals than these add nothing, as the samples that they are drawn from are used up.
_MOST_REFINEMENTS = 10


class IntervalEngine(DpEngine):
    """Bounds a block whose flights have too many early starts for the exact programme.

    Wide intervals leave few labels and often hide little, so it begins with those. They are halved
    whenever a pass shows that they have no more to give.
    """

    first_turn = 0.03

    def __init__(self, block: BlockState, parameters: ExactParameters = ExactParameters()) -> None:
        super().__init__(block, parameters)
        self._width, self._hidden, self._refinements = FIRST_WIDTH, 0.0, 0

    @property
    def has_work(self) -> bool:
        """Whether a flight may gain by waiting, and the waits from chains will not serve."""
        block = self.block
        if not super().has_work or (self._has_chains and not block.needs_mip):
            return False
        narrowed = block.narrowed
        return bool(np.any(flight_costs(narrowed, narrowed.release) > block.lone_costs))

    def _suitable(self) -> list[Recursion]:
        return [INTERVALS] if READY_TIMES in super()._suitable() else []

    def _waits(self, programme: Recursion, narrowed: Problem) -> Waits:
        self._hidden = self._hidden or (self.block.cutoff - self.bound) / 4
        return interval_waits(narrowed, self._hidden / 2**self._refinements)

    def _go_on_from(self, outcome: Outcome) -> None:
        if outcome.is_complete or outcome.cost - self.bound < (self.block.cutoff - self.bound) / 4:
            self._refinements += 1
            self._spent_at.clear()
        if self._refinements > _MOST_REFINEMENTS:
            self._programmes = []
