"""Puts the model together from its variables, rules, costs and cuts."""

from collections.abc import Callable

import pyomo.core as pyo

from runway_mip._model.constraints import RULES, added
from runway_mip._model.cuts import CUTS
from runway_mip._model.flow import FLOW
from runway_mip._model.formulation import Formulation
from runway_mip._model.objective import COSTS, add_objective
from runway_mip._model.variables import Model, add_variables

_ROWS_BETWEEN_LOOKS = 500


def build_model(form: Formulation, should_stop: Callable[[int], bool] = lambda _: False) -> Model:
    """Return the Pyomo model, with each family named after its function, or None if stopped.

    `should_stop` is told how many rows are new.
    """
    model = pyo.ConcreteModel("runway_mip")
    add_variables(model, form)
    add_objective(model, form)
    for family in (*RULES, *COSTS, *(CUTS if form.has_cuts else ()), *FLOW, added):
        rows = pyo.Constraint(pyo.Any)
        model.add_component(family.__name__, rows)
        for index, row in family(model, form):
            rows[index] = row
            if len(rows) % _ROWS_BETWEEN_LOOKS == 0 and should_stop(_ROWS_BETWEEN_LOOKS):
                return None
        if should_stop(len(rows) % _ROWS_BETWEEN_LOOKS):
            return None
    return model
