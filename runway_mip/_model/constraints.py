"""The rules of a schedule, one function for each family of rows.

The formulas use the thesis's symbols and equation numbers: t is `start`, δ is `leads`, E and L
are the hard limits on t, and S is the spacing. To them we add y for `uses`, o for `overtaken`,
and `M[i,j] = -lag[i,j]`, which is the thesis's `L[i] - E[j]` or less.
"""

import numpy as np

from runway_mip._model.formulation import Formulation
from runway_mip._model.pairs import listed
from runway_mip._model.variables import Model, Rows


def empty_window(model: Model, form: Formulation) -> Rows:
    """`t[i] <= L[i]` where `L[i] < E[i]` (eq. 24), since solvers refuse bounds that cross."""
    latest = form.problem.latest
    for i in np.flatnonzero(latest < form.problem.release).tolist():
        yield i, model.start[i] <= latest.item(i)


def one_leader(model: Model, form: Formulation) -> Rows:
    """`δ[i,j] + δ[j,i] = 1` (eq. 25). With several runways `<= 1`: perhaps neither leads."""
    may_lead = form.pairs.may_lead
    for i, j in listed(np.triu(may_lead & may_lead.T)):
        leaders = model.leads[i, j] + model.leads[j, i]
        yield (i, j), (leaders <= 1 if form.runways else leaders == 1)


def settled_order(model: Model, form: Formulation) -> Rows:
    """`t[j] >= t[i] + S[i,j]` for the pairs in V on one runway (eq. 27).

    It is `t[j] >= t[i]` where dominance or a shift limit orders a pair that may use two runways.
    """
    for i, j in listed(form.pairs.settled):
        yield (i, j), model.start[j] - model.start[i] >= form.pairs.lag.item(i, j)


def separation(model: Model, form: Formulation) -> Rows:
    """`t[j] >= t[i] + S[i,j]·δ[i,j] - M[i,j]·(1 - δ[i,j])` (eq. 28)."""
    for i, j in listed(form.pairs.may_lead):
        spacing, big_m = form.pairs.spacing.item(i, j), -form.pairs.lag.item(i, j)
        apart = model.start[j] - model.start[i]
        yield (i, j), apart - (spacing + big_m) * model.leads[i, j] >= -big_m


def one_runway(model: Model, form: Formulation) -> Rows:
    """`Σ_r y[i,r] = 1`."""
    for i in form.flights if form.runways else ():
        yield i, sum(model.uses[i, runway] for runway in form.runways) == 1


def shared_runway(model: Model, form: Formulation) -> Rows:
    """`δ[i,j] + δ[j,i] >= y[i,r] + y[j,r] - 1`: of two flights on a runway, one leads."""
    for i, j in listed(np.triu(form.pairs.undecided)) if form.runways else ():
        leaders = sum(model.leads[pair] for pair in ((i, j), (j, i)) if form.pairs.may_lead[pair])
        for runway in form.runways:
            yield (i, j, runway), model.uses[i, runway] + model.uses[j, runway] - leaders <= 1


def runway_numbering(model: Model, form: Formulation) -> Rows:
    """`y[i,r] <= Σ y[j,r-1]` over the flights j before i in order of ideal start.

    Runways are alike, so any schedule can number them in order of first use. That is nearly
    always decided by the first few flights, and only those get a row.
    """
    flights = form.by_ideal_start[: 4 * len(form.runways)]
    for place, i in enumerate(flights):
        for lower, runway in zip(form.runways, form.runways[1:], strict=False):
            opened = sum(model.uses[j, lower] for j in flights[:place])
            yield (i, runway), model.uses[i, runway] - opened <= 0


def precedence(model: Model, form: Formulation) -> Rows:
    """`t[j] >= t[i] + gap`, whichever runways the two use."""
    problem = form.problem
    arcs = problem.arc_before.tolist(), problem.arc_after.tolist(), problem.arc_gap.tolist()
    for i, j, gap in zip(*arcs, strict=True):
        yield (i, j), model.start[j] - model.start[i] >= gap


def start_order(model: Model, form: Formulation) -> Rows:
    """`t[j] >= t[i] - M[i,j]·o[i,j]` and `t[i] >= t[j] - M[j,i]·(1 - o[i,j])`."""
    for i, j in listed(form.pairs.may_overtake):
        overtaken = model.overtaken[i, j]
        for first, second, is_reversed in ((i, j, overtaken), (j, i, 1 - overtaken)):
            big_m = -form.pairs.lag.item(first, second)
            apart = model.start[second] - model.start[first]
            yield (first, second), apart + big_m * is_reversed >= 0


def shift_limit(model: Model, form: Formulation) -> Rows:
    """`-K <= Σ_j o[i,j] - Σ_j o[j,i] <= K`: the places lost, less the places gained.

    Among flights that start together, o may go round in a circle. That hides nothing: if their
    queue order breaks the limit, the first or last of them in the queue breaks it in any place.
    """
    limit, may_overtake = form.problem.max_shift, form.pairs.may_overtake
    for i in form.flights if may_overtake.any() else ():
        lost = sum(model.overtaken[i, j] for j in np.flatnonzero(may_overtake[i]).tolist())
        gained = sum(model.overtaken[j, i] for j in np.flatnonzero(may_overtake[:, i]).tolist())
        yield i, (-limit, lost - gained, limit)


RULES = (
    empty_window,
    one_leader,
    settled_order,
    separation,
    one_runway,
    shared_runway,
    runway_numbering,
    precedence,
    start_order,
    shift_limit,
)
