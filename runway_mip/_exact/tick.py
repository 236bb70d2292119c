"""Finds a common tick of all the times in a problem."""

import numpy as np

from runway_mip._arrays.problem import BEGINS, Floats, Problem
from runway_mip._reductions.windows import horizon

# Covers four decimals, sixty-fourths, and seconds written in minutes or hours.
_TICKS_PER_UNIT = 360_000


def common_tick(problem: Problem) -> float | None:
    """Return the longest step on whose multiples, from `closes[0]`, some optimum starts.

    With the order and each flight's piece of cost fixed, timing is a linear programme over
    differences of starts. Its vertices are sums of the limits, boundaries and spacings, so they
    lie on any grid that those do. Returns None if they share no grid.
    """
    moments = np.concatenate([problem.release, problem.opens, problem.closes])
    # A deadline that no useful schedule comes near is part of no vertex that matters.
    moments = np.append(moments, problem.latest[problem.latest <= horizon(problem)[1]])
    return common_divisor(
        np.concatenate(
            [
                moments - problem.closes[0],
                problem.duration,
                problem.separation.ravel(),
                problem.arc_gap,
                problem.early[:, :, BEGINS].ravel(),
                problem.late[:, :, BEGINS].ravel(),
            ]
        )
    )


def common_divisor(lengths: Floats) -> float | None:
    """Return the greatest common divisor of the finite lengths, if they have one."""
    scaled = lengths[np.isfinite(lengths)] * _TICKS_PER_UNIT
    whole = np.rint(scaled)
    if np.any(np.abs(scaled - whole) > 1e-4) or np.any(np.abs(whole) > 2**53):
        return None
    divisor = int(np.gcd.reduce(whole.astype(np.int64)))
    return divisor / _TICKS_PER_UNIT if divisor else None
