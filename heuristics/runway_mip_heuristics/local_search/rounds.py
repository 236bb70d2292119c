"""What tabu search and annealing share: the start, the rounds over the day, and the end."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from runway_mip._arrays.evaluation import is_feasible, leading_order, plan_cost
from runway_mip._arrays.problem import Ints, Plan, Problem
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.construction.initial_orders import first_orders
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.large_neighbourhoods.recombination import keep_better
from runway_mip_heuristics.large_neighbourhoods.search import Regrouping
from runway_mip_heuristics.local_search.subsequences import (
    Stretch,
    cover_the_day,
    keep_best,
    open_stretch,
    sample_the_peaks,
)
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.fixed_order import time_order
from runway_mip_heuristics.timing.timetable import (
    Span,
    Timetable,
    as_plan,
    new_timetable,
    total_cost,
)

_BREADTHS = (1, 3, 5)
_FIRST_MOVES_PER_FLIGHT = 16
# After a round that saves less than this share of the cost, rounds are twice as long.
_SLOW_PROGRESS = 0.01
_LATER_GROWTH = 1.05
_MOST_NARROW_MOVES_PER_FLIGHT = 32
# Moves and merges each get this share of the work, and the rest goes to whichever gains faster.
_LEAST_SHARE = 0.1
# A thorough round of merges over a long day is cut into turns of this much work.
_MERGES_PER_FLIGHT = 150
# Moves that reach so many places further take as long again as the shortest.
_PLACES_PER_MOVE = 12
_SLICE_SECONDS = 0.02
_MOST_MOVES_PER_SLICE = 30_000
# The least and the most time that HiGHS gets for the final starts, if they need it.
_TIMING_SECONDS = (0.25, 5.0)


@dataclass
class _Record:
    """The work that one way of searching has had, and the share of the cost it lately saved."""

    work: float = 0.0
    recent_work: float = 0.0
    recent_gain: float = 0.0

    def note(self, before: float, after: float, work: float) -> None:
        self.work += work
        self.recent_work = self.recent_work / 2 + work
        self.recent_gain = self.recent_gain / 2 + 1 - after / before

    def is_due(self, other: "_Record") -> bool:
        least = _LEAST_SHARE * (self.work + other.work)
        if min(self.work, other.work) <= least:
            return self.work <= other.work
        return self.recent_gain * other.recent_work > other.recent_gain * self.recent_work


class LocalSearch:
    """One run. A method loops over `stretches`, calls `run` on each, and ends with `finish`."""

    def __init__(self, problem: Problem, control: Control, initial: Plan | None) -> None:
        self._problem = problem
        self._control = control
        self._given = [fifo(problem)] if initial is None else [initial, fifo(problem)]
        self._table = _first_timetable(problem, self._given)
        self._generator = np.random.default_rng(control.seed)
        self._iterations_left = math.inf if control.iterations is None else control.iterations
        self._moves_per_slice = 256
        self._next_report = 0.0

    def stretches(
        self, ample: int, shaken_share: float = 0.0
    ) -> Iterator[tuple[Timetable, Stretch, int]]:
        """Yield each stretch to search, with the number of moves to try in it.

        From `ample` moves for each flight on, splicing many searches finds more than one long
        search does. So large a share of those begin afresh.
        """
        problem, table = self._problem, self._table
        if table is None:
            return
        self._report(table)
        regrouping = Regrouping(problem, table, self._generator, self._should_stop)
        by_merges, by_moves = _Record(), _Record()
        breadths = itertools.cycle(_BREADTHS)
        moves_per_flight, fruitless = _FIRST_MOVES_PER_FLIGHT, 0
        while (cost := total_cost(table.current)) > 0 and not self._should_stop():
            if by_merges.is_due(by_moves):
                for _ in regrouping.go_on(_MERGES_PER_FLIGHT * problem.size):
                    fruitless = 0
                    self._report(table)
                by_merges.note(cost, total_cost(table.current), regrouping.work - by_merges.work)
                continue
            work, breadth = 0, next(breadths)
            # A narrow stretch has few ways to go, and is soon searched out.
            each = min(moves_per_flight, breadth**2 * _MOST_NARROW_MOVES_PER_FLIGHT)
            is_ample = moves_per_flight >= ample and breadth == _BREADTHS[-1]
            spans = cover_the_day(problem, table, breadth, self._generator)
            if is_ample:
                spans = itertools.chain(sample_the_peaks(problem, table, self._generator), spans)
            for span, farthest in spans:
                if self._should_stop() or fruitless > _patience(problem.size):
                    return
                is_shaken = is_ample and self._generator.random() < shaken_share
                unshaken = regrouping.shake(span) if is_shaken else None
                stretch = open_stretch(problem, table, span, farthest, self._generator)
                moves = each * (span.end - span.first)
                yield table, stretch, moves
                work += moves * (2 + stretch.farthest // _PLACES_PER_MOVE)
                fruitless += moves
                has_gained = keep_best(problem, table, stretch)
                if has_gained if unshaken is None else keep_better(problem, table, unshaken):
                    fruitless = 0
                    self._report(table)
            by_moves.note(cost, total_cost(table.current), work)
            if total_cost(table.current) > cost * (1 - _SLOW_PROGRESS):
                growth = 2 if moves_per_flight < ample else _LATER_GROWTH
                moves_per_flight = int(moves_per_flight * growth)

    def run(self, iterate: Callable[[int, int], int], iterations: int, moves_each: int = 1) -> None:
        """Make up to so many iterations, in slices that are brief enough to heed the clock.

        `iterate(first, end)` makes that range of them, and returns `end` or where it chose to stop.
        """
        done, iterations = 0, self.affordable(iterations)
        while done < iterations and not self._should_stop():
            end = min(iterations, done + 1 + self._moves_per_slice // moves_each)
            began = time.perf_counter()
            reached = iterate(done, end)
            self._iterations_left -= reached - done
            if reached < end:
                return
            pace = (end - done) * moves_each / (time.perf_counter() - began + 1e-6)
            self._moves_per_slice = min(int(pace * _SLICE_SECONDS), _MOST_MOVES_PER_SLICE)
            done = end

    def affordable(self, iterations: int) -> int:
        """Return so many iterations, or as many as are left."""
        return int(min(iterations, self._iterations_left))

    def vary(self, least: float, most: float) -> float:
        """Draw a setting on a logarithmic scale, since no one value suits every instance."""
        return float(least * (most / least) ** self._generator.random())

    def finish(self) -> Plan:
        """Return the best plan, with the optimal starts for its order."""
        problem, table = self._problem, self._table
        given = min(self._given, key=self._merit)
        if table is not None:
            found = self._retimed(as_plan(table), table.current["flight"].copy())
            if self._merit(found) <= self._merit(given):
                return found
        elif not is_feasible(problem, given):
            # Flights that start together count in queue order, so the rules may yet be kept
            # if neighbours in the queue have different runways.
            dealt = time_order(
                problem,
                np.argsort(problem.rank),
                problem.rank % problem.runways,
                self._timing_seconds(),
            )
            return dealt or given
        return self._retimed(given, leading_order(problem, given))

    def _timing_seconds(self) -> float:
        return float(np.clip(self._control.seconds_left(), *_TIMING_SECONDS))

    def _retimed(self, plan: Plan, order: Ints) -> Plan:
        timed = time_order(self._problem, order, plan.runway, self._timing_seconds())
        return plan if timed is None else min(timed, plan, key=self._merit)

    def _merit(self, plan: Plan) -> float:
        return plan_cost(self._problem, plan) if is_feasible(self._problem, plan) else math.inf

    def _should_stop(self) -> bool:
        return self._iterations_left <= 0 or self._control.seconds_left() <= 0

    def _report(self, table: Timetable) -> None:
        began = time.perf_counter()
        if began >= self._next_report:
            plan = as_plan(table)
            if is_feasible(self._problem, plan):
                self._control.on_improvement(plan)
            # Reports take a twentieth of the time, unless that would hold one back past a second.
            self._next_report = began + min(20 * (time.perf_counter() - began), 1.0)


def _first_timetable(problem: Problem, plans: list[Plan]) -> Timetable | None:
    """Return the cheapest start, or None if there is nothing to order or no lawful order."""
    if problem.size < 2 and not (problem.size and problem.has_layout):
        return None
    if not problem.allowed.any(axis=1).all():
        return None
    tables = [new_timetable(problem, *start) for start in first_orders(problem, plans)]
    for table in tables:
        settle(problem, table, Span(0, problem.size), math.inf)
    return min(tables, key=lambda table: total_cost(table.current), default=None)


def _patience(size: int) -> int:
    """Return how many moves may gain nothing: thousands for ten flights, millions for fifty."""
    size = max(size, 8)
    return 3 * size * min(size, 36) ** 3 // 2
