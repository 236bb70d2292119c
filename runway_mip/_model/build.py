"""Puts the model together from its variables, rules, costs and cuts."""

from collections.abc import Callable

import pyomo.core as pyo

from runway_mip._model.constraints import RULES
from runway_mip._model.cuts import CUTS
from runway_mip._model.formulation import Formulation
from runway_mip._model.objective import COSTS, add_objective
from runway_mip._model.variables import Model, add_variables


def build_model(form: Formulation, should_stop: Callable[[], bool] = lambda: False) -> Model | None:
    """Return the Pyomo model, with each family named after its function, or None if stopped."""
    model = pyo.ConcreteModel("runway_mip")
    add_variables(model, form)
    add_objective(model, form)
    for family in (*RULES, *COSTS, *(() if form.textbook else CUTS)):
        rows = pyo.Constraint(pyo.Any)
        model.add_component(family.__name__, rows)
        for index, row in family(model, form):
            rows[index] = row
        if should_stop():
            return None
    return model
