"""From an instance to its open model."""

from dataclasses import replace
from typing import Any

from runway_mip._arrays.problem import Problem
from runway_mip._decomposition.frame import Frame
from runway_mip._model.formulation import refuse_too_many
from runway_mip._model.open.building import Blueprint, build_open_model, open_formulation
from runway_mip._open.horizon import default_horizon, within
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import Instance
from runway_mip._solving.arrays import due_starts, local_origin, to_problem


def in_own_money(instance: Instance) -> Problem:
    """Return the problem with no fair scaling, which belongs to the model's objective."""
    return to_problem(replace(instance, rules=replace(instance.rules, fair=None)))


def open_model(instance: Instance, last_start: float | None) -> Any:
    """Return the model, with this horizon or else the default."""
    refuse_too_many(len(instance.flights))
    origin, problem = local_origin(instance), in_own_money(instance)
    horizon = origin + default_horizon(problem) if last_start is None else last_start
    form = open_formulation(within(Frame(-origin).problem_in(problem), horizon))
    blueprint = Blueprint(
        instance=instance, horizon=horizon, is_given=last_start is not None, form=form
    )
    due = (
        None if instance.objective == "cost" else due_starts(instance, instance.objective) + origin
    )
    return build_open_model(blueprint, cost_factors(instance), due)
