"""Keeps a proof to what double precision can support.

An engine may confuse two times that differ by their `resolution`, which a steep rate turns into a
large cost. So the engines work on a copy of the problem with such rates lowered, and every bound
gives up what the confusion could still be worth. The copy is nowhere dearer, so its bounds hold. It
nearly always has the same optimum, since a lowered rate still spends the whole cost in an instant.
"""

import numpy as np

from runway_mip._arrays.problem import BASE, BEGINS, RATE, Floats, Problem


def highest_rate(problem: Problem) -> float:
    """Return the highest rate in any flight's curves."""
    return float(max(problem.early[:, :, RATE].max(), problem.late[:, :, RATE].max()))


def with_rates_up_to(problem: Problem, cap: float) -> Problem:
    """Return the problem with no rate above the cap, in which no start costs more than it did."""
    if highest_rate(problem) <= cap:
        return problem
    early, late = (_capped(curves, cap, problem.banded) for curves in (problem.early, problem.late))
    return problem._replace(early=early, late=late)


def _capped(curves: Floats, cap: float, banded: bool) -> Floats:
    capped = curves.copy()
    capped[:, :, RATE] = np.minimum(curves[:, :, RATE], cap)
    for band in range(1, curves.shape[1]):
        cut = curves[:, band, RATE] > cap
        before, own = capped[cut, band - 1], curves[cut, band]
        reached = before[:, BASE] + before[:, RATE] * (own[:, BEGINS] - before[:, BEGINS])
        jump = cap * own[:, BEGINS] if banded else 0.0
        capped[cut, band, BASE] = np.minimum(own[:, BASE], reached + jump)
    return capped
