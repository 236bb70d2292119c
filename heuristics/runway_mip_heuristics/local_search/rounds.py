"""What tabu search and annealing share: the start, the rounds over the day, and the end."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from runway_mip._arrays.evaluation import is_feasible, leading_order, plan_cost
from runway_mip._arrays.problem import Ints, Plan, Problem
from runway_mip._work import rates
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.construction.initial_orders import initial_orders
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.large_neighbourhoods.iterated_descent import IteratedDescent, is_suited
from runway_mip_heuristics.large_neighbourhoods.recombination import keep_better
from runway_mip_heuristics.large_neighbourhoods.search import LargeNeighbourhoods
from runway_mip_heuristics.local_search.subsequences import (
    Subsequence,
    cover_the_day,
    keep_best,
    open_subsequence,
    sample_the_peaks,
)
from runway_mip_heuristics.parameters import Part
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.fixed_order import time_order
from runway_mip_heuristics.timing.timetable import (
    Span,
    Timetable,
    as_plan,
    is_overdue,
    new_timetable,
    total_cost,
)

_BREADTHS = (1, 3, 5)
_FIRST_MOVES_PER_FLIGHT = 16
# After a round that saves less than this share of the cost, rounds are twice as long.
_SLOW_PROGRESS = 0.01
_LATER_GROWTH = 1.05
_MOST_NARROW_MOVES_PER_FLIGHT = 32
# Small and large neighbourhoods each get this share of the work, and the rest goes to whichever
# gains faster.
_LEAST_SHARE = 0.1
# Where iterated descent applies, it gets this many times the work of the two together.
_DESCENT_ODDS = 3
# A thorough round of large neighbourhoods over a long day is cut into turns of this much work.
_LARGE_WORK_PER_FLIGHT = 5e-5
# Between two looks at the budget: a few thousandths of a second.
_MOVES_PER_SLICE = 4000
# A report reads the whole day, so a long one waits for a subsequence for each so many flights.
_FLIGHTS_PER_REPORT = 2000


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
    """One run. A method loops over `subsequences`, calls `run` on each, and ends with `finish`."""

    def __init__(
        self,
        problem: Problem,
        control: Control,
        initial: Plan | None,
        without: tuple[Part, ...] = (),
    ) -> None:
        self._problem, self._control, self._without = problem, control, without
        self._given = [fifo(problem)] if initial is None else [initial, fifo(problem)]
        self._table = _first_timetable(problem, self._given)
        control.budget.charge(300 * rates.CALL + 200 * rates.ENTRY * problem.size)
        self._generator = np.random.default_rng(control.seed)
        self._iterations_left = math.inf if control.iterations is None else control.iterations
        # The subsequences searched since a gain that is yet to be reported, if there is one.
        self._unreported: int | None = None

    def subsequences(
        self, ample: int, restart_share: float = 0.0
    ) -> Iterator[tuple[Timetable, Subsequence, int]]:
        """Yield each subsequence to search, with the number of moves to try in it.

        From `ample` moves for each flight on, recombining many searches finds more than one long
        search does. So large a share of those begin afresh.
        """
        problem, table, budget = self._problem, self._table, self._control.budget
        if table is None:
            return
        self._report(table)
        generator, without = self._generator, self._without
        restart_share *= "restart" not in without
        recombines = "recombine" not in without
        large = LargeNeighbourhoods(problem, table, generator, budget, self._should_stop, without)
        by_large, by_moves = _Record(), _Record()
        descends = "descent" not in without and is_suited(problem, table)
        descent, by_descent = IteratedDescent(problem, table, generator) if descends else None, 0.0
        breadths = itertools.cycle(_BREADTHS)
        moves_per_flight, fruitless = _FIRST_MOVES_PER_FLIGHT, 0
        while (cost := total_cost(table.current)) > 0 and not self._should_stop():
            began = budget.spent
            if descent and by_descent <= _DESCENT_ODDS * (by_large.work + by_moves.work):
                has_gained = descent.step(budget)
                fruitless *= not has_gained
                self._note(table, has_gained)
                by_descent += budget.spent - began
                continue
            if large.has_any and by_large.is_due(by_moves):
                for has_gained in large.go_on(_LARGE_WORK_PER_FLIGHT * problem.size):
                    fruitless *= not has_gained
                    self._note(table, has_gained)
                by_large.note(cost, total_cost(table.current), budget.spent - began)
                continue
            breadth = next(breadths)
            # A narrow subsequence has few ways to go, and is soon searched out.
            each = min(moves_per_flight, breadth**2 * _MOST_NARROW_MOVES_PER_FLIGHT)
            is_ample = moves_per_flight >= ample and breadth == _BREADTHS[-1]
            spans = cover_the_day(problem, table, breadth, generator)
            if is_ample:
                spans = itertools.chain(sample_the_peaks(problem, table, generator), spans)
            for span, farthest in spans:
                if self._should_stop() or fruitless > _patience(problem.size):
                    return
                restarts = is_ample and generator.random() < restart_share
                before_restart = large.perturb(span) if restarts else None
                subsequence = open_subsequence(problem, table, span, farthest, generator, without)
                moves = each * (span.end - span.first)
                yield table, subsequence, moves
                has_gained = keep_best(problem, table, subsequence, recombines=recombines)
                if before_restart is not None:
                    has_gained = keep_better(problem, table, before_restart)
                budget.charge(150 * rates.CALL)
                fruitless = 0 if has_gained else fruitless + moves
                self._note(table, has_gained)
            by_moves.note(cost, total_cost(table.current), budget.spent - began)
            if total_cost(table.current) > cost * (1 - _SLOW_PROGRESS):
                growth = 2 if moves_per_flight < ample else _LATER_GROWTH
                moves_per_flight = int(moves_per_flight * growth)

    def run(self, iterate: Callable[[int, int], int], iterations: int, moves_each: int = 1) -> None:
        """Make up to so many iterations, in slices that are brief enough to heed the budget.

        `iterate(first, end)` makes that range of them, and returns `end` or where it chose to stop.
        """
        done, iterations = 0, self.affordable(iterations)
        while done < iterations and not self._should_stop():
            end = min(iterations, done + 1 + _MOVES_PER_SLICE // moves_each)
            reached = iterate(done, end)
            self._iterations_left -= reached - done
            if reached < end:
                return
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
                self._control.budget,
            )
            return dealt or given
        return self._retimed(given, leading_order(problem, given))

    def _retimed(self, plan: Plan, order: Ints) -> Plan:
        timed = time_order(self._problem, order, plan.runway, self._control.budget)
        return plan if timed is None else min(timed, plan, key=self._merit)

    def _merit(self, plan: Plan) -> float:
        return plan_cost(self._problem, plan) if is_feasible(self._problem, plan) else math.inf

    def _should_stop(self) -> bool:
        if self._table is not None:
            self._control.budget.charge(5 * rates.CALL + rates.PLACE * self._table.steps.item())
            self._table.steps[0] = 0
        return self._iterations_left <= 0 or self._control.should_stop()

    def _note(self, table: Timetable, has_gained: bool) -> None:
        """Count a subsequence that has been searched, and report any gain that is due."""
        if has_gained or self._unreported is not None:
            self._unreported = (self._unreported or 0) + 1
            if self._unreported > self._problem.size // _FLIGHTS_PER_REPORT:
                self._report(table)

    def _report(self, table: Timetable) -> None:
        self._unreported = None
        if not is_overdue(self._problem, table.current):
            self._control.on_improvement(as_plan(table))


def _first_timetable(problem: Problem, plans: list[Plan]) -> Timetable | None:
    """Return the cheapest start, or None if there is nothing to order or no admissible order."""
    if problem.size < 2 and not (problem.size and problem.has_layout):
        return None
    if not problem.allowed.any(axis=1).all():
        return None
    tables = [new_timetable(problem, *start) for start in initial_orders(problem, plans)]
    for table in tables:
        settle(problem, table, Span(0, problem.size), math.inf)
    return min(tables, key=lambda table: total_cost(table.current), default=None)


def _patience(size: int) -> int:
    """Return how many moves may gain nothing: thousands for ten flights, millions for fifty."""
    size = max(size, 8)
    return 3 * size * min(size, 36) ** 3 // 2
