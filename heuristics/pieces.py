"""Each flight's cost as a function of its start, in straight pieces."""

from typing import NamedTuple

import numpy as np

from heuristics.problem import BASE, BEGINS, RATE, Floats, Problem


class Pieces(NamedTuple):
    """Arrays of `[flight, piece]`, from the earliest piece to the latest.

    From `left` to `right` the cost is `base + slope * (start - pivot)`. The pieces of unused
    bands lie at infinity.
    """

    left: Floats
    right: Floats
    pivot: Floats
    base: Floats
    slope: Floats


def corners(problem: Problem) -> Floats:
    """Return, for each flight, the rising starts at which its cost bends or jumps."""
    early = problem.opens[:, None] - problem.early[:, ::-1, BEGINS]
    late = problem.closes[:, None] + problem.late[:, :, BEGINS]
    return np.hstack([early, late])


def cost_pieces(problem: Problem) -> Pieces:
    """Return the early bands, the free window and the late bands of every flight."""
    bends = corners(problem)
    zero, endless = np.zeros((problem.size, 1)), np.full((problem.size, 1), np.inf)
    early, late = problem.early[:, ::-1], problem.late
    window = early.shape[1]
    return Pieces(
        left=np.hstack([-endless, bends]),
        right=np.hstack([bends, endless]),
        pivot=np.hstack([bends[:, :window], zero, bends[:, window:]]),
        base=np.hstack([early[:, :, BASE], zero, late[:, :, BASE]]),
        slope=np.hstack([-early[:, :, RATE], zero, late[:, :, RATE]]),
    )


def wanted_starts(problem: Problem) -> Floats:
    """Return each flight's first start, from its release on, after which its cost never falls."""
    charged = np.where(problem.early[:, :, RATE] > 0, problem.early[:, :, BEGINS], np.inf)
    wanted: Floats = np.maximum(problem.release, problem.opens - charged.min(axis=1))
    return wanted
