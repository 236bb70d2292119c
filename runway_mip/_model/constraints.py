"""The rules of a schedule, one function for each family of rows.

The formulas use the thesis's symbols and equation numbers: t is `start`, δ is `leads`, E and L
are the hard limits on t, and S is the spacing. To them we add y for `uses`, o for `overtaken`,
w for `waits`, and `M[i,j] = -lag[i,j]`, which is the thesis's `L[i] - E[j]` or less. A pair has a
δ and an S for each way in which it can meet: on one runway, and across each link between two.
"""

from itertools import pairwise

import numpy as np

from runway_mip._model.formulation import Formulation
from runway_mip._model.pairs import listed
from runway_mip._model.variables import Model, Rows, added_columns, leaders


def empty_window(model: Model, form: Formulation) -> Rows:
    """`t[i] <= L[i]` where `L[i] < E[i]` (eq. 24), since solvers refuse bounds that cross."""
    latest = form.problem.latest
    for i in np.flatnonzero(latest < form.problem.release).tolist():
        yield i, model.start[i] <= latest.item(i)


def one_leader(model: Model, form: Formulation) -> Rows:
    """`δ[i,j] + δ[j,i] = 1` (eq. 25). Where they need not meet, `<= 1` over all the ways to."""
    ways = form.pairs.meetings
    orders = np.sum([way.may_lead for way in ways], axis=0)
    for i, j in listed(np.triu(orders + orders.T > 1)):
        chosen = sum(leaders(model, ways, i, j))
        yield (i, j), (chosen == 1 if form.pairs.has_leader[i, j] else chosen <= 1)


def settled_order(model: Model, form: Formulation) -> Rows:
    """`t[j] >= t[i] + S[i,j]` for the pairs in V that must meet (eq. 27).

    It is `t[j] >= t[i]` where dominance or a shift limit orders a pair that may use two runways.
    """
    for i, j in listed(form.pairs.settled):
        yield (i, j), model.start[j] - model.start[i] >= form.pairs.lag.item(i, j)


def separation(model: Model, form: Formulation) -> Rows:
    """`t[j] >= t[i] + S[i,j]·δ[i,j] - M[i,j]·(1 - δ[i,j])` (eq. 28), summed over the ways."""
    ways = form.pairs.meetings
    # An asked pair has binaries even where its lag spaces it already.
    is_near = [way.may_lead & (form.pairs.lag < way.spacing) for way in ways]
    for i, j in listed(np.any(is_near, axis=0)):
        big_m = -form.pairs.lag.item(i, j)
        asked = sum(
            (way.spacing.item(i, j) + big_m) * model.leads[i, j, *way.name]
            for way, near in zip(ways, is_near, strict=True)
            if near[i, j]
        )
        yield (i, j), model.start[j] - model.start[i] - asked >= -big_m


def one_runway(model: Model, form: Formulation) -> Rows:
    """`Σ_r y[i,r] = 1`, where y is 0 on the runways that the flight may not use."""
    for i in form.flights if form.runways else ():
        yield i, sum(model.uses[i, name] for name in form.runways) == 1


def shared_runway(model: Model, form: Formulation) -> Rows:
    """`δ[i,j] + δ[j,i] >= y[i,r] + Σ_s y[j,s] - 1`: of two flights that meet, one leads.

    On one runway s is r. Across a link it is each runway that the link joins to r.
    """
    allowed = form.problem.allowed
    for way in form.pairs.meetings:
        met = [[form.names(own & runways) for runways in way.runways] for own in allowed]
        for i, j in listed(np.triu(way.undecided & ~way.is_certain)):
            chosen = sum(leaders(model, [way], i, j))
            for runway, name in enumerate(form.runways):
                if allowed[i, runway] and met[j][runway]:
                    there = sum(model.uses[j, other] for other in met[j][runway])
                    yield (i, j, *way.name, name), model.uses[i, name] + there - chosen <= 1


def only_shared(model: Model, form: Formulation) -> Rows:
    """`δ[i,j] + δ[j,i] <= 1 - y[i,r] + y[j,r]`: on two runways neither leads.

    A δ that is 1 for nothing only takes schedules away, so this matters only where a row reads it.
    """
    allowed, same = form.problem.allowed, form.pairs.meetings[0]
    for i, j in listed(np.triu(form.mentions.pairs & ~same.is_certain)):
        chosen = model.leads[i, j] + model.leads[j, i]
        for name in form.names(allowed[i]):
            yield (i, j, name), chosen + model.uses[i, name] - model.uses[j, name] <= 1


def runway_numbering(model: Model, form: Formulation) -> Rows:
    """`y[i,r] <= Σ y[j,q]` over the flights j before i in order of ideal start.

    Here q is the last runway before r that is alike. Alike runways can trade all their flights,
    so any schedule can number them in order of first use. That is nearly always decided by the
    first few flights, and only those get a row.
    """
    for first in np.unique(form.alike).tolist():
        names = form.names(form.alike == first)
        flights = [i for i in form.by_ideal_start if form.problem.allowed[i, first]]
        for place, i in enumerate(flights[: 4 * len(names)]):
            for lower, runway in pairwise(names):
                opened = sum(model.uses[j, lower] for j in flights[:place])
                yield (i, runway), model.uses[i, runway] - opened <= 0


def before_closure(model: Model, form: Formulation) -> Rows:
    """`t[i] <= from - duration[i] + M·(w[i,k] + 1 - y[i,r])`, where closure k shuts runway r."""
    for (i, name), (runway, last, _) in form.closures.items():
        elsewhere = 1 - model.uses[i, form.runways[runway]] if form.runways else 0
        big_m = form.problem.latest.item(i) - last
        yield (i, name), model.start[i] - big_m * (model.waits[i, name] + elsewhere) <= last


def after_closure(model: Model, form: Formulation) -> Rows:
    """`t[i] >= E[i] + (to - E[i])·w[i,k]`."""
    for (i, name), closure in form.closures.items():
        earliest = form.problem.release.item(i)
        wait = (closure.first_after - earliest) * model.waits[i, name]
        yield (i, name), model.start[i] - wait >= earliest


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


def added(model: Model, form: Formulation) -> Rows:
    """The user's rows."""
    if form.extension is None:
        return
    matrix, columns = form.extension.matrix, added_columns(model, form)
    factors, places = matrix.data.tolist(), matrix.indices.tolist()
    for row, (first, end) in enumerate(pairwise(matrix.indptr.tolist())):
        terms = zip(factors[first:end], places[first:end], strict=True)
        body = sum(a * columns[place][0] * columns[place][1] for a, place in terms)
        yield f"row{row + 1}", body <= form.extension.limit.item(row)


RULES = (
    empty_window,
    one_leader,
    settled_order,
    separation,
    one_runway,
    shared_runway,
    only_shared,
    runway_numbering,
    before_closure,
    after_closure,
    precedence,
    start_order,
    shift_limit,
)
