"""The heuristics, as an engine."""

from dataclasses import replace

from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.engine import Engine
from runway_mip_heuristics.local_search.annealing import anneal
from runway_mip_heuristics.local_search.tabu import tabu_search

_MOST_FAILURES = 20
# Only a run this long begins subsequences afresh, and so can leave a trap that short ones stay in.
_LONG_RUN, _GAIN_OF_A_LONG_RUN = 0.2, 0.25


class HeuristicEngine(Engine):
    """Mostly tabu search, and also annealing, from the block's best plan with ever new seeds."""

    name = "limits"
    first_turn = 0.03

    def __init__(self, block: BlockState, number: int = 0) -> None:
        super().__init__(block)
        self._number = number
        self._runs = self._failures = 0

    @property
    def has_work(self) -> bool:
        """Whether they have gained anything lately."""
        return self.search.options.heuristics and self._failures < _MOST_FAILURES

    def take_turn(self, work: float) -> None:
        """Run one of them."""
        search, cost = self.search, self.search.cost
        self._runs += 1
        control = replace(
            search.control(work), seed=search.options.seed ^ self._runs ^ self._number << 32
        )
        improve = tabu_search if self._runs % 4 else anneal
        search.offer(improve(search.problem, control, search.plan or search.attempt))
        if work >= _LONG_RUN:
            self.expected_gain = _GAIN_OF_A_LONG_RUN
        self._failures = 0 if search.cost < cost else self._failures + 1
