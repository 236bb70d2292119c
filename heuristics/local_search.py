"""What tabu search and annealing share: the start, the rounds over the day, and the end.

Distant flights hardly affect each other, and a search that wanders everywhere at once is never at
its best everywhere at once. So each round cuts the order into stretches, and keeps the best that
the search finds in each. Rounds search longer once they gain little.
"""

import itertools
import math
import time
from collections.abc import Iterator

import numpy as np

from heuristics.control import Control
from heuristics.evaluation import is_feasible, plan_cost, start_order
from heuristics.fifo import fifo
from heuristics.first_orders import first_orders
from heuristics.moves import Stretch
from heuristics.problem import NO_SHIFT_LIMIT, Plan, Problem
from heuristics.retiming import settle
from heuristics.timetable import Span, Timetable, as_plan, new_timetable, restore
from heuristics.timing import time_order

_SLICE_SECONDS = 0.02
# The places on each side of a stretch whose starts follow its moves.
_MARGIN = 48
# A change of cost below this share of it is rounding.
_NOISE = 1e-10


class LocalSearch:
    """One run. A method loops over `stretches`, works on each in `slices`, and calls `finish`."""

    def __init__(self, problem: Problem, control: Control, initial: Plan | None) -> None:
        self._problem = problem
        self._control = control
        self._known = [fifo(problem)] if initial is None else [initial, fifo(problem)]
        self._table = _first_timetable(problem, self._known)
        self._generator = np.random.default_rng(control.seed)
        self._iterations_left = math.inf if control.iterations is None else control.iterations
        self._slice = 16
        self._report_at = 0.0

    def stretches(self) -> Iterator[tuple[Timetable, Stretch, int]]:
        """Yield each stretch to improve in place, with the number of moves to try on it."""
        table, size = self._table, self._problem.size
        if table is None or size < 2:
            return
        patience = 20 * size * min(size, 64) ** 2
        moves_per_flight, fruitless, last_gain = 16, 0, 0.0
        cost = _cost(table)
        for widths in itertools.cycle((1, 2, 4)):
            before = cost
            for stretch in self._round(table, widths):
                if self._should_stop() or cost == 0 or fruitless > patience:
                    return
                moves = moves_per_flight * (stretch.movable.end - stretch.movable.first)
                saved = table.current.copy()
                yield table, stretch, moves
                cost, previous = self._keep_unless_worse(table, stretch, saved, cost), cost
                fruitless += moves
                if cost < previous * (1 - _NOISE):
                    fruitless = 0
                    self._report(table)
            if before - cost <= 1e-3 * before:
                moves_per_flight = int(moves_per_flight * 1.5)
            if cost == 0:
                return

    def slices(self, iterations: int) -> Iterator[tuple[int, int]]:
        """Cut so many iterations into ranges that are brief enough to heed the clock."""
        done = 0
        while done < iterations and not self._should_stop():
            count = int(min(self._slice, iterations - done, self._iterations_left))
            began = time.perf_counter()
            yield done, done + count
            pace = count / max(time.perf_counter() - began, 1e-6)
            self._slice = max(1, min(4 * self._slice, int(pace * _SLICE_SECONDS)))
            done += count
            self._iterations_left -= count

    def affordable(self, iterations: int) -> int:
        """Return so many iterations, or as many as are left."""
        return int(min(iterations, self._iterations_left))

    def finish(self) -> Plan:
        """Return the best plan, with the optimal starts for its order."""
        problem, table = self._problem, self._table
        plans = self._known
        if table is not None:
            found = as_plan(table)
            plans = [*self._timed(table.current["flight"].astype(np.int64), found), found, *plans]
        best = min(plans, key=self._merit)
        if table is None or any(best is plan for plan in self._known):
            best = min(
                *self._timed(start_order(problem, best.start), best), best, best, key=self._merit
            )
        return best

    def _timed(self, order, plan: Plan) -> list[Plan]:
        seconds = min(max(self._control.seconds_left(), 0.25), 5.0)
        timed = time_order(self._problem, order, plan.runway, seconds)
        return [] if timed is None else [timed]

    def _merit(self, plan: Plan) -> float:
        return plan_cost(self._problem, plan) if is_feasible(self._problem, plan) else math.inf

    def _should_stop(self) -> bool:
        return self._iterations_left <= 0 or self._control.seconds_left() <= 0

    def _round(self, table: Timetable, widths: int) -> Iterator[Stretch]:
        """Yield overlapping stretches that cover the day, but for those that cost nothing."""
        problem, size = self._problem, self._problem.size
        runways = min(problem.runways, 8)
        first = 0
        while first < size - 1:
            farthest = _farthest_move(problem, table, first)
            width = int(widths * (8 + 1 * farthest) * self._generator.uniform(0.7, 1.3))
            end = min(size, first + width)
            if table.current["cost"][first:end].any():
                movable = Span(max(0, end - width), end)
                scope = Span(max(0, movable.first - _MARGIN), min(size, end + _MARGIN))
                random = self._generator.integers(2**64, size=1, dtype=np.uint64)
                yield Stretch(movable, scope, min(farthest, end - movable.first), random)
            first = size if end == size else first + int(0.67 * width)

    def _keep_unless_worse(self, table: Timetable, stretch: Stretch, saved, cost: float) -> float:
        """Carry the stretch's changes through the rest of the day, and return the cost."""
        size = self._problem.size
        settle(self._problem, table, Span(stretch.scope.first, min(size, stretch.scope.end + 1)))
        settled = _cost(table)
        if settled <= cost * (1 + _NOISE):
            return settled
        restore(table, saved, Span(0, size))
        return cost

    def _report(self, table: Timetable) -> None:
        began = time.perf_counter()
        if began >= self._report_at:
            plan = as_plan(table)
            if is_feasible(self._problem, plan):
                self._control.on_improvement(plan)
            # Reports take a twentieth of the time at most.
            self._report_at = began + 20 * (time.perf_counter() - began)


def _first_timetable(problem: Problem, plans: list[Plan]) -> Timetable | None:
    if problem.size == 0:
        return None
    tables = [new_timetable(problem, *start) for start in first_orders(problem, plans)]
    for table in tables:
        settle(problem, table, Span(0, problem.size))
    return min(tables, key=_cost, default=None)


def _cost(table: Timetable) -> float:
    return float(table.current["cost"].sum())


def _farthest_move(problem: Problem, table: Timetable, first: int) -> int:
    """Return how many places a move should reach: as many as flights here wait, and a few."""
    slots = table.current[first : first + 2 * _MARGIN]
    starts = table.current["start"][max(0, first - 128) : first + 2 * _MARGIN]
    waited = np.searchsorted(starts, slots["start"]) - np.searchsorted(
        starts, table.wanted[slots["flight"]]
    )
    farthest = int(np.clip(waited.max(), 0, 128)) + 2 * min(problem.runways, 8) + 1
    if problem.max_shift != NO_SHIFT_LIMIT:
        return min(farthest, 2 * problem.max_shift + 1)
    return farthest
