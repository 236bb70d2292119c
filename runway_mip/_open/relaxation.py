"""A plain problem that holds every schedule of an extended one, for `exact` to solve."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from runway_mip._arrays.problem import Floats, Problem
from runway_mip._model.extension.rows import COST, START, Extension, weighted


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


def with_precedences(problem: Problem, extension: Extension) -> Problem:
    """Return the problem with each row `start[j] >= start[i] + gap` as a precedence.

    Rows with a negative gap, or on a cycle, are left out, as a relaxation may.
    """
    matrix, (kind, flight, *_) = extension.matrix, extension.columns
    rows = np.flatnonzero(np.diff(matrix.indptr) == 2)
    entries = matrix.indptr[rows, None] + np.arange(2)
    entries = np.take_along_axis(entries, np.argsort(-matrix.data[entries], axis=1), axis=1)
    (factor, opposite), places = matrix.data[entries].T, matrix.indices[entries]
    gap: Floats = -extension.limit[rows] / factor
    is_arc = (factor == -opposite) & (kind[places] == START).all(axis=1) & (gap >= 0)
    if not is_arc.any():
        return problem
    before = np.append(problem.arc_before, flight[places[is_arc, 0]])
    after = np.append(problem.arc_after, flight[places[is_arc, 1]])
    gap = np.append(problem.arc_gap, gap[is_arc])
    graph = csr_array((np.ones(len(gap)), (before, after)), shape=(problem.size,) * 2)
    cycle = connected_components(graph, connection="strong")[1]
    kept = np.flatnonzero(
        (cycle[before] != cycle[after]) | (np.arange(len(gap)) < len(problem.arc_gap))
    )
    kept = kept[np.lexsort((-gap[kept], before[kept], after[kept]))]
    kept = kept[np.unique(after[kept] * problem.size + before[kept], return_index=True)[1]]
    return problem._replace(
        first_arc=np.searchsorted(after[kept], np.arange(problem.size + 1)),
        arc_before=before[kept],
        arc_gap=gap[kept],
    )
