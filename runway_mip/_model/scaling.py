"""Keeps the model's numbers in the range where HiGHS's answers hold.

Its tolerances are absolute, so small costs are lost in them. With coefficients near a billion
it has called feasible models infeasible, and dear schedules optimal.
"""

import math
from dataclasses import replace

import numpy as np

from runway_mip._arrays.problem import longest_spacings
from runway_mip._model.formulation import Formulation, Piece

# What the best plan should cost in the model's unit: the most, and the least that steep rates
# may bring it down to.
MOST_SCALED_COST = 1e4
LEAST_SCALED_COST = 200.0
# Every bound gives up so many units, which is ten times HiGHS's tolerances.
MARGIN = 1e-5
# Cost coefficients are cut to the first. A big-M past the second voids the proof.
LARGEST_COST_COEFFICIENT = 1e6
LARGEST_TRUSTED_COEFFICIENT = 1e7


def scaled(form: Formulation, cost: float) -> Formulation:
    """Return the formulation in a unit that suits the best plan's cost, with no huge rate.

    No flight costs more in it than it really does, so its bounds hold.
    """
    rate = form.steepest_rate
    if cost == math.inf:
        cost = form.lone_cost.sum() + rate * max(1.0, longest_spacings(form.problem).sum())
    for_rates = min(2 * rate / LARGEST_COST_COEFFICIENT, cost / LEAST_SCALED_COST)
    wanted = max(cost / MOST_SCALED_COST, for_rates)
    # Scaling by a power of two rounds nothing.
    unit = 2.0 ** math.floor(math.log2(wanted)) if wanted > 0 else 1.0
    cap = LARGEST_COST_COEFFICIENT * unit
    pieces = list(form.pieces)
    # A row that could gain by a higher cost would lose schedules to a lower one.
    for flight in np.flatnonzero(~form.mentions.prices).tolist():
        capped = _capped_bands if flight in form.jumping else _capped_lines
        pieces[flight] = capped(pieces[flight], cap)
    return replace(form, unit=unit, pieces=pieces)


def _capped_bands(pieces: dict[str, Piece], cap: float) -> dict[str, Piece]:
    return {
        name: piece._replace(least=min(piece.least, cap), rate=min(piece.rate, cap))
        for name, piece in pieces.items()
    }


def _capped_lines(pieces: dict[str, Piece], cap: float) -> dict[str, Piece]:
    """Cap the first steep piece on each side, and drop the rest.

    An epigraph row holds over the whole window, and the capped line of a later piece would pass
    above the steep one before it.
    """
    kept = {name: piece for name, piece in pieces.items() if piece.rate <= cap}
    for side in (-1, 1):
        steep = [name for name in pieces if name not in kept and pieces[name].direction == side]
        for name in steep[::side][:1]:
            kept[name] = pieces[name]._replace(rate=cap)
    return kept
