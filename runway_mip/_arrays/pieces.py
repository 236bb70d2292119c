"""Each flight's cost as straight pieces over its start time."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import BASE, BEGINS, RATE, Floats, Ints, Problem


class Pieces(NamedTuple):
    """Piece p of flight i is `[i, p]`, for p below `used[i]`, in order of time.

    From `first` to `last` the cost is `value + slope * (start - anchor)`. The pieces cover all
    times, whatever the hard limits, and none is empty. Where two banded pieces meet, the cheaper
    holds. Past `used`, `first` and `last` are infinite.
    """

    used: Ints
    first: Floats
    last: Floats
    slope: Floats
    anchor: Floats
    value: Floats


def corners(problem: Problem) -> Floats:
    """Return, for each flight, the rising starts at which its cost bends or jumps."""
    early = problem.opens[:, None] - problem.early[:, ::-1, BEGINS]
    late = problem.closes[:, None] + problem.late[:, :, BEGINS]
    return np.hstack([early, late])


def cost_pieces(problem: Problem) -> Pieces:
    """Return the early bands, the free window and the late bands of every flight."""
    early, late = problem.early[:, ::-1], problem.late
    nothing, for_ever = np.zeros((problem.size, 1)), np.full((problem.size, 1), np.inf)
    bends = corners(problem)
    first, last = np.hstack([-for_ever, bends]), np.hstack([bends, for_ever])
    slope = np.hstack([-early[:, :, RATE], nothing, late[:, :, RATE]])
    anchor = np.insert(bends, early.shape[1], problem.opens, axis=1)
    value = np.hstack([early[:, :, BASE], nothing, late[:, :, BASE]])

    is_real = first < last
    used = is_real.sum(axis=1)
    real_first = np.argsort(~is_real, axis=1, kind="stable")[:, : used.max(initial=1)]
    rows = np.arange(problem.size)[:, None]

    def packed(column: Floats, padding: float) -> Floats:
        return np.ascontiguousarray(np.where(is_real, column, padding)[rows, real_first])

    return Pieces(
        used=used,
        first=packed(first, np.inf),
        last=packed(last, np.inf),
        slope=packed(slope, 0.0),
        anchor=packed(anchor, 0.0),
        value=packed(value, 0.0),
    )


def wanted_starts(problem: Problem) -> Floats:
    """Return each flight's first start, from its release on, after which its cost never falls."""
    charged = np.where(problem.early[:, :, RATE] > 0, problem.early[:, :, BEGINS], np.inf)
    wanted: Floats = np.maximum(problem.release, problem.opens - charged.min(axis=1))
    return wanted
