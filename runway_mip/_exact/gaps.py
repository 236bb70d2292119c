"""Spacing in the fewest rows and columns that tell flights apart."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Problem
from runway_mip._arrays.rows import distinct_rows
from runway_mip._problem.tolerances import TOLERANCE


class Gaps(NamedTuple):
    """Flight j follows i by at least `hold[i] + extra[trail[i], entry[j]]`.

    `hold` is how long a flight keeps every other off the runway. Without a separation table
    that is all there is, so there is one trail and one entry however the durations differ.
    """

    hold: Floats
    trail: Ints
    entry: Ints
    extra: Floats

    @property
    def to_entries(self) -> Floats:
        """`[flight, entry]`: the whole spacing from a flight to a follower with that entry."""
        return self.hold[:, None] + self.extra[self.trail]


def find_gaps(problem: Problem) -> Gaps:
    """Return the problem's spacings, with alike leaders and alike followers merged."""
    table = np.maximum(problem.duration[:, None], problem.separation[problem.group])
    hold = table.min(axis=1)
    trail, rows = distinct_rows(table - hold[:, None])
    entry_of_group, columns = distinct_rows(rows.T)
    return Gaps(hold, trail, entry_of_group[problem.group], np.ascontiguousarray(columns.T))


def neighbours_suffice(gaps: Gaps) -> bool:
    """Return whether spacing each flight from the one before it spaces every pair.

    That is the triangle inequality: no flight in between shortens the way from a leader to a
    follower.
    """
    _, middles = distinct_rows(np.column_stack([gaps.entry, gaps.trail, gaps.hold]))
    for entry, trail, hold in middles:
        through = gaps.extra[:, int(entry), None] + hold + gaps.extra[int(trail)]
        if np.any(through < gaps.extra - 1e-9):
            return False
    return True


def has_sequence(gaps: Gaps) -> bool:
    """Return whether flights that start together on a runway can be listed in any order.

    If one may follow another at once but not the reverse, three can start together with each
    leading the next, and no search over sequences would find that schedule.
    """
    instant = np.flatnonzero(gaps.hold <= TOLERANCE)
    if not len(instant):
        return True
    _, kinds = distinct_rows(np.column_stack([gaps.entry, gaps.trail, gaps.hold > TOLERANCE]))
    entry, trail, holds = kinds.astype(np.int64).T
    at_once = (gaps.extra[np.ix_(trail, entry)] <= TOLERANCE) & (holds[:, None] == 0)
    return bool(np.array_equal(at_once, at_once.T))
