"""The model's variables. The thesis's t, c and δ are `start`, `cost` and `leads`."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from runway_mip._model.formulation import Formulation
from runway_mip._model.pairs import listed

# Pyomo has no type annotations.
Model = Any
# A family of constraints yields each row's index and its inequality or equation.
Rows = Iterator[tuple[Any, Any]]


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

    # Flight i leads flight j on a runway that they share.
    model.leads = pyo.Var(listed(form.pairs.may_lead), within=pyo.Binary)
    # Flight i uses the runway.
    model.uses = pyo.Var(flights, form.runways, within=pyo.Binary)
    # Flight i is overtaken by j, which is behind it in the queue.
    model.overtaken = pyo.Var(listed(form.pairs.may_overtake), within=pyo.Binary)

    # Flight i starts in the band, and so far from the band's cheap end.
    bands = [(i, name) for i in sorted(form.jumping) for name in form.pieces[i]]
    model.in_band = pyo.Var(bands, within=pyo.Binary)
    model.depth = pyo.Var(bands, within=pyo.NonNegativeReals)
