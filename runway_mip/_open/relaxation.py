"""A plain problem that holds every schedule of an extended one, for `exact` to solve."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from runway_mip._arrays.problem import Floats, Ints, Plan, Problem, spacings
from runway_mip._model.extension.presolve import implied_bounds, limited, tightened
from runway_mip._model.extension.rows import (
    COST,
    LEADS,
    OWN,
    START,
    USES,
    Columns,
    Extension,
    weighted,
)
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._progress.search import Search


class Tools(NamedTuple):
    """What a search over relaxations works with.

    `method` solves plain problems, `repair` looks near a plan for one that keeps the rows, and
    `guide` is a good plan that may break them.
    """

    search: ExtendedSearch
    method: Callable[[Search], None]
    repair: Callable[[Plan], None]
    guide: Plan | None


def with_counted_costs(
    problem: Problem, extension: Extension, origin: float
) -> tuple[Problem, Extension]:
    """Move each flight's weight in the objective into its rates, and count time from the origin.

    The objective is then the problem's own, but for the terms that are no such weight.
    """
    columns = extension.columns
    is_cost, is_read = columns.kind == COST, np.zeros(len(columns.kind), dtype=bool)
    is_read[extension.matrix.indices] = True
    # A cost that a row reads must keep its size, and one that is maximised is no cost.
    stays = is_cost & ((columns.objective < 0) | (is_read & (columns.objective == 0)))
    scale = np.where(is_cost & (columns.objective > 0), columns.objective, 1.0)
    weights, counted = np.zeros(problem.size), np.ones(problem.size, dtype=bool)
    weights[columns.flight[is_cost]] = np.where(stays, 1.0, columns.objective)[is_cost]
    counted[columns.flight[stays]] = False
    moved = columns._replace(objective=np.where(is_cost & ~stays, 0.0, columns.objective))
    extension = replace(extension, columns=moved, counted=counted)
    return weighted(problem, weights), extension.rescaled(
        origin * (columns.kind == START), 1 / scale
    )


def relaxation(problem: Problem, extension: Extension) -> Problem | None:
    """Return the problem with the limits, rights and precedences that the rows imply.

    Returns None if those alone leave no schedule.
    """
    columns = implied_bounds(problem, extension)
    if np.any(columns.lower > columns.upper + TOLERANCE):
        return None
    problem = limited(problem, columns)
    if not problem.allowed.any(axis=1).all():
        return None
    arcs = [(problem.arc_before, problem.arc_after, problem.arc_gap), _arcs(extension)]
    orders = columns.select(np.flatnonzero(columns.kind == LEADS))
    one, other = orders.flight, orders.other
    must_share = (problem.allowed[one] | problem.allowed[other]).sum(axis=1) == 1
    for leader, follower, is_known in (
        (one, other, orders.lower > 0),
        (other, one, must_share & (orders.upper < 1)),
    ):
        arcs.append(
            (leader[is_known], follower[is_known], spacings(problem, leader, follower)[is_known])
        )
    return _with_precedences(problem, *map(np.concatenate, zip(*arcs, strict=True)))


def without_idle_rows(problem: Problem, extension: Extension, implied: Columns) -> Extension:
    """Return the extension without the rows that no schedule of its relaxation could break.

    Those would tie blocks for nothing. The user's own variables get their implied bounds, which
    the dropped rows may have set.
    """
    columns, is_own = extension.columns, extension.columns.kind == OWN
    lower = np.where(is_own, implied.lower, columns.lower)
    upper = np.where(is_own, np.maximum(implied.lower, implied.upper), columns.upper)
    columns = columns._replace(lower=lower, upper=upper)
    lag = problem.release - problem.latest[:, None]
    return replace(tightened(problem, replace(extension, columns=columns), lag), columns=columns)


def is_absorbed(extension: Extension) -> bool:
    """Return whether the relaxation says all that the extension does, but for cycles."""
    matrix, kind = extension.matrix, extension.columns.kind
    singles = kind[matrix.indices[matrix.indptr[:-1][np.diff(matrix.indptr) == 1]]]
    count = np.isin(singles, (START, USES)).sum() + len(_arcs(extension)[0])
    return bool(extension.is_plain and count == len(extension.limit))


def _arcs(extension: Extension) -> tuple[Ints, Ints, Floats]:
    """Return the rows that say `start[after] >= start[before] + gap`, with no negative gap."""
    (plus, minus, limit), (kind, flight, *_) = differences(extension), extension.columns
    is_arc = (kind[plus] == START) & (kind[minus] == START) & (limit <= 0)
    return flight[plus[is_arc]], flight[minus[is_arc]], -limit[is_arc]


def differences(extension: Extension) -> tuple[Ints, Ints, Floats]:
    """Return the rows that say `x[plus] - x[minus] <= limit`, as those three."""
    matrix = extension.matrix
    rows = np.flatnonzero(np.diff(matrix.indptr) == 2)
    entries = matrix.indptr[rows, None] + np.arange(2)
    entries = np.take_along_axis(entries, np.argsort(-matrix.data[entries], axis=1), axis=1)
    factor, opposite = matrix.data[entries].T
    plus, minus = matrix.indices[entries[factor == -opposite]].T
    return plus, minus, (extension.limit[rows] / factor)[factor == -opposite]


def _with_precedences(problem: Problem, before: Ints, after: Ints, gap: Floats) -> Problem | None:
    """Return the problem with these arcs, of which the first are its own, or None if they clash.

    No gap is negative, so a cycle asks that all its flights start together. With a gap on it they
    cannot. Without one its new arcs are left out, as a relaxation may.
    """
    graph = csr_array((np.ones(len(gap)), (before, after)), shape=(problem.size,) * 2)
    cycle = connected_components(graph, connection="strong")[1] if len(gap) else before
    is_on_a_cycle = cycle[before] == cycle[after]
    if np.any(gap[is_on_a_cycle] > TOLERANCE * problem.size):
        return None
    kept = np.flatnonzero(~is_on_a_cycle | (np.arange(len(gap)) < len(problem.arc_gap)))
    kept = kept[np.lexsort((-gap[kept], before[kept], after[kept]))]
    kept = kept[np.unique(after[kept] * problem.size + before[kept], return_index=True)[1]]
    return problem._replace(
        first_arc=np.searchsorted(after[kept], np.arange(problem.size + 1)),
        arc_before=before[kept],
        arc_gap=gap[kept],
    )
