"""The formulation with no tightening, indexed by flight id, in the user's own time and money."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from runway_mip._arrays.problem import Floats, Problem
from runway_mip._model.constraints import RULES
from runway_mip._model.extension.rows import Mentions
from runway_mip._model.formulation import Formulation, formulate
from runway_mip._model.objective import COSTS
from runway_mip._model.open.deferred import DeferredConstraint
from runway_mip._model.parameters import MipParameters
from runway_mip._model.variables import Family, Model, declare, families
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance

PUBLIC = ("start", "cost", "uses", "leads")
FAMILIES = {family.__name__: family for family in (*RULES, *COSTS)}


@dataclass(kw_only=True)
class Blueprint:
    """What an open model was built from. It is kept in the model's block `formulation`.

    Attributes
    ----------
    horizon, is_given
        The latest start, in the model's times, and whether the user chose it.
    form
        In the model's times, and with costs that no rule has scaled.
    variables
        Each family as a dictionary, in which a flight goes by its number.
    """

    instance: Instance
    horizon: float
    is_given: bool
    form: Formulation
    variables: Any = None


def open_formulation(problem: Problem, mentions: Mentions | None = None) -> Formulation:
    """Return one that holds every schedule of a problem with finite limits."""
    mentions = mentions or Mentions.uniform(problem, True)
    return formulate(problem, math.inf, MipParameters().plain(), mentions=mentions)


def build_open_model(blueprint: Blueprint, factors: list[float], due: Floats | None) -> Model:
    """Return the model. It minimises the lateness past `due`, or else the costs times `factors`."""
    model, form = pyo.ConcreteModel("runway_mip"), blueprint.form
    ids = [flight.id for flight in blueprint.instance.flights]
    model.formulation = block = pyo.Block()
    block.blueprint, found = blueprint, {}
    with PauseGC():
        for name, family in families(form).items():
            if name == "leads":
                across = [index for index in family.indices if len(index) > 2]
                family = family._replace(indices=[i for i in family.indices if len(i) == 2])
                labels = [(ids[i], ids[j]) for i, j in family.indices]
            elif name == "uses":
                labels = [(ids[i], int(runway[1:])) for i, runway in family.indices]
            else:
                labels = [_by_id(ids, index) for index in family.indices]
            owner, dimen = model if name in PUBLIC else block, 1 if name in PUBLIC[:2] else 2
            variables = declare(owner, name, family._replace(indices=labels), dimen)
            found[name] = dict(zip(family.indices, variables.values(), strict=True))
        linked = declare(block, "leads", Family([_by_id(ids, i) for i in across], pyo.Binary))
        found["leads"].update(zip(across, linked.values(), strict=True))
    blueprint.variables = SimpleNamespace(**found)
    defer_rows(block)
    if due is None:
        total = pyo.quicksum(a * model.cost[name] for a, name in zip(factors, ids, strict=True))
        model.objective = pyo.Objective(expr=total)
    else:
        model.lateness = pyo.Var(within=pyo.NonNegativeReals)
        limits = dict(zip(ids, due.tolist(), strict=True))
        model.latest_finish = pyo.Constraint(
            ids, rule=lambda _, name: model.start[name] - model.lateness <= limits[name]
        )
        model.objective = pyo.Objective(expr=model.lateness)
    return model


def defer_rows(block: Model) -> None:
    """Give the block each family of rows afresh, to be made from its blueprint."""
    for name in FAMILIES:
        block.del_component(name)
        block.add_component(name, DeferredConstraint(_rows))


def blueprint_of(model: object) -> Blueprint:
    """Return what the model was built from, or raise if it is not one of ours."""
    blueprint = getattr(getattr(model, "formulation", None), "blueprint", None)
    if not isinstance(blueprint, Blueprint):
        raise InputError(
            f"this needs a model from build_model, with its block formulation, not {shown(model)}"
        )
    return blueprint


def _rows(block: Model, name: str) -> Iterator[tuple[Any, Any]]:
    blueprint = block.blueprint
    ids = [flight.id for flight in blueprint.instance.flights]
    for index, row in FAMILIES[name](blueprint.variables, blueprint.form):
        yield _by_id(ids, index), row


def _by_id(ids: list[str], index: Any) -> Any:
    if isinstance(index, int):
        return ids[index]
    return tuple([ids[part] if isinstance(part, int) else part for part in index])
