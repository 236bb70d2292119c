"""The gaps of precedences, as columns of a label: when each one lets its later flight start."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Problem
from runway_mip._compiling.decorators import step
from runway_mip._exact.block.spacing_classes import SpacingClasses
from runway_mip._problem.tolerances import TOLERANCE

# Any further gaps are left out, which is a relaxation.
_MOST_LAGS = 64
# One value for every gap that holds no flight back, so that it sets no two labels apart.
LAPSED = -np.inf


class Lags(NamedTuple):
    """`start[after] >= start[before] + gap`."""

    before: Ints
    after: Ints
    gap: Floats


def find_lags(problem: Problem, classes: SpacingClasses) -> Lags:
    """Return the precedences that ask for more than the order of starts gives by itself."""
    given = classes.hold[problem.arc_before] if problem.runways == 1 else 0.0
    arcs = np.flatnonzero(problem.arc_gap > given + TOLERANCE)[:_MOST_LAGS]
    return Lags(problem.arc_before[arcs], problem.arc_after[arcs], problem.arc_gap[arcs])


@step
def held_until(lags: Lags, due: Floats, flight: int) -> float:
    """Return the first start that its gaps allow the flight."""
    start = LAPSED
    for lag in range(len(due)):
        if lags.after[lag] == flight:
            start = max(start, due[lag])
    return start


@step
def carry_lags(lags: Lags, due: Floats, flight: int, start: float, next_due: Floats) -> None:
    """Fill in when each gap ends, once the flight has started then."""
    for lag in range(len(due)):
        if lags.before[lag] == flight:
            next_due[lag] = start + lags.gap[lag]
        elif lags.after[lag] == flight or due[lag] <= start:
            next_due[lag] = LAPSED
        else:
            next_due[lag] = due[lag]
