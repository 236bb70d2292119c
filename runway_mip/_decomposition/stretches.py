"""Bounds on runs of flights, and what they leave for one flight to spend.

The flights of a run cost at least their optimum alone, in any schedule of more flights and under
any further rows. So the bounds of runs that share no flight add up.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats


class Stretch(NamedTuple):
    """The flights from `first` up to `end` cost at least `bound` together."""

    first: int
    end: int
    bound: float


def least_before(lone: Floats, stretches: Iterable[Stretch]) -> Floats:
    """Return, for each k from 0 to all, the least that the first k flights cost."""
    ending: list[list[Stretch]] = [[] for _ in range(len(lone) + 1)]
    for stretch in stretches:
        ending[stretch.end].append(stretch)
    least = [0.0]
    for end, alone in enumerate(lone.tolist(), start=1):
        least.append(max([least[-1] + alone, *(least[s.first] + s.bound for s in ending[end])]))
    return np.array(least)


def least_of_others(lone: Floats, stretches: Iterable[Stretch]) -> Floats:
    """Return, for each flight, the least that those before it and those after it cost."""
    size, stretches = len(lone), list(stretches)
    mirrored = [Stretch(size - end, size - first, bound) for first, end, bound in stretches]
    return least_before(lone, stretches)[:-1] + least_before(lone[::-1], mirrored)[-2::-1]
