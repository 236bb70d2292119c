"""Proves one block, by engines of rising effort."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from heuristics.evaluation import flight_costs, start_order
from heuristics.problem import Plan, Problem
from heuristics.tabu import tabu_search
from heuristics.timing import time_order
from runway_mip._exact.bound.completion import Completion, lone_completion
from runway_mip._exact.bound.grid import lay_grid
from runway_mip._exact.bound.lagrangian import Lagrangian
from runway_mip._exact.bound.transport import transport_multipliers
from runway_mip._exact.gaps import find_gaps, has_sequence, neighbours_suffice
from runway_mip._exact.overload import overloaded_flights
from runway_mip._exact.programme.moves import find_moves
from runway_mip._exact.programme.sweep import READY_TIMES, SEGMENTS, Outcome, Programme, Sweep
from runway_mip._exact.programme.tables import Tables
from runway_mip._exact.programme.waits import find_waits, no_waits
from runway_mip._exact.tick import common_tick
from runway_mip._model.method import solve_model
from runway_mip._search.pieces import cost_pieces
from runway_mip._search.search import Search
from runway_mip._search.windows import has_empty_window, ideal_starts, lone_costs, narrow

# A sweep this narrow is quicker than working out a bound for it.
PLAIN_WIDTH = 400
FIRST_WIDTH = 100
_WIDENING = 4
_ASCENT_STEPS = 100
_MOST_READY_TIMES = 200
# The model is quick up to about this many flights, so it need not wait for a bound.
_FEW_FLIGHTS = 12


class Prover:
    """Works on one search, a step at a time, so that many blocks can share the clock."""

    def __init__(self, search: Search, fair_share: Callable[[], float]) -> None:
        """`fair_share` gives the seconds that an engine which cannot be resumed may take."""
        self._search = search
        self._fair_share = fair_share
        self._problem = problem = search.problem
        self._gaps = find_gaps(problem)
        self._pieces = cost_pieces(problem)
        self._tick = common_tick(problem)
        self._narrowed = narrow(problem, search.cost)
        at_limits = [
            flight_costs(problem, at) for at in (self._narrowed.release, self._narrowed.latest)
        ]
        self._ceiling = 1.01 * float(np.maximum(*at_limits).sum()) + 1.0
        self._waits = no_waits(problem.size)

    def steps(self) -> Iterator[str]:
        """Run the engines in turn, and yield the name of each after it has run."""
        problem = self._problem
        self._search.prove(float(lone_costs(problem).sum()))
        if has_empty_window(self._narrowed) or (
            self._search.plan is None and overloaded_flights(problem, self._gaps.hold) is not None
        ):
            self._prove(math.inf)
        yield "limits"
        programme = self._choose_programme()
        if programme is not None:
            completion = lone_completion(problem, self._gaps)
            outcome = self._sweep(programme, completion, PLAIN_WIDTH, gives_up=True)
            yield programme.name
            if outcome.is_complete:
                programme = None
        if programme is not None or problem.size > _FEW_FLIGHTS:
            yield from self._bounded_sweeps(programme)
        while True:
            seconds = self._fair_share()
            has_used_all = self._run_model(seconds)
            yield "model"
            if not has_used_all:
                return

    def _choose_programme(self) -> Programme | None:
        problem, gaps = self._problem, self._gaps
        if not has_sequence(gaps):
            return None
        if problem.runways == 1 and neighbours_suffice(gaps):
            return SEGMENTS
        if problem.runways * gaps.extra.shape[1] <= _MOST_READY_TIMES and self._update_waits():
            return READY_TIMES
        return SEGMENTS if problem.runways == 1 else None

    def _update_waits(self) -> bool:
        """Find the waits within the present limits; return whether they are few enough."""
        waits = find_waits(self._problem, self._narrowed, self._gaps, self._tick)
        self._waits = waits or self._waits
        return waits is not None

    def _bounded_sweeps(self, programme: Programme | None) -> Iterator[str]:
        """Raise the bound and widen the sweep in turn, for as long as either can help."""
        lagrangian = self._start_lagrangian()
        completion = lone_completion(self._problem, self._gaps)
        width, rounds = FIRST_WIDTH, 0
        while programme is not None or (lagrangian is not None and not lagrangian.has_stalled):
            if lagrangian is not None:
                steps = _ASCENT_STEPS * (1 + rounds // 2)
                lagrangian.ascend(steps, self._cutoff(), self._search.should_stop)
                completion = lagrangian.tighten(self._cutoff())
                self._narrowed = lagrangian.narrowed
                self._prove(lagrangian.bound)
                yield "lagrangian"
            if programme is not None:
                began = time.monotonic()
                if programme is READY_TIMES:
                    self._update_waits()
                outcome = self._sweep(programme, completion, width)
                yield programme.name
                seconds = time.monotonic() - began
                if programme is READY_TIMES and len(self._waits.time) and seconds > 0.5:
                    # Trying every tick can swamp the programme where the model does well.
                    self._run_model(seconds)
                    yield "model"
                if outcome.is_complete or outcome.is_out_of_memory:
                    programme = None
            width, rounds = width * _WIDENING, rounds + 1

    def _start_lagrangian(self) -> Lagrangian | None:
        gaps, plan = self._gaps, self._search.plan or self._search.attempt
        narrowed = self._narrowed = narrow(self._problem, self._search.cost)
        grid = lay_grid(narrowed, gaps, self._tick)
        if grid is None:
            return None
        around = np.clip(ideal_starts(narrowed) if plan is None else plan.start, *narrowed[:2])
        share_of_entry = np.bincount(gaps.entry) / narrowed.size
        length = gaps.hold + (gaps.extra @ share_of_entry)[gaps.trail]
        guess = transport_multipliers(narrowed, length, around, self._fair_share() / 3)
        return Lagrangian(
            narrowed, grid, flight_costs(narrowed, around) if guess is None else guess
        )

    def _sweep(
        self, programme: Programme, completion: Completion, width: int, *, gives_up: bool = False
    ) -> Outcome:
        problem = self._problem
        tables = Tables(
            pieces=self._pieces,
            gaps=self._gaps,
            waits=self._waits,
            completion=completion,
            cutoff=self._cutoff(),
            banded=problem.banded,
            runways=min(problem.runways, problem.size),
        )
        moves = find_moves(problem, self._narrowed, self._gaps)
        sweep = Sweep(programme, tables, moves, self._search.should_stop)
        outcome = sweep.run(width, gives_up=gives_up)
        if outcome.plan is not None and not self._search.offer(outcome.plan):
            # The sequence may have left out a spacing or a gap that timing can make room for.
            offer_retimed(self._search, outcome.plan, self._fair_share() / 10)
        self._prove(outcome.bound)
        return outcome

    def _run_model(self, seconds: float) -> bool:
        """Solve the block's model for at most so long; return whether it took all that time."""
        search = self._search
        attempt = search.child(self._problem, seconds)
        seed = search.plan or search.attempt
        attempt.offer(
            tabu_search(
                self._problem, attempt.control(min(seconds / 10, 0.002 * self._problem.size)), seed
            )
        )
        attempt.prove(search.bound or 0.0)
        solve_model(attempt)
        if attempt.plan is not None:
            search.offer(attempt.plan)
        search.prove(attempt.bound or 0.0)
        return attempt.seconds_left() <= seconds / 10

    def _cutoff(self) -> float:
        """Return the cost to beat. With no plan yet, it is more than any plan can cost."""
        return min(self._search.cost * (1 - 1e-9), self._ceiling)

    def _prove(self, bound: float) -> None:
        """Record a bound that holds among the schedules below the cutoff."""
        if self._search.plan is None and bound >= self._ceiling:
            self._search.prove(math.inf)
        else:
            self._search.prove(min(float(bound), self._cutoff()))


def offer_retimed(search: Search, plan: Plan, seconds: float) -> None:
    """Offer the best times for the plan's order and runways."""
    problem: Problem = search.problem
    timed = time_order(problem, start_order(problem, plan.start), plan.runway, seconds)
    if timed is not None:
        search.offer(timed)
