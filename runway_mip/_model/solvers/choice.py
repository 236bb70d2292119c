"""Runs the solver that the parameters name."""

import re
from pathlib import Path

import numpy as np

from runway_mip._model.parameters import MipParameters
from runway_mip._model.solvers.programme import Outcome, Programme, Request
from runway_mip._problem.errors import InputError, shown
from runway_mip._progress.options import Options

# With these a solver calls a model infeasible or solved on the user's word. Their values would be
# wrong besides, since each model is a scaled part of the whole.
_ON_THE_OBJECTIVE = re.compile(r"^cuto|cutoff$|^inc(rement)?$|objective_bound|objlimit", re.I)


def solve_programme(programme: Programme, request: Request) -> Outcome:
    """Solve it with the chosen solver. Only another than HiGHS loads Pyomo's interfaces."""
    if request.parameters.solver == "highs":
        from runway_mip._model.solvers.highs import solve
    else:
        from runway_mip._model.solvers.others import solve
    return solve(programme, request)


def prepare_solver(parameters: MipParameters, options: Options) -> None:
    """Refuse a missing solver or a bad option, even if no model will be needed; begin the log."""
    for name in filter(_ON_THE_OBJECTIVE.search, parameters.options):
        raise InputError(f"the option {shown(name)} would void the proof: add a row instead")
    if parameters.solver != "highs" or parameters.solver_options:
        from scipy.sparse import csr_array

        one, request = np.ones(1), Request(parameters=parameters, options=Options())
        tiny = Programme(one, 0.0, 0 * one, 3 * one, one > 0, csr_array([[2.0]]), one, np.inf * one)
        if failure := solve_programme(tiny, request).failure:
            raise InputError(failure)
    if options.solver_log is not None:
        try:
            Path(options.solver_log).write_bytes(b"")
        except OSError as error:
            raise InputError(
                f"cannot write {shown(options.solver_log)}: {error.strerror}"
            ) from None
