"""Writes the tightened model, which keeps an optimum but not every schedule."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from runway_mip._arrays.problem import Problem
from runway_mip._model.build import build_model
from runway_mip._model.files import write_file, write_start
from runway_mip._model.formulation import Formulation, formulate, refuse_too_many
from runway_mip._model.parameters import MipParameters
from runway_mip._model.warm_start import set_plan
from runway_mip._problem.errors import InputError
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip_heuristics.local_search.tabu import tabu_search

MOST_ROWS = 1_000_000
# Counted, not timed, so that an instance always gives the same file.
TABU_ITERATIONS = 200
# Rates outside this range meet solvers' absolute tolerances, so costs are then scaled.
PLAIN_RATES = (1e-2, 1e5)
NO_START = "the short search found no schedule to write as a start: leave out --start"


def write_model(
    problem: Problem,
    flight_ids: Sequence[str],
    path: str | Path,
    *,
    textbook: bool = False,
    origin: str = "0",
    start_path: str | Path | None = None,
) -> None:
    """Write a model whose optimum is the problem's, as LP or MPS by the path's suffix.

    The `textbook` one has no aid, but still numbers alike runways and has the least horizon.
    """
    refuse_too_many(problem.size)
    search = Search(problem, Options(iterations=TABU_ITERATIONS))
    if problem.size and not textbook:
        search.offer(tabu_search(problem, search.control(), None))
    form = formulate(problem, search.cost, MipParameters().plain() if textbook else MipParameters())
    refuse_too_large(form)
    rate = form.steepest_rate
    if rate > 0 and not PLAIN_RATES[0] <= rate <= PLAIN_RATES[1]:
        form = replace(form, unit=2.0 ** math.floor(math.log2(rate)))
    model = build_model(form)
    notes = [
        "This model is tightened: it holds an optimal schedule, but not every schedule.",
        "Rows must not be added to it, nor its bounds or objective changed. For that, use "
        "export --textbook.",
        *time_notes(origin, float(form.problem.latest.max(initial=0.0))),
    ]
    if start_path is not None and search.plan is not None:
        set_plan(model, form, search.plan)
    elif start_path is not None and problem.size:
        raise InputError(NO_START)
    variables = write_file(model, flight_ids, path, notes)
    if start_path is not None:
        write_start(model, variables, start_path)


def time_notes(origin: str, horizon: float) -> list[str]:
    """Return what any file's header says of its times."""
    return [
        f"Time origin: starts count from {origin}.",
        f"Horizon: no start is later than {horizon:.15g}, counted from there.",
    ]


def refuse_too_large(form: Formulation) -> None:
    """Raise if the model has too many rows for a file."""
    if form.rows > MOST_ROWS:
        raise InputError(
            f"a model of about {form.rows:,} rows is too large: the limit is {MOST_ROWS:,}"
        )
