"""Decides whether a block has any schedule at all, as two engines."""

import math

import numpy as np

from runway_mip._arrays.problem import (
    NO_SHIFT_LIMIT,
    Ints,
    Plan,
    Problem,
    longest_spacings,
    restrict,
    without_costs,
)
from runway_mip._exact.block.rate_cap import highest_rate
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.parameters import ExactParameters
from runway_mip._progress.search import Search

_FIRST_LENGTH, _GROWTH = 10, 1.6


class _CostFreeEngine(Engine):
    """Runs the dynamic programmes with nothing to pay.

    Of two alike flights that are both released, the one that is due first may then go first. Where
    a class's limits are in order, that leaves one state for each count of the classes.
    """

    name = "counting"
    first_turn = 0.002

    def __init__(self, block: BlockState, parameters: ExactParameters = ExactParameters()) -> None:
        super().__init__(block)
        self._parameters = parameters
        self._free: DpEngine | None = None

    @property
    def _is_open(self) -> bool:
        is_stuck = self._free is not None and (
            self._free.search.is_closed or not self._free.has_work
        )
        return self.search.plan is None and not is_stuck

    def _begin(self, problem: Problem) -> DpEngine:
        return DpEngine(BlockState(self.search.child(without_costs(problem))), self._parameters)

    def _run_pass(self, free: DpEngine, work: float) -> Search:
        self._free, free.search.budget = free, self.search.budget
        if free.has_work:
            free.take_turn(work)
        if free.search.bound == math.inf:
            self.search.prove(math.inf)
        return free.search


class FeasibilityEngine(_CostFreeEngine):
    """Takes the whole block, and so may find a schedule as well."""

    # No other engine's gain matters while there may be no schedule.
    expected_gain = 1.0

    @property
    def has_work(self) -> bool:
        """Whether the question is open, and is not the one that the block's own programmes ask."""
        return self._is_open and highest_rate(self.block.problem) > 0

    def take_turn(self, work: float) -> None:
        """Run one pass."""
        free = self._run_pass(self._free or self._begin(self.search.problem), work)
        if free.plan is not None:
            self.search.offer(free.plan)
            self.search.offer_retimed(free.plan)


class BottleneckEngine(_CostFreeEngine):
    """Takes ever more of the flights that queue before a missed deadline.

    If some flights have no schedule on their own, the block has none. A programme over the whole
    would first try every order of the flights long before, whose deadlines rule out little.
    """

    expected_gain = 0.5

    def __init__(
        self,
        block: BlockState,
        parameters: ExactParameters = ExactParameters(),
        length: int = _FIRST_LENGTH,
    ) -> None:
        super().__init__(block, parameters)
        self._length = length

    @property
    def has_work(self) -> bool:
        """Whether an attempt shows where to look, and the next part is well short of the block."""
        is_short = _GROWTH * self._length <= self.search.problem.size
        return self._is_open and is_short and self.search.attempt is not None

    def take_turn(self, work: float) -> None:
        """Run one pass, and go on to a longer part if this one has a schedule."""
        free, problem, attempt = self._free, self.search.problem, self.search.attempt
        if free is None:
            assert attempt is not None
            free = self._begin(restrict(problem, _bottleneck(problem, attempt, self._length)))
        if self._run_pass(free, work).plan is not None:
            self._free, self._length = None, math.ceil(_GROWTH * self._length)


def _bottleneck(problem: Problem, attempt: Plan, length: int) -> Ints:
    """Return the flights released last, of those due by the time that the latest is served."""
    latest = int(np.argmax(attempt.start - problem.latest))
    is_due = problem.latest <= attempt.start[latest] + longest_spacings(problem).max()
    # If they are too few, those that are due next make up the number.
    flights = np.lexsort((-problem.release, np.where(is_due, -np.inf, problem.latest)))[:length]
    if problem.max_shift != NO_SHIFT_LIMIT:
        # Only a whole stretch of the queue is sure to keep the limit on its own.
        ranks = problem.rank[flights]
        return np.flatnonzero((problem.rank >= ranks.min()) & (problem.rank <= ranks.max()))
    return np.sort(flights)
