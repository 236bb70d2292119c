"""Flights that start at the same moment, which a sequence still has to list in some order.

If one may follow another at once but not the reverse, it *must lead*. It is listed first wherever
that can always be done. It cannot where flights lead each other in a ring, or where a shift limit
lists them in queue order; see `ties`.
"""

import numpy as np

from runway_mip._arrays.problem import INDEPENDENT, NO_SHIFT_LIMIT, Bools, Ints, Problem
from runway_mip._arrays.rows import distinct_rows
from runway_mip._problem.tolerances import TOLERANCE


def has_sequence(problem: Problem) -> bool:
    """Return whether every schedule can be listed so that each flight may follow all before it."""
    _, must_lead = _must_lead(problem)
    if not must_lead.any():
        return True
    nodes = must_lead.shape[0] * must_lead.shape[1]
    in_ring = _closure(must_lead.reshape(nodes, nodes)).diagonal()
    return problem.max_shift == NO_SHIFT_LIMIT and not in_ring.any()


def listed_in_order(problem: Problem) -> Bools:
    """Return the precedences whose earlier flight can always be listed first.

    The others have no gap, and something may list their two flights the other way round.
    """
    before, after = problem.arc_before, problem.arc_after
    has_gap: Bools = problem.arc_gap > TOLERANCE
    if has_gap.all():
        return has_gap
    least = np.maximum(problem.duration, problem.separation.min(axis=1)[problem.group]).min()
    if problem.max_shift != NO_SHIFT_LIMIT and (problem.runways > 1 or least <= TOLERANCE):
        return has_gap | (problem.rank[before] < problem.rank[after])
    kind, by_runway = _must_lead(problem)
    must_lead: Bools = np.asarray(by_runway.any(axis=(0, 2)))
    if not must_lead.any():
        return np.ones_like(has_gap)
    # A ring through a precedence needs a flight that must lead, as precedences alone form none.
    leads = must_lead | np.eye(len(must_lead), dtype=bool)
    leads[kind[before[~has_gap]], kind[after[~has_gap]]] = True
    leads = _closure(leads)
    return has_gap | ~(leads @ must_lead @ leads)[kind[after], kind[before]]


def may_follow_at_once(problem: Problem, runways: int) -> tuple[Ints, Bools]:
    """Return each flight's kind, and `[runway, kind, runway, kind]`: if the second may."""
    kind, kinds = distinct_rows(np.column_stack([problem.group, problem.duration > TOLERANCE]))
    group, holds = kinds.astype(np.int64).T
    at_once = np.ones((runways, len(kinds), runways, len(kinds)), dtype=bool)
    for (ahead, behind), link in np.ndenumerate(problem.link[:runways, :runways]):
        if ahead == behind:
            is_free = problem.separation[np.ix_(group, group)] <= TOLERANCE
            at_once[ahead, :, behind] = is_free & (holds[:, None] == 0)
        elif link != INDEPENDENT:
            at_once[ahead, :, behind] = problem.between[link][np.ix_(group, group)] <= TOLERANCE
    return kind, at_once


def _must_lead(problem: Problem) -> tuple[Ints, Bools]:
    kind, at_once = may_follow_at_once(problem, problem.runways if len(problem.between) else 1)
    return kind, at_once & ~at_once.transpose(2, 3, 0, 1)


def _closure(leads: Bools) -> Bools:
    for middle in np.flatnonzero(leads.any(axis=0) & leads.any(axis=1)):
        leads = leads | (leads[:, middle, None] & leads[middle])
    return leads
