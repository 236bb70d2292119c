"""The objective, and the rows that tie each flight's cost c to its start t.

Piece k of a flight's cost is `least[k] + rate[k]·depth`, at `t = cheapest[k] ± depth`.
"""

import math
from itertools import pairwise

import numpy as np
import pyomo.core as pyo

from runway_mip._model.formulation import Formulation
from runway_mip._model.variables import Model, Rows, added_columns
from runway_mip._problem.tolerances import TOLERANCE


def add_objective(model: Model, form: Formulation) -> None:
    """Minimise `Σ c[i]` (eq. 30), or the user's objective."""
    extension = form.extension
    counted = [i for i in form.flights if extension is None or extension.counted[i]]
    total = pyo.quicksum(form.unit * model.cost[i] for i in counted)
    if extension is not None:
        terms = zip(extension.columns.objective.tolist(), added_columns(model, form), strict=True)
        total += sum(a * scale * variable for a, (scale, variable) in terms if a)
        total += extension.constant
    model.total_cost = pyo.Objective(expr=total)


def epigraph(model: Model, form: Formulation) -> Rows:
    """`c[i] >= A[i,k]·t[i] + B[i,k]` for each piece k of a convex cost (eq. 29)."""
    for i in form.flights:
        for name, piece in form.pieces[i].items():
            if i not in form.jumping and piece.rate > 0:
                slope = piece.direction * piece.rate / form.unit
                intercept = piece.least / form.unit - slope * piece.cheapest
                yield (i, name), model.cost[i] - slope * model.start[i] >= intercept


def one_band(model: Model, form: Formulation) -> Rows:
    """`Σ_k b[i,k] = 1`, where b is `in_band`."""
    for i in sorted(form.jumping):
        yield i, sum(model.in_band[i, name] for name in form.pieces[i]) == 1


def band_depth(model: Model, form: Formulation) -> Rows:
    """`depth[i,k] <= length[k]·b[i,k]`.

    A boundary lies in both its bands, and the objective picks the lower.
    """
    for i, name in model.in_band:
        length = form.pieces[i][name].length
        yield (i, name), model.depth[i, name] - length * model.in_band[i, name] <= 0


def band_entry(model: Model, form: Formulation) -> Rows:
    """`depth[i,k] >= ε·b[i,k]` where the cost jumps up into band k, if a row could gain by that.

    The checker prices a start within TOLERANCE of the boundary in the lower band.
    """
    for i in np.flatnonzero(form.mentions.prices & form.problem.banded).tolist():
        for left, right in pairwise(form.pieces[i].items()):
            (_, inner), (name, outer) = (left, right) if right[1].direction > 0 else (right, left)
            below = inner.least + inner.rate * inner.length * (inner.direction == outer.direction)
            if outer.least > below and not math.isclose(outer.least, below):
                yield (
                    (i, name),
                    model.depth[i, name] - 1.5 * TOLERANCE * model.in_band[i, name] >= 0,
                )


def band_start(model: Model, form: Formulation) -> Rows:
    """`t[i] = Σ_k cheapest[k]·b[i,k] ± depth[i,k]`, counted from the ideal start."""
    for i in sorted(form.jumping):
        ideal = form.ideal.item(i)
        from_ideal = sum(
            (piece.cheapest - ideal) * model.in_band[i, name]
            + piece.direction * model.depth[i, name]
            for name, piece in form.pieces[i].items()
        )
        yield i, model.start[i] - from_ideal == ideal


def band_cost(model: Model, form: Formulation) -> Rows:
    """`c[i] >= Σ_k least[k]·b[i,k] + rate[k]·depth[i,k]`, or `=` if a row could gain by more."""
    for i in sorted(form.jumping):
        price = sum(
            piece.least / form.unit * model.in_band[i, name]
            + piece.rate / form.unit * model.depth[i, name]
            for name, piece in form.pieces[i].items()
        )
        above = model.cost[i] - price
        yield i, (above == 0 if form.mentions.prices[i] else above >= 0)


COSTS = (epigraph, one_band, band_depth, band_entry, band_start, band_cost)
