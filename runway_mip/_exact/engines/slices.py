"""Bounds a block by the optima of its slices, as an engine.

Leaving flights out never makes the rest dearer, so those optima add up to a bound, as the blocks'
do. Each slice keeps the rules that the Lagrangian bound leaves out: links between runways, shift
limits and precedences.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from runway_mip._arrays.problem import Plan, longest_spacings, restrict
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.engine import Engine
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import ideal_starts

FIRST_LENGTH = 12


class SliceEngine(Engine):
    """Each round over the block takes longer slices, and so loses less at the cuts."""

    name = "slices"
    first_turn = 0.5

    def __init__(self, block: BlockState, solve: Callable[[Search], None]) -> None:
        super().__init__(block)
        self._solve = solve
        # A round shows nothing until it is nearly over. No other bound sees a rule of order.
        self.expected_gain = self._full_gain = 1.0 if block.problem.has_order_rules else 0.4
        self._length = max(FIRST_LENGTH, min(block.problem.size // 8, 2 * FIRST_LENGTH))
        self._waiting: list[tuple[int, int]] = []
        self._sum = 0.0

    @property
    def has_work(self) -> bool:
        """Whether the block has such rules, and room for two slices."""
        problem = self.block.problem
        is_tied = problem.has_order_rules or len(problem.between) > 0
        return is_tied and self.search.plan is not None and 1.5 * self._length < problem.size

    def take_turn(self, work: float) -> None:
        """Solve slices, none with more than a turn's work."""
        search, until = self.search, self.search.budget.spent + work
        assert search.plan is not None
        lone = float(self.block.lone_costs.sum())
        if not self._waiting:
            self._waiting = list(pairwise(self._edges(search.plan)))
            self._sum = lone
        reached = self.bound
        while self._waiting and search.budget.spent < until and not search.should_stop():
            flights = np.arange(*self._waiting.pop())
            part = search.child(restrict(self.block.problem, flights), work, threads=1)
            part.offer(Plan(search.plan.runway[flights], search.plan.start[flights]))
            self._solve(part)
            self._sum += max(0.0, (part.bound or 0.0) - self.block.lone_costs[flights].sum())
        self.block.prove(self._sum)
        # At this rate, would the round pass the other engines?
        done = 1 - (self._waiting[-1][1] if self._waiting else 0) / search.problem.size
        is_ahead = self._sum - lone > done * (reached - lone)
        self.expected_gain = self._full_gain if is_ahead else self.expected_gain / 2
        if not self._waiting:
            self._length += 2 * self._length // 3

    def _edges(self, plan: Plan) -> list[int]:
        """Cut where the flights before reach least far into the time of those after."""
        problem, edges = self.block.problem, [0]
        ends, ideal = plan.start + longest_spacings(problem) / 2, ideal_starts(problem)
        while (first := edges[-1]) + 1.5 * self._length < problem.size:
            cuts = np.arange(first + 2 * self._length // 3 + 1, first + 4 * self._length // 3 + 1)
            reach = [np.maximum(0.0, ends[first:cut] - ideal[cut]).sum() for cut in cuts]
            edges.append(int(cuts[np.argmin(reach)]))
        return [*edges, problem.size]
