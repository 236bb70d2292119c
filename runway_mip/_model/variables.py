"""The model's variables. The thesis's t, c and δ are `start`, `cost` and `leads`."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.core as pyo

from runway_mip._model.formulation import Formulation
from runway_mip._model.pairs import Meeting, listed

# Pyomo has no type annotations.
Model = Any
# A family of constraints yields each row's index and its inequality or equation.
Rows = Iterator[tuple[Any, Any]]


def leaders(model: Model, ways: Iterable[Meeting], i: int, j: int) -> list[Any]:
    """Return the binaries that say that one of the two flights leads the other in such a way."""
    pairs = (i, j), (j, i)
    return [model.leads[*pair, *way.name] for way in ways for pair in pairs if way.may_lead[pair]]


def add_variables(model: Model, form: Formulation) -> None:
    """Add every variable, with the hard windows `E[i] <= t[i] <= L[i]` (eq. 24) as bounds."""
    earliest, latest = form.problem.release.tolist(), form.problem.latest.tolist()
    least_cost = (form.lone_cost / form.unit).tolist()
    flights = form.flights
    model.start = pyo.Var(
        flights,
        bounds=lambda _, i: (earliest[i], max(earliest[i], latest[i])),
        # A start that is in no row never reaches the solver, and keeps this value.
        initialize=lambda _, i: form.ideal.item(i),
    )
    model.cost = pyo.Var(flights, bounds=lambda _, i: (least_cost[i], None))

    # Flight i leads flight j on a runway that they share or, if it is named, across a link.
    orders = [(*pair, *way.name) for way in form.pairs.meetings for pair in listed(way.may_lead)]
    model.orders = pyo.Set(initialize=orders, dimen=None)
    model.leads = pyo.Var(model.orders, within=pyo.Binary)
    # Flight i uses the runway, which it is allowed to.
    allowed = listed(form.problem.allowed) if form.runways else []
    model.uses = pyo.Var([(i, form.runways[runway]) for i, runway in allowed], within=pyo.Binary)
    # Flight i starts after the closure.
    model.waits = pyo.Var(list(form.closures), within=pyo.Binary)
    # Flight i is overtaken by j, which is behind it in the queue.
    model.overtaken = pyo.Var(listed(form.pairs.may_overtake), within=pyo.Binary)

    # Flight i starts in the band, and so far from the band's cheap end.
    bands = [(i, name) for i in sorted(form.jumping) for name in form.pieces[i]]
    model.in_band = pyo.Var(bands, within=pyo.Binary)
    model.depth = pyo.Var(bands, within=pyo.NonNegativeReals)
