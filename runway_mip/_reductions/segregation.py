"""Gives each class its own one of two linked runways, where that can never be worse.

Close parallels often space landings as if they were one runway, and likewise take-offs. Then it is
best to land on one and take off on the other. In general: if the classes can be dealt to the two
so that every pair gets the shorter of its two spacings, any schedule keeps its starts when its
flights there are dealt so. The two must be always open, and tied alike to every other runway.
"""

import numpy as np

from runway_mip._arrays.problem import CLOSED_RUNWAY, INDEPENDENT, Bools, Ints, Problem
from runway_mip._progress.search import Search

_UNDEALT = -1


def segregate(search: Search) -> None:
    """Keep each flight of the search to its own side, and move the plans there."""
    if not len(search.problem.between):
        return
    problem, home = search.problem, _home_runways(search.problem)
    is_home = home == np.arange(problem.runways)
    search.problem = problem._replace(allowed=problem.allowed & is_home)
    search.plan, search.attempt = (
        plan and plan._replace(runway=home[np.arange(problem.size), plan.runway])
        for plan in (search.plan, search.attempt)
    )


def _home_runways(problem: Problem) -> Ints:
    """Return `[flight, runway]`: where a flight on that runway can always go instead."""
    home = np.tile(np.arange(problem.runways), (problem.size, 1))
    is_free = ~np.isin(np.arange(problem.runways), problem.closures[:, CLOSED_RUNWAY])
    for pair in np.argwhere(np.triu(problem.link != INDEPENDENT)):
        one, other = np.delete(problem.link[pair], pair, axis=1)
        if is_free[pair].all() and np.array_equal(one, other):
            side = _sides(problem, pair)
            if side is not None:
                flights = np.flatnonzero(problem.allowed[:, pair].all(axis=1))
                home[np.ix_(flights, pair)] = pair[side[problem.group[flights]], None]
                is_free[pair] = False
    return home


def _sides(problem: Problem, pair: Ints) -> Ints | None:
    """Return 0 or 1 for each group, or None if no deal gives every pair its shorter spacing."""
    allowed, across = problem.allowed[:, pair], problem.between[problem.link[pair[0], pair[1]]]
    flights = np.flatnonzero(allowed.any(axis=1))
    group = problem.group[flights]
    along = np.maximum(problem.duration[flights, None], problem.separation[group])
    together, apart = (
        _for_any(is_shorter, group) for is_shorter in (along < across[group], along > across[group])
    )
    is_bound = ~allowed[flights].all(axis=1)
    bound_to = np.column_stack([group, allowed[flights].argmax(axis=1)])[is_bound]
    side = np.full(len(across), _UNDEALT)
    seeds = [*np.unique(bound_to, axis=0).tolist(), *([own, 0] for own in np.unique(group))]
    for seed, choice in seeds:
        reached = [(seed, choice)] if side[seed] == _UNDEALT else []
        while reached:
            own, side[own] = reached.pop()
            tied = np.flatnonzero((together[own] | apart[own]) & (side == _UNDEALT))
            reached += [(other, side[own] ^ apart[own, other]) for other in tied]
    is_parted = side[:, None] != side
    is_wrong = np.where(is_parted, together, apart).any()
    return None if is_wrong or np.any(side[bound_to[:, 0]] != bound_to[:, 1]) else side


def _for_any(holds: Bools, group: Ints) -> Bools:
    """Return `[group, group]`: whether `holds[flight, group]` for any of them, either way round."""
    table = np.zeros((holds.shape[1],) * 2, dtype=bool)
    np.logical_or.at(table, group, holds)
    flights = np.bincount(group, minlength=len(table))
    # No flight is spaced from itself.
    table &= flights > np.eye(len(table))
    return table | table.T
