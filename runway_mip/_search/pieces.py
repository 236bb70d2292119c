"""Each flight's cost as straight pieces over its start time."""

from typing import NamedTuple

import numpy as np

from heuristics.problem import BASE, BEGINS, RATE, Floats, Ints, Problem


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


def cost_pieces(problem: Problem) -> Pieces:
    """Return the early bands, the free window and the late bands of every flight."""
    early, late = problem.early[:, ::-1], problem.late
    opens, closes = problem.opens[:, None], problem.closes[:, None]
    nothing, for_ever = np.zeros_like(opens), np.full_like(opens, np.inf)
    early_ends, late_begins = opens - early[:, :, BEGINS], closes + late[:, :, BEGINS]
    first = np.hstack([-for_ever, early_ends, late_begins])
    last = np.hstack([early_ends, late_begins, for_ever])
    slope = np.hstack([-early[:, :, RATE], nothing, late[:, :, RATE]])
    anchor = np.hstack([early_ends, opens, late_begins])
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
