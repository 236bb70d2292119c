"""Any other solver, through Pyomo's new interfaces or else its older ones.

None of them tells its progress or its work. So a turn's work becomes a time limit, its seconds are
charged, and only its last solution and bound are seen.
"""

import io
import logging
import math
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.opt import OptSolver

from runway_mip._model.solvers.programme import GAP, UNBOUNDED, Outcome, Programme, Request
from runway_mip._model.variables import Model
from runway_mip._problem.errors import InputError, shown

# The older interfaces have no common name for a gap or a tolerance. CBC's gap is 0 already.
_GAP = {"glpk": "mipgap", "cplex": "mipgap", "gurobi": "MIPGap"}
_TOLERANCE = {"cbc": "integerTolerance", "gurobi": "IntFeasTol", "scip": "numerics/feastol"}
# CBC and GLPK go on after an option that they cannot read.
_COMPLAINT = re.compile(
    r"^.*(No match for|is not valid|is illegal|valid range is|Possible options for|"
    r"Invalid option|No parameters matching|Unknown parameter).*$",
    re.MULTILINE,
)
# The older interfaces read an unfinished solve's bound from a log, where it has six digits.
_LOG_DIGIT = 1e-5
# Some take whole seconds only, and 0 for no limit.
_LEAST_SECONDS = 1


@cache
def find_interface(name: str) -> tuple[Any, str]:
    """Return the factory that makes the solver, and its name there."""
    with _quiet_pyomo():
        for known in (name, f"{name}_direct"):
            solver = SolverFactory(known) if known in SolverFactory else None
            if solver is not None and "rel_gap" in solver.config and solver.available():
                return SolverFactory, known
        for known in (name, f"{name}_direct"):
            with suppress(Exception):
                if known in pyo.SolverFactory and _takes_integers(pyo.SolverFactory(known)):
                    return pyo.SolverFactory, known
    if any(known in pyo.SolverFactory for known in (name, f"{name}_direct")):
        raise InputError(f"the solver {shown(name)} is not installed, or solves no MIP")
    raise InputError(f"unknown solver {shown(name)}: try highs, cbc, scip, gurobi, cplex or glpk")


def solve(programme: Programme, request: Request) -> Outcome:
    """Solve for as many seconds as the budget has work."""
    name, budget = request.parameters.solver, request.budget
    factory, known = find_interface(name)
    began, model = time.monotonic(), _as_model(programme, request)
    seconds = min(max(budget.work_left(), _LEAST_SECONDS), budget.seconds_left())
    run = _run_new if factory is SolverFactory else _run_older
    log, outcome, has_solution = io.StringIO(), Outcome(), False
    try:
        with _quiet_pyomo(), _raising_on_interrupt(request):
            outcome, has_solution = run(factory(known), model, request, seconds, log)
    except (_Cancelled, subprocess.TimeoutExpired):
        pass
    except Exception as error:
        given = ", ".join(request.parameters.solver_options)
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        what = f"fails with the options {shown(given)}" if given else "fails"
        outcome = Outcome(failure=f"{name} {what}: {cause}")
    finally:
        if request.options.solver_log is not None:
            with Path(request.options.solver_log).open("a", encoding="utf-8") as file:
                file.write(log.getvalue())
    if request.parameters.options and (complaint := _COMPLAINT.search(log.getvalue())):
        raise InputError(f"{name} rejects an option: {complaint[0].strip()}")
    took = time.monotonic() - began
    budget.charge(took)
    if has_solution:
        request.on_solution(np.array([column.value or 0.0 for column in model.x.values()]))
    # CBC calls a model infeasible if its time ends while it preprocesses.
    return (
        Outcome(nodes=outcome.nodes) if outcome.bound == math.inf and took >= seconds else outcome
    )


def _run_new(
    solver: Any, model: Model, request: Request, seconds: float, log: io.StringIO
) -> tuple[Outcome, bool]:
    has_start = request.start is not None
    starts = ("warmstart_discrete_vars", "warmstart")
    results = solver.solve(
        model,
        time_limit=seconds if math.isfinite(seconds) else None,
        threads=request.options.threads,
        rel_gap=GAP,
        abs_gap=0.0,
        solver_options=_options(request),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        **{name: has_start for name in starts if name in solver.config},
    )
    log.write(results.solver_log or "")
    ending, extra = results.termination_condition, results.extra_info
    nodes = int(next((extra[key] for key in ("NNodes", "NodeCount") if key in extra), 0))
    if ending == TerminationCondition.interrupted:
        # The solver has caught Ctrl-C itself.
        request.options.cancelled.set()
    if ending == TerminationCondition.provenInfeasible:
        return Outcome(True, math.inf, nodes), False
    if ending in (TerminationCondition.unbounded, TerminationCondition.infeasibleOrUnbounded):
        # Costs are never negative, so only an objective of the user's can be unbounded.
        return UNBOUNDED if model.may_be_unbounded else Outcome(True, math.inf, nodes), False
    has_solution = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if has_solution:
        results.solution_loader.load_vars()
    finished = ending == TerminationCondition.convergenceCriteriaSatisfied
    bound = None if ending == TerminationCondition.error else results.objective_bound
    return Outcome(finished, _finite(bound), nodes), has_solution


def _run_older(
    solver: Any, model: Model, request: Request, seconds: float, log: io.StringIO
) -> tuple[Outcome, bool]:
    gap = _GAP.get(_family(request))
    settings: dict[str, Any] = {"options": ({gap: GAP} if gap else {}) | _options(request)}
    if math.isfinite(seconds):
        is_whole = _family(request) != "cbc"
        settings["timelimit"] = math.ceil(seconds) if is_whole else max(seconds, 0.01)
    if request.start is not None and getattr(solver, "warm_start_capable", bool)():
        settings["warmstart"] = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solver.log")
        if isinstance(solver, OptSolver):
            settings["logfile"] = str(path)
        results = solver.solve(model, load_solutions=False, **settings)
        log.write(path.read_text(errors="replace") if path.exists() else "")
    ending, endings = results.solver.termination_condition, pyo.TerminationCondition
    counted = results.solver.statistics.branch_and_bound.number_of_created_subproblems
    nodes = int(counted) if isinstance(counted, int | str) else 0
    if ending == endings.userInterrupt:
        request.options.cancelled.set()
    if ending == endings.infeasible:
        return Outcome(True, math.inf, nodes), False
    if ending in (endings.unbounded, endings.infeasibleOrUnbounded):
        return UNBOUNDED if model.may_be_unbounded else Outcome(True, math.inf, nodes), False
    has_solution = len(results.solution) > 0 and ending != endings.intermediateNonInteger
    if has_solution:
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results, default_variable_value=0.0)
    finished, bound = ending == endings.optimal, _finite(results.problem.lower_bound)
    return Outcome(
        finished, bound if finished else bound - _LOG_DIGIT * abs(bound), nodes
    ), has_solution


def _options(request: Request) -> dict[str, object]:
    """Return ours and then the user's, whose values the solvers want as numbers."""
    family = _family(request)
    options: dict[str, object] = {}
    if family in _TOLERANCE:
        options[_TOLERANCE[family]] = request.tolerance
    if family == "cbc":
        # As with HiGHS, narrowing leaves it little to find. It has crashed on tiny models.
        options["preprocess"] = "off"
    if family == "scip":
        # It holds the interpreter's lock, so a log that filled Pyomo's pipe would never be read.
        has_log = request.options.solver_log is not None
        options |= {"display/freq": -1} if has_log else {"display/verblevel": 0}
    return options | {name: _typed(text) for name, text in request.parameters.options.items()}


def _typed(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _family(request: Request) -> str:
    return request.parameters.solver.removeprefix("appsi_").partition("_")[0]


def _finite(bound: object) -> float:
    return float(bound) if isinstance(bound, int | float) and abs(bound) < 1e20 else -math.inf


def _takes_integers(solver: Any) -> bool:
    has_capability = getattr(solver, "has_capability", lambda _: True)
    return bool(solver.available(exception_flag=False) and has_capability("integer"))


def _as_model(programme: Programme, request: Request) -> Model:
    """Return the programme in Pyomo again, so that every solver sees the same scaled numbers."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(programme.cost)))
    columns = list(model.x.values())
    for place, column in enumerate(columns):
        bounds = programme.lower.item(place), programme.upper.item(place)
        if programme.is_integer[place]:
            column.domain = pyo.Binary if 0 <= bounds[0] <= bounds[1] <= 1 else pyo.Integers
        column.bounds = bounds
        if request.start is not None:
            column.set_value(request.start.item(place), skip_validation=True)

    def linear(factors: Any, places: Any) -> Any:
        terms = zip(factors.tolist(), places.tolist(), strict=True)
        return LinearExpression([MonomialTermExpression((a, columns[j])) for a, j in terms])

    priced = np.flatnonzero(programme.cost) if programme.cost.any() else np.zeros(1, dtype=int)
    model.objective = pyo.Objective(expr=linear(programme.cost[priced], priced) + programme.offset)
    ends = np.where(programme.cost > 0, programme.lower, programme.upper)
    model.may_be_unbounded = bool(np.isinf(ends[programme.cost != 0]).any())
    model.rows, matrix = pyo.ConstraintList(), programme.matrix.tocsr()
    limits = zip(programme.row_lower.tolist(), programme.row_upper.tolist(), strict=True)
    for (first, end), (lower, upper) in zip(pairwise(matrix.indptr), limits, strict=True):
        body = linear(matrix.data[first:end], matrix.indices[first:end])
        is_upper = math.isfinite(upper)
        model.rows.add(
            body == upper if lower == upper else body <= upper if is_upper else body >= lower
        )
    return model


class _Cancelled(BaseException):
    """Ends Pyomo's wait for another process, which `subprocess` then kills."""


@contextmanager
def _raising_on_interrupt(request: Request) -> Iterator[None]:
    """Leave the solver as soon as Ctrl-C has cancelled the run."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return

    def leave(number: int, frame: Any) -> None:
        handler(number, frame)
        if request.options.cancelled.is_set():
            raise _Cancelled

    signal.signal(signal.SIGINT, leave)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is leave:
            signal.signal(signal.SIGINT, handler)


@contextmanager
def _quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output, which belongs to the result."""
    log = logging.getLogger("pyomo")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        log.setLevel(level)
