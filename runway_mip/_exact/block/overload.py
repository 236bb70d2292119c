"""Finds a stretch of time that holds more flights than the runways can serve."""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Problem
from runway_mip._problem.tolerances import TOLERANCE

_MOST_BEGINNINGS = 1000


def overloaded_flights(problem: Problem, hold: Floats) -> Ints | None:
    """Return flights that cannot all be served, or None if counting shows none.

    Each flight keeps a runway to itself for its `hold`, somewhere between its release and its
    latest start plus that hold. The flights confined to one stretch must fit into it.
    """
    bounded = np.flatnonzero(np.isfinite(problem.latest))
    bounded = bounded[np.argsort((problem.latest + hold)[bounded])]
    fewest = None
    for begins in _beginnings(problem, bounded, hold):
        inside = bounded[problem.release[bounded] >= begins]
        room = problem.runways * (problem.latest[inside] + hold[inside] - begins + 2 * TOLERANCE)
        too_many = np.flatnonzero(np.cumsum(hold[inside] - TOLERANCE) > room)
        if len(too_many) and (fewest is None or too_many[0] + 1 < len(fewest)):
            fewest = inside[: too_many[0] + 1]
    return fewest


def _beginnings(problem: Problem, flights: Ints, hold: Floats) -> Floats:
    """Return all the releases or, of too many, a sample and the start of the last busy period."""
    releases = np.unique(problem.release[flights])
    if len(releases) < _MOST_BEGINNINGS:
        return releases
    order = flights[np.argsort(-problem.release[flights])]
    busy_until = problem.release[order] + np.cumsum(hold[order]) / problem.runways
    sample = releases[:: len(releases) // _MOST_BEGINNINGS + 1]
    return np.append(sample, problem.release[order[busy_until.argmax()]])
