"""The default horizon, and a bound on the schedules that it rules out."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import bmat, csr_array

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import Problem
from runway_mip._model.extension.presolve import implied_bounds
from runway_mip._model.extension.rows import COST, START, Extension
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.parameters import MipParameters
from runway_mip._model.scaling import LARGEST_TRUSTED_COEFFICIENT, MARGIN
from runway_mip._model.solvers.choice import solve_programme
from runway_mip._model.solvers.programme import Programme, Request
from runway_mip._problem.tolerances import OPTIMAL_GAP
from runway_mip._reductions.windows import horizon, ideal_starts, lone_costs

# Times the span that the instance alone could need. A flight that late costs more than most rows
# can make a whole schedule cost, which proves the horizon harmless, and M is still modest.
_ROOM = 10
_MOST_WORK = 2.0


def default_horizon(problem: Problem) -> float:
    """Return a whole time that leaves room for most rows."""
    if not problem.size:
        return 0.0
    first, needed = float(ideal_starts(problem).min()), horizon(problem)[1]
    roomy = first + _ROOM * max(needed - first, 10.0)
    return float(math.ceil(roomy))


def within(problem: Problem, last_start: float) -> Problem:
    """Return the problem in which no flight starts later."""
    return problem._replace(latest=np.minimum(problem.latest, last_start))


def firm_rows(problem: Problem, extension: Extension, last_start: float) -> Extension:
    """Return the rows that can be taken at their word past the horizon.

    A big-M is sized for the model's bounds, and so may hold a later flight back by accident. So a
    row is left out if it has an integer, and limits such a flight's start or cost from above.
    """
    columns, matrix, row = extension.columns, extension.matrix, extension.row_of_entry
    may_be_late = np.append(problem.latest > last_start, False)[columns.flight]
    is_held = (may_be_late & np.isin(columns.kind, (START, COST)))[matrix.indices] & (
        matrix.data > 0
    )
    doubtful = np.intersect1d(row[is_held], row[columns.is_integer[matrix.indices]])
    kept = np.setdiff1d(np.arange(len(extension.limit)), doubtful)
    return replace(extension, matrix=matrix[kept], limit=extension.limit[kept])


def bound_beyond(search: ExtendedSearch, unlimited: Problem, last_start: float) -> float:
    """Return a bound on the objective where some flight of `unlimited` starts later.

    It solves the user's rows alone, with no spacing. A binary picks the flight that is so late,
    and raises its start and its cost from their least to those at the horizon.
    """
    extension = firm_rows(unlimited, search.extension, last_start)
    late = np.flatnonzero(unlimited.latest > last_start)
    if not len(late):
        return math.inf
    columns, lone = implied_bounds(unlimited, extension), lone_costs(unlimited)
    if np.any(columns.lower > columns.upper):
        columns = columns._replace(upper=np.maximum(columns.lower, columns.upper))
    least_late = unlimited._replace(release=np.maximum(unlimited.release, last_start))
    # Less than the true rise is still true, and keeps the numbers in range.
    dearer = np.minimum(flight_costs(unlimited, ideal_starts(least_late)) - lone, 1e6)
    later = np.minimum(least_late.release - unlimited.release, 1e6)
    lifted = np.flatnonzero(np.isin(columns.kind, (START, COST)) & np.isin(columns.flight, late))
    flight, is_start = columns.flight[lifted], columns.kind[lifted] == START
    rows, picks = np.arange(len(lifted)), np.searchsorted(late, flight)
    own = csr_array((-np.ones(len(rows)), (rows, lifted)), shape=(len(rows), len(columns.kind)))
    rise = np.where(is_start, later[flight], dearer[flight])
    pick = csr_array((rise, (rows, picks)), shape=(len(rows), len(late)))
    matrix = bmat([[extension.matrix, None], [own, pick], [None, -np.ones((1, len(late)))]])
    limit = [*extension.limit, *-np.where(is_start, unlimited.release[flight], lone[flight]), -1]
    cost = np.append(columns.objective, (dearer * extension.counted)[late])
    if np.abs([*matrix.data, *cost]).max() > LARGEST_TRUSTED_COEFFICIENT:
        return -math.inf
    programme = Programme(
        cost=cost,
        offset=float(lone[extension.counted].sum() + extension.constant),
        lower=np.append(columns.lower, np.zeros(len(late))),
        upper=np.append(columns.upper, np.ones(len(late))),
        is_integer=np.append(columns.is_integer, np.ones(len(late), dtype=bool)),
        matrix=csr_array(matrix),
        row_lower=np.full(len(limit), -np.inf),
        row_upper=np.array(limit, dtype=np.float64),
    )
    budget = search.budget.share(_MOST_WORK)

    def is_enough(bound: float) -> bool:
        return _less_margin(bound) > search.cost or budget.is_spent()

    request = Request(
        parameters=MipParameters(), options=search.options, budget=budget, on_bound=is_enough
    )
    return _less_margin(solve_programme(programme, request).bound)


def _less_margin(bound: float) -> float:
    return bound - MARGIN - OPTIMAL_GAP * abs(bound) if math.isfinite(bound) else bound
