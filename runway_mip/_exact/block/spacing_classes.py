"""Spacing in the fewest rows and columns that tell flights apart."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Bools, Floats, Ints, Problem
from runway_mip._arrays.rows import distinct_rows
from runway_mip._problem.tolerances import resolution


class SpacingClasses(NamedTuple):
    """On one runway, flight j follows i by at least `hold[i] + extra[trail[i], entry[j]]`.

    `hold` is how long a flight keeps every other off the runway. Without a separation table
    that is all there is, so there is one trail and one entry however the durations differ.
    On two runways with a link, j follows i by `across[link, trail[i], entry[j]]`.
    `serves[runway, entry]` says whether any flight with that entry may use the runway.
    """

    hold: Floats
    trail: Ints
    entry: Ints
    extra: Floats
    across: Floats
    serves: Bools

    @property
    def to_entries(self) -> Floats:
        """`[flight, entry]`: the whole spacing from a flight to a follower on its runway."""
        return self.hold[:, None] + self.extra[self.trail]


def spacing_classes(problem: Problem) -> SpacingClasses:
    """Return the problem's spacings, with alike leaders and alike followers merged."""
    table = np.maximum(problem.duration[:, None], problem.separation[problem.group])
    hold, groups = table.min(axis=1), table.shape[1]
    trail, rows = distinct_rows(
        np.hstack([table - hold[:, None], *problem.between[:, problem.group]])
    )
    entry_of_group, columns = distinct_rows(rows.reshape(-1, groups).T)
    tables = columns.T.reshape(len(rows), -1, len(columns)).transpose(1, 0, 2).copy()
    entry = entry_of_group[problem.group]
    serves = np.zeros((problem.runways, len(columns)), dtype=bool)
    flight, runway = np.nonzero(problem.allowed)
    serves[runway, entry[flight]] = True
    return SpacingClasses(hold, trail, entry, tables[0], tables[1:], serves)


def neighbours_suffice(classes: SpacingClasses) -> bool:
    """Return whether spacing each flight from the one before it on its runway spaces every pair.

    That is the triangle inequality: no flight in between shortens the way from a leader to a
    follower.
    """
    if len(classes.across):
        return False
    _, middles = distinct_rows(np.column_stack([classes.entry, classes.trail, classes.hold]))
    slack = resolution(classes.extra.max())
    for entry, trail, hold in middles:
        through = classes.extra[:, int(entry), None] + hold + classes.extra[int(trail)]
        if np.any(through < classes.extra - slack):
            return False
    return True
