"""Decides whether a block has any schedule at all, as three engines."""

import math

import numpy as np

from runway_mip._arrays.problem import (
    NO_SHIFT_LIMIT,
    Floats,
    Ints,
    Plan,
    Problem,
    longest_spacings,
    restrict,
    without_costs,
)
from runway_mip._exact.block.rate_cap import highest_rate
from runway_mip._exact.block.state import BlockState, Dual
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.engines.lagrangian import ByClasses
from runway_mip._exact.lagrangian.relaxation import Relaxation
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._exact.parameters import ExactParameters
from runway_mip._progress.search import Search

_FIRST_LENGTH, _GROWTH = 10, 1.6
# With nothing to pay a bound of 1 is a proof, and that is then a small share of one flight.
_WEIGHT = 1e4


class _CostFreeEngine(Engine):
    """Runs another engine with nothing to pay: by default, the dynamic programmes.

    Of two alike flights that are both released, the one that is due first may then go first. Where
    a class's limits are in order, that leaves one state for each count of the classes.
    """

    name = "counting"
    first_turn = 0.002

    def __init__(self, block: BlockState, parameters: ExactParameters = ExactParameters()) -> None:
        super().__init__(block)
        self._parameters = parameters
        self._free: Engine | None = None

    @property
    def _is_open(self) -> bool:
        is_stuck = self._free is not None and (
            self._free.search.is_closed or not self._free.has_work
        )
        return self.search.plan is None and not is_stuck

    def _free_block(self, problem: Problem) -> BlockState:
        return BlockState(self.search.child(without_costs(problem)))

    def _begin(self, problem: Problem) -> Engine:
        return DpEngine(self._free_block(problem), self._parameters)

    def _run_pass(self, free: Engine, work: float) -> Search:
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


class FarkasEngine(_CostFreeEngine):
    """Looks for weights of the flights that sum to more than the runways can carry (Farkas).

    They are the multipliers of a Lagrangian bound above 0, which no schedule can meet if nothing
    is paid. This needs no labels, of which several runways may give a programme too many.
    """

    name = "lagrangian"
    first_turn = 0.03
    expected_gain = 0.5

    @property
    def has_work(self) -> bool:
        """Whether the bound may still rise. On one runway the programmes are quicker."""
        return self._is_open and self.search.problem.runways > 1

    def take_turn(self, work: float) -> None:
        """Ascend."""
        self._run_pass(self._free or _ByWeights(self._free_block(self.search.problem)), work)


class _ByWeights(ByClasses):
    """Keeps the sum of the multipliers. The bound scales with them, so they would shrink to 0."""

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        return np.full(narrowed.size, _WEIGHT)

    def _target(self, volume: Volume | Dual) -> float:
        return _WEIGHT

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        relaxation = super()._relax(narrowed)
        return relaxation and _WithFixedSum(relaxation)


class _WithFixedSum:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self.work = relaxation, 0.0

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        bound, subgradient = self._relaxation.evaluate(multipliers)
        self.work = self._relaxation.work
        return bound, subgradient - subgradient.mean()

    def tighten(self, multipliers: Floats, cutoff: float) -> None:
        return None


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
