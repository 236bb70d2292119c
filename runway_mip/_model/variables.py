"""The model's variables. The thesis's t, c and δ are `start`, `cost` and `leads`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from runway_mip._model.extension.rows import COST, LEADS, OWN, START, USES
from runway_mip._model.formulation import Formulation
from runway_mip._model.grid import Grid
from runway_mip._model.pairs import Meeting, listed

# Pyomo has no type annotations. Rows need only each family of variables as a mapping.
Model = Any
# A family of constraints yields each row's index and its inequality or equation.
Rows = Iterator[tuple[Any, Any]]


class Family(NamedTuple):
    """Variables of one name: their indices, their domain, and any bounds in the same order."""

    indices: list[Any]
    domain: Any
    bounds: list[tuple[float, float | None]] | None = None


def leaders(model: Model, ways: Iterable[Meeting], i: int, j: int) -> list[Any]:
    """Return the binaries that say that one of the two flights leads the other in such a way."""
    pairs = (i, j), (j, i)
    return [model.leads[*pair, *way.name] for way in ways for pair in pairs if way.may_lead[pair]]


def families(form: Formulation) -> dict[str, Family]:
    """Return every variable, with the hard windows `E[i] <= t[i] <= L[i]` (eq. 24) as bounds."""
    problem, flights = form.problem, list(form.flights)
    latest = np.maximum(problem.release, problem.latest)
    windows = list(zip(problem.release.tolist(), latest.tolist(), strict=True))
    least_costs = (form.lone_cost / form.unit).tolist()
    orders = [(*pair, *way.name) for way in form.pairs.meetings for pair in listed(way.may_lead)]
    places = [(i, name) for i in flights for name in form.runways]
    rights = problem.allowed.ravel().tolist() if form.runways else []
    bands = [(i, name) for i in sorted(form.jumping) for name in form.pieces[i]]
    return {
        "start": Family(flights, pyo.Reals, list(windows)),
        "cost": Family(flights, pyo.Reals, [(least, None) for least in least_costs]),
        # Flight i leads flight j on a runway that they share or, if it is named, across a link.
        "leads": Family(orders, pyo.Binary),
        # Flight i uses the runway.
        "uses": Family(places, pyo.Binary, [(0, int(may)) for may in rights]),
        # Flight i starts after the closure.
        "waits": Family(list(form.closures), pyo.Binary),
        # Flight i is overtaken by j, which is behind it in the queue.
        "overtaken": Family(listed(form.pairs.may_overtake), pyo.Binary),
        # Flight i starts in the band, and so far from the band's cheap end.
        "in_band": Family(bands, pyo.Binary),
        "depth": Family(bands, pyo.NonNegativeReals),
        **(_flow_families(form.grid) if form.grid else {}),
    }


def class_name(kind: int) -> str:
    """Return what a class of the grid is called in an index."""
    return f"class{kind + 1}"


def point_name(point: int) -> str:
    """Return what a point of the grid is called in an index, from `at0` for the one before all."""
    return f"at{point + 1}"


def _flow_families(grid: Grid) -> dict[str, Family]:
    kinds = [class_name(kind) for kind in range(len(grid.steps))]
    lands = [(i, point_name(point)) for i in range(len(grid.kind)) for point in grid.points(i)]
    arrivals = dict.fromkeys((kinds[grid.kind[i]], point) for i, point in lands)
    return {
        # The share of flight i's roundings that end on the point.
        "lands": Family(lands, pyo.NonNegativeReals),
        # How often, on average, the second class starts at the point right behind the first.
        "follows": Family([(k, *end) for end in arrivals for k in kinds], pyo.NonNegativeReals),
        "unused": Family(
            [(i, point_name(point)) for i in range(len(grid.kind)) for point in grid.marks(i)],
            pyo.NonNegativeReals,
        ),
        # How many runways, on average, wait past the point behind the class.
        "idles": Family(
            [(k, point_name(point)) for k in kinds for point in range(-1, grid.size)],
            pyo.NonNegativeReals,
        ),
    }


def declare(block: Model, name: str, family: Family, dimen: int | None = None) -> Any:
    """Add the family to the block, and return it."""
    index = pyo.Set(initialize=family.indices, dimen=dimen)
    block.add_component(name, variables := pyo.Var(index, within=family.domain))
    if family.bounds is not None:
        for variable, bounds in zip(variables.values(), family.bounds, strict=True):
            variable.bounds = bounds
    return variables


def add_variables(model: Model, form: Formulation) -> None:
    """Add ours and the user's. One that is in no row reaches no solver, and keeps its value."""
    for name, family in families(form).items():
        declare(model, name, family)
    for i in form.flights:
        model.start[i].set_value(form.ideal.item(i), skip_validation=True)
    if form.extension is None:
        return
    columns = form.extension.columns
    own = np.flatnonzero(columns.kind == OWN).tolist()
    bounds = [(columns.lower.item(place), columns.upper.item(place)) for place in own]
    declare(model, "own", Family([f"x{place}" for place in own], pyo.Reals, list(bounds)))
    for place, variable in zip(own, model.own.values(), strict=True):
        variable.domain = pyo.Integers if columns.is_integer[place] else pyo.Reals
        variable.set_value(float(np.clip(0.0, columns.lower[place], columns.upper[place])))


def added_columns(model: Model, form: Formulation) -> list[tuple[float, Any]]:
    """Return each column of the extension as a multiple of one of the model's variables."""
    if form.extension is None:
        return []
    columns = zip(*(array.tolist() for array in form.extension.columns[:3]), strict=True)
    find: dict[int, Callable[[int, int, int], tuple[float, Any]]] = {
        START: lambda _, i, __: (1.0, model.start[i]),
        COST: lambda _, i, __: (form.unit, model.cost[i]),
        USES: lambda _, i, runway: (1.0, model.uses[i, form.runways[runway]]),
        LEADS: lambda _, i, j: (1.0, model.leads[i, j]),
        OWN: lambda place, _, __: (1.0, model.own[f"x{place}"]),
    }
    return [find[kind](place, i, other) for place, (kind, i, other) in enumerate(columns)]
