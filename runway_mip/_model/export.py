"""Writes the model as an LP or MPS file that any MIP solver can read."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from runway_mip._arrays.problem import Problem
from runway_mip._model.formulation import Formulation, formulate, refuse_too_many
from runway_mip._model.parameters import MipParameters
from runway_mip._problem.errors import InputError, shown
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip_heuristics.local_search.tabu import tabu_search

MOST_ROWS = 1_000_000
# Counted, not timed, so that an instance always gives the same file.
TABU_ITERATIONS = 200
LONGEST_ID = 32
# Rates outside this range meet solvers' absolute tolerances, so costs are then scaled.
PLAIN_RATES = (1e-2, 1e5)


def write_model(
    problem: Problem, flight_ids: Sequence[str], path: str | Path, *, textbook: bool = False
) -> None:
    """Write a model whose optimum is the problem's, as LP or MPS by the path's suffix."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"a model is written as .lp or .mps, not as {shown(suffix)}")
    form = _formulation(problem, textbook)
    # Pyomo takes a second to load, and only `environ` registers its writers.
    import pyomo.environ  # noqa: F401
    from pyomo.opt import WriterFactory

    from runway_mip._model.build import build_model

    names = safe_names(flight_ids)

    def label(component: Any) -> str:
        index = component.index()
        parts = () if index is None else index if isinstance(index, tuple) else (index,)
        words = [names[part] if isinstance(part, int) else part for part in parts]
        return ".".join([component.parent_component().local_name, *words])

    options: dict[str, Any] = {"labeler": label}
    if suffix == ".mps":
        # Minimising is the default, and some readers do not know the section that says so.
        options["skip_objective_sense"] = True
    write = WriterFactory(suffix[1:])
    write(build_model(form), str(path), lambda capability: True, options)


def safe_names(flight_ids: Sequence[str]) -> list[str]:
    """Return each id in ASCII letters, digits and `_`, numbered where two would be the same."""
    unaccented = (
        unicodedata.normalize("NFKD", text).encode("ascii", "ignore") for text in flight_ids
    )
    plain = [re.sub(r"[\W_]+", "_", text.decode()) for text in unaccented]
    plain = [name[:LONGEST_ID].strip("_") or "flight" for name in plain]
    uses = Counter(name.lower() for name in plain)
    # No plain name holds two underscores together, so a numbered one cannot clash with it.
    return [
        name if uses[name.lower()] == 1 else f"{name}__{number}"
        for number, name in enumerate(plain, start=1)
    ]


def _formulation(problem: Problem, textbook: bool) -> Formulation:
    refuse_too_many(problem.size)
    search = Search(problem, Options(iterations=TABU_ITERATIONS))
    if problem.size and not textbook:
        search.offer(tabu_search(problem, search.control(), None))
    form = formulate(problem, search.cost, MipParameters().plain() if textbook else MipParameters())
    if form.rows > MOST_ROWS:
        raise InputError(
            f"a model of about {form.rows:,} rows is too large: the limit is {MOST_ROWS:,}"
        )
    rate = form.steepest_rate
    if rate == 0 or PLAIN_RATES[0] <= rate <= PLAIN_RATES[1]:
        return form
    return replace(form, unit=2.0 ** math.floor(math.log2(rate)))
