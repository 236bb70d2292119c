"""HiGHS, through highspy.

Pyomo's own interfaces to it pass on neither solutions nor bounds during a solve, cannot interrupt
one, and take over standard output.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

import highspy
import numpy as np

from runway_mip._arrays.highs import new_highs, run_highs
from runway_mip._arrays.problem import Floats
from runway_mip._model.solvers.programme import GAP, UNBOUNDED, Outcome, Programme, Request
from runway_mip._problem.errors import InputError, shown
from runway_mip._work import rates
from runway_mip._work.budget import Budget
from runway_mip._work.threads import run_aside

OPTIONS: dict[str, Any] = {
    "mip_rel_gap": GAP,
    "mip_abs_gap": 0.0,
    # Presolve has called feasible models infeasible, which with a warm start reads as a proof
    # that the start is optimal. Narrowing and dominance leave it little to find.
    "presolve": "off",
    # These slow the proof, and cannot be interrupted.
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
}
# These solve smaller MIPs, which only slows the proof when the start is good.
_HEURISTICS = [f"mip_heuristic_run_{name}" for name in ("rens", "rins", "root_reduced_cost")]
GRACE_SECONDS = 0.5
_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)


def solve(programme: Programme, request: Request) -> Outcome:
    """Solve on one core, and charge the budget by what the callbacks count."""
    highs, integers = _configured(request), np.flatnonzero(programme.is_integer)
    _pass_relaxation(highs, programme)
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    if request.start is not None:
        start = highspy.HighsSolution()
        start.col_value = request.start
        highs.setSolution(start)

    abandoned, nodes = threading.Event(), [0]

    def report(values: Floats) -> None:
        if not abandoned.is_set():
            request.on_solution(np.array(values))

    def interrupt(event: Any) -> None:
        if abandoned.is_set():
            event.interrupt(True)
            return
        new, nodes[0] = event.data_out.mip_node_count - nodes[0], event.data_out.mip_node_count
        rate = rates.CUT_ENTRY if request.has_slow_nodes or not nodes[0] else rates.MIP_ENTRY
        request.budget.charge(rate * programme.matrix.nnz * (1 + max(0, new)))
        event.interrupt(request.on_bound(event.data_out.mip_dual_bound))

    errors: list[BaseException] = []
    highs.cbMipImprovingSolution += _noting(errors, lambda e: report(e.data_out.mip_solution))
    highs.cbMipInterrupt += _noting(errors, interrupt)

    def run() -> Outcome:
        run_highs(highs)
        if errors:
            raise errors[0]
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            report(highs.getSolution().col_value)
        return _outcome(highs, has_integers=len(integers) > 0)

    try:
        return _run_aside(run, request.budget) or Outcome()
    finally:
        abandoned.set()


def solve_relaxation(programme: Programme, budget: Budget) -> tuple[float, Floats] | None:
    """Return the least value and its solution if no column were integer, or None if none."""
    highs = new_highs(time_limit=budget.seconds_left() + GRACE_SECONDS, presolve="off")
    _pass_relaxation(highs, programme)
    if (work := _run_aside(lambda: run_highs(highs), budget)) is None:
        return None
    budget.charge(work)
    if highs.getModelStatus() != _STATUS.kOptimal:
        return None
    return highs.getInfo().objective_function_value, np.array(highs.getSolution().col_value)


def _configured(request: Request) -> Any:
    options = OPTIONS | {
        **dict.fromkeys(_HEURISTICS, not request.has_good_start),
        "random_seed": request.options.seed % 2**31,
        "time_limit": request.budget.seconds_left(),
        "mip_feasibility_tolerance": request.tolerance,
    }
    highs = new_highs(**options)
    for name, value in request.parameters.options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f"highs rejects the option {shown(f'{name}={value}')}")
    if (log := request.options.solver_log) is not None:
        for name, setting in ("log_to_console", False), ("output_flag", True), ("log_file", log):
            if highs.setOptionValue(name, setting) != highspy.HighsStatus.kOk:
                raise InputError(f"highs cannot write its log to {shown(log)}")
    return highs


def _pass_relaxation(highs: Any, programme: Programme) -> None:
    matrix, model = programme.matrix.tocsc(), highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.offset_ = programme.cost, programme.offset
    model.col_lower_, model.col_upper_ = programme.lower, programme.upper
    model.row_lower_, model.row_upper_ = programme.row_lower, programme.row_upper
    model.a_matrix_.start_ = matrix.indptr
    model.a_matrix_.index_ = matrix.indices
    model.a_matrix_.value_ = matrix.data
    highs.passModel(model)


def _outcome(highs: Any, *, has_integers: bool) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(0, info.mip_node_count)
    if status == _STATUS.kInfeasible:
        return Outcome(True, math.inf, nodes)
    if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
        return UNBOUNDED
    is_optimal = status == _STATUS.kOptimal
    if has_integers and (is_optimal or status in _STOPPED):
        return Outcome(is_optimal, info.mip_dual_bound, nodes)
    return Outcome(True, info.objective_function_value) if is_optimal else Outcome()


def _noting(errors: list[BaseException], callback: Callable[[Any], None]) -> Callable[[Any], None]:
    """Keep what a callback raises, since HiGHS swallows it and only ends with `kSolveError`."""

    def noted(event: Any) -> None:
        try:
            callback(event)
        except BaseException as error:
            errors.append(error)
            raise

    return noted


def _run_aside(run: Callable[[], Any], budget: Budget) -> Any:
    """Run HiGHS in a new thread, and return None if it outlasts the time or Ctrl-C.

    Some of its steps look at neither the clock nor the callbacks for seconds.
    """
    running = run_aside(run, "highs")
    while not running.done() and budget.seconds_left() > 0:
        wait([running], timeout=0.05)
    return running.result() if wait([running], timeout=GRACE_SECONDS).done else None
