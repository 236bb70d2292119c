"""Turns a plan into a value for every variable, and values back into a plan."""

import numpy as np

from runway_mip._arrays.evaluation import flight_costs, start_order
from runway_mip._arrays.problem import Floats, Ints, Plan
from runway_mip._model.extension.rows import LEADS, OWN
from runway_mip._model.formulation import Formulation, Piece
from runway_mip._model.pairs import listed
from runway_mip._model.variables import Model, added_columns
from runway_mip._problem.tolerances import TOLERANCE


def set_plan(model: Model, form: Formulation, plan: Plan, added: Floats | None = None) -> None:
    """Give the variables the values of a feasible plan, or of one as cheap that the model holds.

    `added` has the values of the extension's columns.
    """
    runway, start = _obey_dominance(form, plan)
    start = np.clip(start, form.problem.release, form.problem.latest)
    runway = _number_by_first_use(form, runway)
    cost = flight_costs(form.problem, start) / form.unit
    place = np.argsort(start_order(form.problem, start))

    values = [(model.start, start), (model.cost, cost)]
    for variables, array in (*values, (model.overtaken, place[:, None] > place)):
        for index, variable in variables.items():
            variable.set_value(float(array[index]), skip_validation=True)
    for way in form.pairs.meetings:
        slack = start - start[:, None] - way.spacing
        # Where neither has more to spare, the lower number leads.
        leads = way.runways[runway[:, None], runway] & (
            (slack > slack.T) | np.triu(slack == slack.T)
        )
        for pair in listed(way.may_lead):
            model.leads[*pair, *way.name].set_value(int(leads[pair]), skip_validation=True)
    for (i, name), closure in form.closures.items():
        model.waits[i, name].set_value(int(start[i] >= closure.first_after - TOLERANCE))
    for (i, name), variable in model.uses.items():
        variable.set_value(int(name == form.runways[runway[i]]), skip_validation=True)
    for i in form.jumping:
        band, depth = _band_at(form.pieces[i], start.item(i))
        for name in form.pieces[i]:
            model.in_band[i, name].set_value(int(name == band))
            model.depth[i, name].set_value(depth if name == band else 0.0)
    if form.extension is not None and added is not None:
        kind, flight, other = (array.tolist() for array in form.extension.columns[:3])
        for k, (_, variable) in enumerate(added_columns(model, form)):
            if kind[k] == LEADS:
                set_leader(model, flight[k], other[k], added.item(k))
            elif kind[k] == OWN:
                variable.set_value(added.item(k), skip_validation=True)


def set_leader(model: Model, i: int, j: int, value: float) -> None:
    """Say whether i leads j, which the plan leaves open if they start together."""
    shares = model.leads[i, j].value + model.leads[j, i].value
    model.leads[i, j].set_value(int(value), skip_validation=True)
    model.leads[j, i].set_value(max(0, int(shares - value)), skip_validation=True)


def get_values(model: Model, form: Formulation) -> Floats:
    """Return the values of the extension's columns."""
    return np.array([scale * (var.value or 0.0) for scale, var in added_columns(model, form)])


def get_plan(model: Model, form: Formulation) -> Plan:
    """Return the plan that the variables' values describe."""
    runway = np.zeros(form.problem.size, dtype=np.int64)
    for (i, name), variable in model.uses.items():
        if variable.value > 0.5:
            runway[i] = form.runways.index(name)
    return Plan(runway, np.array([model.start[i].value for i in form.flights], dtype=np.float64))


def _obey_dominance(form: Formulation, plan: Plan) -> tuple[Ints, Floats]:
    """Swap the slots of flights that are against a fixed order, which never costs more."""
    runway, start = plan.runway.copy(), plan.start.copy()
    for _ in form.flights:
        against = np.argwhere(form.fixed & (start[:, None] > start))
        if not len(against):
            break
        for i, j in against.tolist():
            if start[i] > start[j]:
                start[i], start[j] = start[j], start[i]
                runway[i], runway[j] = runway[j], runway[i]
    return runway, start


def _number_by_first_use(form: Formulation, runway: Ints) -> Ints:
    """Renumber each set of alike runways among themselves."""
    number = np.arange(form.problem.runways)
    if runway.max(initial=0) >= len(number):
        # The model has no more identical runways than flights.
        runway = np.unique(runway, return_inverse=True)[1]
    in_order_of_use = list(dict.fromkeys(runway[form.by_ideal_start].tolist()))
    for first in np.unique(form.alike):
        used = [old for old in in_order_of_use if form.alike[old] == first]
        number[used] = np.flatnonzero(form.alike == first)[: len(used)]
    return number[runway]


def _band_at(pieces: dict[str, Piece], start: float) -> tuple[str, float]:
    """Return the cheapest piece that holds the start, and the start's depth in it."""
    holding = []
    for name, piece in pieces.items():
        depth = piece.direction * (start - piece.cheapest)
        if -TOLERANCE <= depth <= piece.length + TOLERANCE:
            depth = min(max(depth, 0.0), piece.length)
            holding.append((piece.least + piece.rate * depth, name, depth))
    return min(holding)[1:]
