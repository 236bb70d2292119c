"""Finds a common tick of all the times in a problem."""

from fractions import Fraction

import numpy as np

from runway_mip._arrays.problem import BEGINS, CLOSED_FROM, Floats, Problem
from runway_mip._problem.tolerances import resolution
from runway_mip._reductions.windows import horizon

# Covers four decimals, sevenths, and seconds written in minutes or hours. Such a tick is still
# longer than TOLERANCE.
_MOST_TICKS_PER_UNIT = 360_000


def common_tick(problem: Problem) -> float | None:
    """Return the longest step on whose multiples, from `closes[0]`, some optimum starts.

    With the order, each flight's piece of cost and its side of each closure fixed, timing is a
    linear programme over differences of starts. Its vertices are sums of the limits, boundaries
    and spacings, so they lie on any grid that those do. Returns None if they share no grid.
    """
    begins, ends = horizon(problem)
    # A limit that no useful schedule comes near is part of no vertex that matters.
    limits = np.concatenate([problem.latest, problem.closures[:, CLOSED_FROM:].ravel()])
    limits = limits[limits <= ends + problem.duration.max()]
    releases = problem.release[problem.release >= begins]
    moments = np.concatenate([releases, problem.opens, problem.closes, limits])
    lengths = [problem.duration, problem.separation, problem.between, problem.arc_gap]
    lengths += [
        problem.early[:, :, BEGINS],
        problem.late[:, :, BEGINS],
        moments - problem.closes[0],
    ]
    return common_divisor(np.concatenate(lengths, axis=None), float(np.abs(moments).max()))


def common_divisor(lengths: Floats, largest_time: float) -> float | None:
    """Return the greatest common divisor of the finite lengths between such times, if any."""
    lengths = lengths[np.isfinite(lengths)]
    ticks_per_unit, slack = 1, resolution(largest_time) / 4
    while ticks_per_unit <= _MOST_TICKS_PER_UNIT:
        scaled = lengths * ticks_per_unit
        off = np.flatnonzero(np.abs(scaled - np.rint(scaled)) > slack * ticks_per_unit)
        if not len(off):
            divisor = int(np.gcd.reduce(np.rint(scaled).astype(np.int64)))
            return divisor / ticks_per_unit if divisor else None
        nearest = Fraction(scaled[off[0]]).limit_denominator(_MOST_TICKS_PER_UNIT // ticks_per_unit)
        if nearest.denominator == 1:
            break
        ticks_per_unit *= nearest.denominator
    return None
