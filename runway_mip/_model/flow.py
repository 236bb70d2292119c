"""Cuts in more variables: the runways as a flow through the grid. `grid.py` says why they hold.

The formulas write x for `lands`, f for `follows` and v for `idles`. Flight i has class k[i].
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from runway_mip._model.formulation import Formulation
from runway_mip._model.scaling import LARGEST_COST_COEFFICIENT
from runway_mip._model.variables import Model, Rows, class_name, point_name


def one_point(model: Model, form: Formulation) -> Rows:
    """`Σ_p x[i,p] = 1`."""
    for i in form.flights if form.grid else ():
        yield i, sum(share for _, share in _shares(model, form, i)) == 1


def mean_start(model: Model, form: Formulation) -> Rows:
    """`t[i] = Σ_p time[p]·x[i,p]`, counted from the ideal start."""
    if (grid := form.grid) is None:
        return
    for i in form.flights:
        ideal = form.ideal.item(i)
        terms = ((grid.begins + grid.tick * p - ideal) * x for p, x in _shares(model, form, i))
        yield i, model.start[i] - sum(terms) == ideal


def mean_cost(model: Model, form: Formulation) -> Rows:
    """`c[i] >= Σ_p cost[i,p]·x[i,p]`."""
    for i, costs in enumerate(form.grid.costs if form.grid else ()):
        scaled = (costs / form.unit).clip(max=LARGEST_COST_COEFFICIENT)
        if scaled.min() >= -LARGEST_COST_COEFFICIENT:
            terms = zip(scaled.tolist(), _shares(model, form, i), strict=True)
            yield i, model.cost[i] - sum(cost * x for cost, (_, x) in terms) >= 0


def class_arrival(model: Model, form: Formulation) -> Rows:
    """`Σ_k f[k,l,p] = Σ x[i,p]` over the flights of class l: each follows some class."""
    if (grid := form.grid) is None:
        return
    names = [class_name(kind) for kind in range(len(grid.steps))]
    for (kind, point), shares in _shares_by_class(model, form).items():
        index = names[kind], point_name(point)
        yield index, sum(model.follows[leader, *index] for leader in names) - sum(shares) == 0


def class_departure(model: Model, form: Formulation) -> Rows:
    """`v[k,p] + Σ_l f[k,l,p + steps[k,l]] <= v[k,p-1] + Σ x[i,p]` over the flights of class k.

    A runway whose last flight was of class k at point p idles on or takes its next. Before the
    first point, the flows `v[k,-1]` and those that leave from there sum to the runways.
    """
    if (grid := form.grid) is None:
        return
    shares, leaving = _shares_by_class(model, form), defaultdict(list)
    for follower, point in shares:
        for leader, steps in enumerate(grid.steps[:, follower].tolist()):
            arc = model.follows[class_name(leader), class_name(follower), point_name(point)]
            leaving[leader, max(-1, point - steps)].append(arc)
    kinds = range(len(grid.steps))
    for kind in kinds:
        idles = [model.idles[class_name(kind), point_name(p)] for p in range(-1, grid.size)]
        leaving[kind, -1].append(idles[0])
        for point in range(grid.size):
            out = sum(leaving[kind, point], idles[point + 1])
            come = sum(shares.get((kind, point), ()), idles[point])
            yield (class_name(kind), point_name(point)), out - come <= 0
    yield "runways", sum(arc for kind in kinds for arc in leaving[kind, -1]) <= form.problem.runways


def once_in_a_run(model: Model, form: Formulation) -> Rows:
    """`q[i,b] <= q[i,a] + entries(a, b) - Σ x[i,p]` from point a up to b, and `q[i,a] <= stays(a)`.

    These are subtour cuts. A flight starts once, so in any span it is no likelier than that some
    run of its class goes on into the span (`stays`) or begins there (`entries`). Without them,
    half a runway serves each heavy twice and the other half each light one, and none waits for a
    wake. The variable q, which is `unused`, carries the least slack of the spans that end at b.
    """
    if (grid := form.grid) is None or len(grid.steps) == 1:
        return
    names = [class_name(kind) for kind in range(len(grid.steps))]
    for i, kind in enumerate(grid.kind.tolist()):
        own, share = names[kind], dict(_shares(model, form, i))
        others = [name for name in names if name != own]
        for a, b in pairwise(grid.marks(i)):
            unused = model.unused[i, point_name(a)]
            near = ((own, own, point_name(p)) for p in range(a, a + grid.steps.item(kind, kind)))
            stays = sum(model.follows[arc] for arc in near if arc in model.follows)
            yield (
                (i, "stays", point_name(a)),
                unused - stays - model.idles[own, point_name(a - 1)] <= 0,
            )
            entries = sum(model.follows[k, own, point_name(p)] for k in others for p in range(a, b))
            used = sum(share[point] for point in range(a, b))
            yield (
                (i, "runs", point_name(a)),
                model.unused[i, point_name(b)] - unused - entries + used <= 0,
            )


def _shares(model: Model, form: Formulation, flight: int) -> list[tuple[int, Any]]:
    points = form.grid.points(flight) if form.grid else ()
    return [(point, model.lands[flight, point_name(point)]) for point in points]


def _shares_by_class(model: Model, form: Formulation) -> dict[tuple[int, int], list[Any]]:
    shares = defaultdict(list)
    for i, kind in enumerate(form.grid.kind.tolist() if form.grid else ()):
        for point, share in _shares(model, form, i):
            shares[kind, point].append(share)
    return dict(shares)


FLOW = (one_point, mean_start, mean_cost, class_arrival, class_departure, once_in_a_run)
