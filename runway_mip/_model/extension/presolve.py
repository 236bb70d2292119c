"""Bound propagation and coefficient tightening of a user's rows (Savelsbergh, 1994).

Each only says again what the rows imply, so no schedule that keeps them is lost.
"""

import math
from dataclasses import replace

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import Floats, Ints, Problem, spacings
from runway_mip._model.extension.rows import COST, LEADS, START, USES, Columns, Extension
from runway_mip._problem.tolerances import CLOSED_GAP, ROUNDING, SAME_COST, TOLERANCE
from runway_mip._reductions.windows import affordable, lone_costs

# A circle of rows could creep on for ever. The solver finds what is left.
_MOST_PASSES = 10
# A smaller coefficient would be lost in the tolerances.
_LEAST_M = 1e-3


def bounded(problem: Problem, extension: Extension) -> Extension:
    """Return the extension with the bounds that the problem sets on our variables."""
    columns = extension.columns
    kind, flight, other = columns[:3]
    lower, upper = columns.lower.copy(), columns.upper.copy()
    has_end = np.isfinite(problem.latest)
    at_end = flight_costs(problem, np.where(has_end, problem.latest, problem.release))
    # A cost never rises towards the window, so it is dearest at a limit.
    dearest = np.maximum(flight_costs(problem, problem.release), np.where(has_end, at_end, np.inf))
    for own, least, most in (
        (START, problem.release, problem.latest),
        (COST, lone_costs(problem), dearest),
    ):
        lower[kind == own], upper[kind == own] = (
            least[flight[kind == own]],
            most[flight[kind == own]],
        )
    allowed = problem.allowed[flight[kind == USES]]
    may_use = allowed[np.arange(len(allowed)), other[kind == USES]]
    lower[kind == USES], upper[kind == USES] = may_use & (allowed.sum(axis=1) == 1), may_use
    one, follower = flight[kind == LEADS], other[kind == LEADS]
    may_share = (problem.allowed[one] & problem.allowed[follower]).any(axis=1)
    soonest = problem.release[one] + spacings(problem, one, follower)
    upper[kind == LEADS] *= may_share & (soonest <= problem.latest[follower] + 3 * TOLERANCE)
    return replace(extension, columns=columns._replace(lower=lower, upper=upper))


def limited(problem: Problem, columns: Columns) -> Problem:
    """Return the problem within the bounds of the columns."""
    kind, flight, other = columns[:3]
    release, latest, allowed = problem.release.copy(), problem.latest.copy(), problem.allowed.copy()
    release[flight[kind == START]] = columns.lower[kind == START]
    latest[flight[kind == START]] = columns.upper[kind == START]
    for column in np.flatnonzero((kind == USES) & (columns.lower >= columns.upper)):
        is_named = np.arange(problem.runways) == other[column]
        allowed[flight[column]] &= is_named if columns.lower[column] > 0 else ~is_named
    problem = problem._replace(release=release, latest=latest, allowed=allowed)
    allowance = np.full(problem.size, np.inf)
    allowance[flight[kind == COST]] = columns.upper[kind == COST] * (1 + SAME_COST)
    return affordable(problem, allowance)


def implied_bounds(problem: Problem, extension: Extension, cost_limit: float = math.inf) -> Columns:
    """Return the columns with the bounds that the rows imply. They cross if nothing is left."""
    columns = bounded(problem, extension).columns
    row, column, factor = extension.row_of_entry, extension.matrix.indices, extension.matrix.data
    limit = extension.limit
    if math.isfinite(cost_limit):
        priced = np.flatnonzero(columns.objective)
        row, column = np.append(row, np.full(len(priced), len(limit))), np.append(column, priced)
        factor = np.append(factor, columns.objective[priced])
        spent = lone_costs(problem)[extension.counted].sum() + extension.constant
        limit = np.append(limit, cost_limit + CLOSED_GAP * abs(cost_limit) + ROUNDING - spent)
    lower, upper = columns.lower.copy(), columns.upper.copy()
    for _ in range(_MOST_PASSES):
        before = lower.copy(), upper.copy()
        least = factor * np.where(factor > 0, lower[column], upper[column])
        is_endless = np.isinf(least)
        least[is_endless] = 0.0
        endless, total, size = (_by_row(row, x, limit) for x in (is_endless, least, np.abs(least)))
        reach = (limit[row] - (total[row] - least)) / factor
        # Taking one term out of a sum leaves its rounding behind.
        is_precise = 4 * np.spacing(size + np.abs(limit))[row] <= ROUNDING * np.abs(factor)
        holds = (endless[row] == is_endless) & (is_precise | (np.bincount(row)[row] == 1))
        np.minimum.at(upper, column[holds & (factor > 0)], reach[holds & (factor > 0)])
        np.maximum.at(lower, column[holds & (factor < 0)], reach[holds & (factor < 0)])
        lower[columns.is_integer] = np.ceil(lower[columns.is_integer] - TOLERANCE)
        upper[columns.is_integer] = np.floor(upper[columns.is_integer] + TOLERANCE)
        if np.any(lower > upper) or np.array_equal(before, (lower, upper)):
            break
    return columns._replace(lower=lower, upper=upper)


def least_objective(columns: Columns) -> float:
    """Return the least that the columns add to the objective, by their bounds alone."""
    priced = columns.select(np.flatnonzero(columns.objective))
    return float(priced.objective @ np.where(priced.objective > 0, priced.lower, priced.upper))


def tightened(problem: Problem, extension: Extension, lag: Floats) -> Extension:
    """Return the rows with each big-M as small as the limits allow, and without idle ones.

    Where a row can be broken by at most `excess`, a binary need switch off no more than that.
    `lag[i, j]` is the least that j can start after i in the model.
    """
    extension = bounded(problem, extension)
    columns, matrix, row = extension.columns, extension.matrix.copy(), extension.row_of_entry
    orders = np.flatnonzero(columns.kind == LEADS)
    one, other = columns.flight[orders], columns.other[orders]
    columns.upper[orders] *= spacings(problem, one, other) <= 3 * TOLERANCE - lag[other, one]
    lower, upper, factor = columns.lower[matrix.indices], columns.upper[matrix.indices], matrix.data
    most = factor * np.where(factor > 0, upper, lower)
    excess = _by_row(row, most, extension.limit) - extension.limit
    is_binary = columns.is_integer[matrix.indices] & (lower == 0) & (upper == 1)
    # A sum with a huge M has lost its last digits.
    size = _by_row(row, np.abs(np.nan_to_num(most, posinf=0.0)), extension.limit)
    excess += 4 * np.spacing(size + np.abs(extension.limit)) * (size > 1e6)
    enough = np.maximum(excess[row], _LEAST_M)
    cut = np.where(is_binary, np.maximum(np.abs(factor) - enough, 0.0), 0.0)
    limit = extension.limit - _by_row(row, cut * (factor > 0), extension.limit)
    matrix.data = factor - np.sign(factor) * cut
    kept = np.flatnonzero(excess > 0)
    return replace(extension, matrix=matrix[kept], limit=limit[kept])


def _by_row(row: Ints, terms: Floats, limit: Floats) -> Floats:
    return np.bincount(row, terms, minlength=len(limit)).astype(np.float64)
