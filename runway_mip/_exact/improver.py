"""Keeps the heuristics improving the whole plan while the blocks are being proven."""

import math
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from runway_mip._progress.search import Search
from runway_mip_heuristics.annealing import anneal
from runway_mip_heuristics.tabu import tabu_search

# Most proofs are done by then, and would only be slowed by sharing the machine.
_BEGINS_AFTER = 1.0
_SHARE_OF_ONE_THREAD = 0.4
_SHORTEST_RUN = 2.0
_MOST_FAILURES = 20


class Improver:
    """Runs on a second thread if there is one, and else between the proof's rounds."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._second_thread = ThreadPoolExecutor(1)
        self._running: Future[None] | None = None
        self._is_stopped = threading.Event()
        self._began = time.monotonic()
        self._spent = 0.0
        self._runs = 0

    def take_turn(self) -> None:
        """Give the heuristics the time that they are due."""
        elapsed = time.monotonic() - self._began
        if self._search.options.threads > 1:
            if self._running is None and elapsed > _BEGINS_AFTER:
                self._running = self._second_thread.submit(self._improve, math.inf)
        # Turns double in length, since annealing gains more from one long run than from two short.
        elif (owed := _SHARE_OF_ONE_THREAD * elapsed - self._spent) > _BEGINS_AFTER + self._spent:
            self._improve(owed)
            self._spent += owed

    def take_the_rest(self) -> None:
        """Run until the time is up or the heuristics have stalled."""
        if self._running is None:
            self._improve(math.inf)
        else:
            self._running.result()

    def stop(self) -> None:
        """End the second thread, and raise any error that it met."""
        self._is_stopped.set()
        self._second_thread.shutdown()
        if self._running is not None:
            self._running.result()

    def _improve(self, seconds: float) -> None:
        until, failures = time.monotonic() + seconds, 0
        while failures < _MOST_FAILURES and (left := self._seconds_left(until)) > 0:
            cost = self._search.cost
            # A run does not see what the proof finds meanwhile, so none takes all the time.
            self._run_once(min(until, time.monotonic() + max(_SHORTEST_RUN, 0.7 * left)))
            failures = 0 if self._search.cost < cost else failures + 1

    def _run_once(self, until: float) -> None:
        search = self._search
        self._runs += 1
        control = replace(
            search.control(),
            seed=search.options.seed ^ self._runs,
            seconds_left=lambda: self._seconds_left(until),
        )
        improve = tabu_search if self._runs % 3 == 0 else anneal
        search.offer(improve(search.problem, control, search.plan or search.attempt))

    def _seconds_left(self, until: float) -> float:
        if (
            self._is_stopped.is_set()
            or self._search.is_closed
            or not self._search.options.heuristics
        ):
            return 0.0
        return min(self._search.seconds_left(), until - time.monotonic())
