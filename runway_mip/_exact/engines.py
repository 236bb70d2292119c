"""The engines that work on one block, and what they share: its limits and its cost to beat."""

import math

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import cost_pieces
from runway_mip._exact.bound.completion import lone_completion
from runway_mip._exact.bound.grid import lay_grid
from runway_mip._exact.bound.lagrangian import Lagrangian
from runway_mip._exact.bound.transport import transport_multipliers
from runway_mip._exact.gaps import find_gaps, has_sequence, neighbours_suffice
from runway_mip._exact.overload import overloaded_flights
from runway_mip._exact.programme.lags import find_lags
from runway_mip._exact.programme.moves import MOST_FLIGHTS_COMPARED, find_moves
from runway_mip._exact.programme.sweep import INTERVALS, READY_TIMES, SEGMENTS, Programme, Sweep
from runway_mip._exact.programme.tables import Tables
from runway_mip._exact.programme.waits import find_waits, interval_waits, no_waits
from runway_mip._exact.tick import common_tick
from runway_mip._model.method import solve_model
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import has_empty_window, ideal_starts, lone_costs, narrow
from runway_mip_heuristics.tabu import tabu_search

_MOST_READY_TIMES = 200
# Steps on a coarse grid are cheap, and their multipliers serve a finer one almost as well.
_FIRST_EFFORT, _LAST_EFFORT = 2e6, 6e7
_SEED_SECONDS_PER_FLIGHT = 0.002
# Schedules that only tie with the best one are not looked for.
_TIE = 1e-9


class Engines:
    """Each method runs one engine, and records its plan and its bound in the block's search."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._problem = problem = search.problem
        self._gaps = find_gaps(problem)
        self._pieces = cost_pieces(problem)
        self._tick = common_tick(problem)
        self._narrowed = narrow(problem, search.cost)
        self._waits = no_waits(problem.size)
        self._lags = find_lags(problem, self._gaps)
        self._completion = lone_completion(problem, self._gaps)
        self._spent: set[Programme] = set()
        self._effort = _FIRST_EFFORT
        self._lagrangian: Lagrangian | None = None
        limits = (self._narrowed.release, self._narrowed.latest)
        dearest = np.maximum(*(flight_costs(problem, start) for start in limits))
        self._ceiling = 1.01 * float(dearest.sum()) + 1.0

    @property
    def can_ascend(self) -> bool:
        """Whether the Lagrangian bound exists and may still rise."""
        if self._lagrangian is None:
            return False
        return self._effort < _LAST_EFFORT or not self._lagrangian.has_stalled

    @property
    def has_waits(self) -> bool:
        """Whether the chosen programme has to try more than one start for a flight."""
        return len(self._waits.time) > 0

    def check_limits(self) -> None:
        """Prove what the flights' limits show by themselves."""
        self._search.prove(float(lone_costs(self._problem).sum()))
        if self._search.plan is None and (
            has_empty_window(self._narrowed)
            or overloaded_flights(self._problem, self._gaps.hold) is not None
        ):
            self._search.prove(math.inf)

    def choose_programme(self) -> Programme | None:
        """Return the best programme for the block's present limits, of those not yet spent."""
        problem, gaps = self._problem, self._gaps
        is_too_long = problem.size > MOST_FLIGHTS_COMPARED and not problem.has_order_rules
        if is_too_long or not has_sequence(gaps):
            return None
        choices = [SEGMENTS] if problem.runways == 1 else []
        has_room = problem.runways * gaps.extra.shape[1] <= _MOST_READY_TIMES
        # Few gaps of precedences bind, so the cheaper programme goes first even if there are some.
        segments_will_do = (
            problem.runways == 1
            and neighbours_suffice(gaps)
            and not (len(self._lags.gap) and SEGMENTS in self._spent)
        )
        if has_room and not segments_will_do:
            waits = find_waits(problem, self._narrowed, gaps, self._tick)
            choices = [READY_TIMES] if waits else [*choices, INTERVALS]
            self._waits = waits or interval_waits(self._narrowed)
        return next((choice for choice in choices if choice not in self._spent), None)

    def sweep(self, programme: Programme, width: int, *, gives_up: bool = False) -> None:
        """Run the programme that `choose_programme` gave; see `Sweep`."""
        problem, search = self._problem, self._search
        tables = Tables(
            pieces=self._pieces,
            gaps=self._gaps,
            waits=self._waits,
            lags=self._lags,
            completion=self._completion,
            cutoff=self._cutoff(),
            banded=problem.banded,
            runways=min(problem.runways, problem.size),
        )
        moves = find_moves(problem, self._narrowed, self._gaps)
        outcome = Sweep(programme, tables, moves, search.should_stop).run(width, gives_up=gives_up)
        if outcome.plan is not None and (not search.offer(outcome.plan) or programme is INTERVALS):
            # Timing can make room for a spacing or gap that was left out, and refine an interval.
            search.offer_retimed(outcome.plan)
        self._prove(outcome.bound)
        if outcome.is_complete or outcome.is_out_of_memory:
            self._spent.add(programme)

    def start_lagrangian(self, seconds: float) -> None:
        """Lay the grid, if one fits, and spend at most so long on the first multipliers."""
        gaps, plan = self._gaps, self._search.plan or self._search.attempt
        narrowed = self._narrowed = narrow(self._problem, self._search.cost)
        grid = lay_grid(narrowed, gaps, self._tick, self._effort)
        if grid is None:
            return
        wanted = ideal_starts(narrowed) if plan is None else plan.start
        around = np.clip(wanted, narrowed.release, narrowed.latest)
        share_of_entry = np.bincount(gaps.entry) / narrowed.size
        length = gaps.hold + (gaps.extra @ share_of_entry)[gaps.trail]
        multipliers = transport_multipliers(narrowed, length, around, seconds)
        self._lagrangian = Lagrangian(narrowed, grid, multipliers)

    def ascend(self, steps: int, seconds: float) -> None:
        """Raise the Lagrangian bound, if there is one, and narrow the limits with it."""
        if self._lagrangian is None:
            return
        grid = lay_grid(self._narrowed, self._gaps, self._tick, self._effort)
        if grid is not None and grid.axis.width < 0.7 * self._lagrangian.cell_width:
            self._lagrangian = Lagrangian(self._narrowed, grid, self._lagrangian.multipliers)
        self._effort = min(3 * self._effort, _LAST_EFFORT)
        turn = self._search.child(self._problem, seconds)
        self._lagrangian.ascend(steps, self._cutoff(), turn.should_stop)
        self._completion = self._lagrangian.tighten(self._cutoff())
        self._narrowed = self._lagrangian.narrowed
        self._prove(self._lagrangian.bound)

    def solve_model(self, seconds: float) -> bool:
        """Solve the block's model for at most so long; return whether it took that time."""
        search, problem = self._search, self._problem
        trial = search.child(problem, seconds)
        if search.plan is not None:
            trial.offer(search.plan)
        control = trial.control(min(seconds / 10, _SEED_SECONDS_PER_FLIGHT * problem.size))
        if search.options.heuristics:
            trial.offer(tabu_search(problem, control, search.plan or search.attempt))
        trial.prove(search.bound or 0.0)
        solve_model(trial)
        if trial.plan is not None:
            search.offer(trial.plan)
        search.prove(trial.bound or 0.0)
        return trial.seconds_left() < seconds / 10

    def _cutoff(self) -> float:
        """Return the cost to beat. With no plan yet, it is more than any plan can cost."""
        return min(self._search.cost * (1 - _TIE), self._ceiling)

    def _prove(self, bound: float) -> None:
        """Record a bound that holds among the schedules below the cutoff."""
        if self._search.plan is None and bound >= self._ceiling:
            self._search.prove(math.inf)
        else:
            self._search.prove(min(float(bound), self._cutoff()))
