"""Moves what a user has added to one open model onto another of the same instance."""

import pyomo.environ as pyo
from pyomo.core.expr.visitor import replace_expressions

from runway_mip._arrays.problem import Plan
from runway_mip._model.extension.rows import LEADS, OWN, START
from runway_mip._model.open.building import PUBLIC, blueprint_of
from runway_mip._model.open.reading import Reading, changed_bounds
from runway_mip._model.variables import Model
from runway_mip._model.warm_start import set_leader, set_plan


def move_additions(source: Model, reading: Reading, target: Model, origin: float) -> None:
    """Give the target, whose starts count from the origin, all else that the source has."""
    twins = {}
    for kind, variable in zip(reading.extension.columns.kind, reading.variables, strict=True):
        if kind != OWN:
            twin = target.component(variable.parent_component().local_name)[variable.index()]
            twins[id(variable)] = twin + origin if kind == START and origin else twin
    bounds = list(changed_bounds(source))
    for model in (target, source):
        for component in list(model.component_objects(descend_into=False)):
            if (name := component.local_name) not in (*PUBLIC, "formulation"):
                model.del_component(component)
                if model is source:
                    target.add_component(name, component)
    for ctype in (pyo.Constraint, pyo.Objective):
        for component in target.component_objects(ctype, active=True):
            if component.parent_block() is not target.formulation:
                for one in component.values():
                    one.set_value(replace_expressions(one.expr, twins))
    # As rows they hold even where they cross our own bounds, and the variable stays in the file.
    target.formulation.bounded = rows = pyo.ConstraintList()
    for variable, lower, upper in bounds:
        if lower is not None or upper is not None:
            rows.add((lower, twins[id(variable)], upper))


def load_start(target: Model, reading: Reading, plan: Plan) -> None:
    """Give the target's own variables a plan in its times, with ties as the source has them."""
    blueprint, columns = blueprint_of(target), reading.extension.columns
    set_plan(blueprint.variables, blueprint.form, plan)
    for place, variable in enumerate(reading.variables):
        if columns.kind[place] == LEADS:
            pair = columns.flight.item(place), columns.other.item(place)
            set_leader(blueprint.variables, *pair, variable.value)
