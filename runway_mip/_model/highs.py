"""Hands a Pyomo model to HiGHS.

Pyomo compiles the matrix and highspy solves it, because Pyomo's own HiGHS interfaces pass on
neither solutions nor bounds during a solve, cannot interrupt one, and take over standard output.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from runway_mip._arrays.highs import new_highs, run_highs
from runway_mip._arrays.problem import Floats
from runway_mip._model.formulation import Formulation
from runway_mip._model.variables import Model
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip._progress.search import Search
from runway_mip._work.threads import run_aside

OPTIONS: dict[str, Any] = {
    "mip_rel_gap": CLOSED_GAP / 10,
    "mip_abs_gap": 0.0,
    # Presolve has called feasible models infeasible, which with a warm start reads as a proof
    # that the start is optimal. Narrowing and dominance leave it little to find.
    "presolve": "off",
    # These slow the proof when the start is good, and cannot be interrupted.
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
GRACE_SECONDS = 0.5
_STOPPED = (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)


class Outcome(NamedTuple):
    """Whether HiGHS searched to the end, and its bound: infinite if there is no solution."""

    finished: bool
    bound: float


class Solver:
    """One model in HiGHS. Values go in and out through the model's own variables."""

    def __init__(self, model: Model, form: Formulation, search: Search, tolerance: float) -> None:
        compiled = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._columns = compiled.columns
        self._binaries = np.flatnonzero([column.is_binary() for column in self._columns])
        # HiGHS sees each start as a distance from the ideal one, so its numbers stay small.
        self._origin = np.array(
            [
                form.ideal[v.index()] if v.parent_component() is model.start else 0.0
                for v in self._columns
            ]
        )
        self._relaxation = _linear_programme(compiled, self._origin, form.unit)
        self.largest_coefficient = float(np.abs(compiled.A.data).max(initial=0.0))
        self._unit, self._search, self._tolerance = form.unit, search, tolerance

    def solve(self, on_solution: Callable[[], None], on_bound: Callable[[float], bool]) -> Outcome:
        """Solve, starting from the variables' values if they have any.

        `on_solution` is called with each better solution in the variables. `on_bound` is called
        often, and returns whether to stop. What either raises is raised here.
        """
        highs, binaries = self._new_highs(), self._binaries
        highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
        if all(column.value is not None for column in self._columns):
            start = highspy.HighsSolution()
            start.col_value = self._values()
            highs.setSolution(start)

        abandoned = threading.Event()

        def report(values: Floats) -> None:
            if not abandoned.is_set():
                self._load(values)
                on_solution()

        def interrupt(event: Any) -> None:
            self._search.budget.charge(2e-6 * self._relaxation.num_row_)
            event.interrupt(
                abandoned.is_set() or on_bound(event.data_out.mip_dual_bound * self._unit)
            )

        errors: list[BaseException] = []
        highs.cbMipImprovingSolution += _noting(errors, lambda e: report(e.data_out.mip_solution))
        highs.cbMipInterrupt += _noting(errors, interrupt)

        def run() -> Outcome:
            run_highs(highs)
            if errors:
                raise errors[0]
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                report(highs.getSolution().col_value)
            return self._outcome(highs)

        try:
            return _run_aside(run, self._search)
        finally:
            abandoned.set()

    def retime(self) -> bool:
        """Round the binaries, solve for the rest, and return whether that was possible."""
        highs, binaries = self._new_highs(), self._binaries
        rounded = self._values()[binaries].round()
        highs.changeColsBounds(len(binaries), binaries, rounded, rounded)
        run_highs(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        self._load(highs.getSolution().col_value)
        return True

    def _outcome(self, highs: Any) -> Outcome:
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(True, math.inf)
        is_optimal = status == highspy.HighsModelStatus.kOptimal
        if len(self._binaries) and (is_optimal or status in _STOPPED):
            return Outcome(is_optimal, info.mip_dual_bound * self._unit)
        return Outcome(is_optimal, info.objective_function_value * self._unit if is_optimal else 0)

    def _new_highs(self) -> Any:
        options = OPTIONS | {
            "threads": self._search.options.threads,
            "random_seed": self._search.options.seed % 2**31,
            "time_limit": self._search.budget.seconds_left(),
            "mip_feasibility_tolerance": self._tolerance,
        }
        highs = new_highs(**options)
        highs.passModel(self._relaxation)
        return highs

    def _values(self) -> Floats:
        values: Floats = np.array([column.value for column in self._columns]) - self._origin
        return values

    def _load(self, values: Floats) -> None:
        for column, value in zip(self._columns, (values + self._origin).tolist(), strict=True):
            column.set_value(value, skip_validation=True)


def _noting(errors: list[BaseException], callback: Callable[[Any], None]) -> Callable[[Any], None]:
    """Keep what a callback raises, since HiGHS swallows it and only ends with `kSolveError`."""

    def noted(event: Any) -> None:
        try:
            callback(event)
        except BaseException as error:
            errors.append(error)
            raise

    return noted


def _run_aside(run: Callable[[], Outcome], search: Search) -> Outcome:
    """Run HiGHS in a new thread, and stop waiting for it soon after the search's time is up.

    Some of its steps look at neither the clock nor the callbacks for seconds.
    """
    running = run_aside(run, "highs")
    while not running.done() and search.budget.seconds_left() > 0:
        wait([running], timeout=0.05)
    return running.result() if wait([running], timeout=GRACE_SECONDS).done else Outcome(False, 0.0)


def _linear_programme(compiled: Any, origin: Floats, unit: float) -> Any:
    """Return the compiled model with no integrality, its columns counted from `origin`."""
    matrix = compiled.A.tocsc()
    sense = np.array([row.bound_type for row in compiled.rows])
    limit = np.asarray(compiled.rhs) - matrix @ origin
    # A missing bound is None, which becomes NaN.
    lower, upper = np.array([column.bounds for column in compiled.columns], dtype=float).T
    programme = highspy.HighsLp()
    programme.num_row_, programme.num_col_ = matrix.shape
    programme.col_cost_ = compiled.c.toarray()[0] / unit
    programme.col_lower_ = lower - origin
    programme.col_upper_ = np.where(np.isnan(upper), np.inf, upper - origin)
    programme.row_lower_ = np.where(sense > 0, -np.inf, limit)
    programme.row_upper_ = np.where(sense < 0, np.inf, limit)
    programme.a_matrix_.start_ = matrix.indptr
    programme.a_matrix_.index_ = matrix.indices
    programme.a_matrix_.value_ = matrix.data
    return programme
