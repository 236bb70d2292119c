"""Gives the model what the checker forgives, so that none of its prices is higher.

A start within `rounding` of its window is free, and one within TOLERANCE of the end of a banded
cost's band is in that band. At a steep rate, charging for that hair would prove a wrong optimum.
"""

import numpy as np

from runway_mip._arrays.problem import BASE, BEGINS, CLOSED_FROM, RATE, Floats, Plan, Problem
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE
from runway_mip._reductions.tick import common_divisor

# Times count as on a grid only if they are as exact as one of this size, far within ROUNDING.
_EXACT_AT = 1e4


def forgiving(problem: Problem) -> Problem:
    """Return a problem that has every schedule of this one, at no more than the checker's price.

    Times on a grid need no change, which spares the bound: some optimum starts on the grid too,
    so it is either on a boundary or a whole tick from it.
    """
    if _is_on_a_grid(problem):
        return problem
    # A limit at a Unix time is off by half its last digit, and a chain of flights may need that.
    hair, last_digit = problem.rounding, problem.rounding / 4
    # Stopping just short of TOLERANCE keeps a start on the new boundary in the lower band.
    stretch = TOLERANCE - hair - ROUNDING / 10 if problem.banded else 0.0
    return problem._replace(
        release=problem.release - last_digit,
        latest=problem.latest + last_digit,
        closures=problem.closures + np.array([0.0, last_digit, -last_digit]),
        opens=problem.opens - hair,
        closes=problem.closes + hair,
        early=_stretched(problem.early, stretch),
        late=_stretched(problem.late, stretch),
    )


def on_time(problem: Problem, plan: Plan) -> Plan:
    """Move onto its window each start that a model left a hair outside it."""
    nearest = np.clip(plan.start, problem.opens, problem.closes)
    is_near = np.abs(plan.start - nearest) <= 2 * problem.rounding
    return plan._replace(start=np.where(is_near, nearest, plan.start))


def _stretched(curves: Floats, stretch: float) -> Floats:
    """Begin each band but the first so much later, on the same straight line."""
    curves = curves.copy()
    curves[:, 1:, BEGINS] += stretch
    curves[:, 1:, BASE] += stretch * curves[:, 1:, RATE]
    return curves


def _is_on_a_grid(problem: Problem) -> bool:
    moments = (problem.release, problem.latest, problem.opens, problem.closes)
    lengths = (problem.duration, problem.separation, problem.between, problem.arc_gap)
    bends = (problem.early[:, :, BEGINS], problem.late[:, :, BEGINS])
    parts = (*moments, problem.closures[:, CLOSED_FROM:], *lengths, *bends)
    times = np.concatenate([part[np.isfinite(part)] for part in parts])
    return common_divisor(times, _EXACT_AT) is not None
