"""The method `exact`: heuristics for a schedule, and blocks for its proof."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import count

from heuristics.annealing import anneal
from heuristics.tabu import tabu_search
from runway_mip._exact.blocks import Blocks
from runway_mip._search.search import Search

# The first plan only has to show where the traffic is dense.
_SEED_SECONDS_PER_FLIGHT = 3e-4
# Most proofs are done by then, and would only be slowed by sharing the machine.
_HEURISTICS_AFTER = 1.0
_HEURISTICS_SHARE = 0.25
_ROUND_SECONDS = 0.3


def solve_exactly(search: Search) -> None:
    """Search until the plan is proven optimal, the problem infeasible, or the time is up."""
    problem = search.problem
    seconds = min(_SEED_SECONDS_PER_FLIGHT * problem.size, search.seconds_left() / 10)
    guide = tabu_search(problem, search.control(seconds), search.plan or search.attempt)
    search.offer(guide)
    blocks = Blocks(search, guide)
    with ThreadPoolExecutor(1) as second_core:
        heuristics = _Heuristics(search, second_core)
        try:
            while True:
                blocks.work(_ROUND_SECONDS)
                blocks.assemble()
                if search.should_stop() or not blocks.has_work:
                    break
                heuristics.take_turn()
            if not search.should_stop():
                heuristics.run(search.seconds_left())
        finally:
            heuristics.stop()
    search.engines = blocks.engines()


class _Heuristics:
    """Keeps improving the whole plan: on a second thread, or else between the proof's rounds."""

    def __init__(self, search: Search, second_core: ThreadPoolExecutor) -> None:
        self._search = search
        self._second_core = second_core
        self._running: Future[None] | None = None
        self._is_stopped = threading.Event()
        self._seeds: Iterator[int] = count(1)
        self._began = time.monotonic()
        self._spent = 0.0

    def take_turn(self) -> None:
        elapsed = time.monotonic() - self._began
        if self._search.options.threads > 1:
            if self._running is None and elapsed > _HEURISTICS_AFTER:
                self._running = self._second_core.submit(self.run, self._search.seconds_left())
        elif (owed := _HEURISTICS_SHARE * elapsed - self._spent) > _HEURISTICS_AFTER:
            self.run(owed)
            self._spent += owed

    def run(self, seconds: float) -> None:
        """Restart annealing and tabu search from the best plan, until they long fail to help."""
        search, until, failures = self._search, time.monotonic() + seconds, 0
        while failures < 20 and self._seconds_left(until) > 0:
            seed, cost = next(self._seeds), search.cost
            ends = min(until, time.monotonic() + 1.0 + seed)
            control = replace(
                search.control(),
                seed=search.options.seed ^ seed,
                seconds_left=lambda ends=ends: self._seconds_left(ends),
            )
            improve = tabu_search if seed % 2 else anneal
            search.offer(improve(search.problem, control, search.plan or search.attempt))
            failures = 0 if search.cost < cost else failures + 1

    def stop(self) -> None:
        self._is_stopped.set()
        if self._running is not None:
            self._running.result()

    def _seconds_left(self, until: float) -> float:
        if self._is_stopped.is_set() or self._search.should_stop():
            return 0.0
        return until - time.monotonic()
