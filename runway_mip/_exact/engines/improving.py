"""The heuristics, as an engine."""

from dataclasses import replace

from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.ground import Ground
from runway_mip_heuristics.annealing import anneal
from runway_mip_heuristics.tabu import tabu_search

_MOST_FAILURES = 20


class Improving(Engine):
    """Mostly tabu search, and also annealing, from the block's best plan with ever new seeds."""

    name = "limits"
    first_turn = 0.03

    def __init__(self, ground: Ground) -> None:
        super().__init__(ground)
        self._runs = self._failures = 0

    @property
    def has_work(self) -> bool:
        """Whether they have gained anything lately."""
        return self.search.options.heuristics and self._failures < _MOST_FAILURES

    def take_turn(self, seconds: float) -> None:
        """Run one of them."""
        search, cost = self.search, self.search.cost
        self._runs += 1
        control = replace(search.control(seconds), seed=search.options.seed ^ self._runs)
        improve = tabu_search if self._runs % 3 else anneal
        search.offer(improve(search.problem, control, search.plan or search.attempt))
        self._failures = 0 if search.cost < cost else self._failures + 1
