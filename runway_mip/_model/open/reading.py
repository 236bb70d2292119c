"""Finds what a user has done to an open model: rows, variables, bounds and the objective."""

import math
from collections.abc import Iterator
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from runway_mip._model.extension.rows import (
    COST,
    LEADS,
    NO_FLIGHT,
    OWN,
    START,
    USES,
    Columns,
    Extension,
)
from runway_mip._model.open.building import FAMILIES, PUBLIC, blueprint_of
from runway_mip._model.open.deferred import DeferredConstraint
from runway_mip._model.variables import Model, families
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.tolerances import TOLERANCE

_KINDS = dict(zip(PUBLIC, (START, COST, USES, LEADS), strict=True))
_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
# Solvers take a larger number for infinity.
_LARGEST = 1e20


class Reading(NamedTuple):
    """The additions, in the model's own time and money, with no flight's cost `counted` yet.

    Attributes
    ----------
    variables
        The model's variable for each column.
    sense
        1, or -1 if the extension's objective is the negative of one that the user maximises.
    false_row
        The name of a row that has no free variable and does not hold, if there is one.
    """

    extension: Extension
    variables: list[Any]
    sense: int
    false_row: str | None


def read_additions(model: Model) -> Reading:
    """Return them, or raise if one is of a kind that `solve_model` could not honour."""
    with PauseGC():
        return _Reader(model).read()


def changed_bounds(model: Model) -> Iterator[tuple[Any, float | None, float | None]]:
    """Yield each of our variables that is fixed or bounded anew, with its limits."""
    blueprint = blueprint_of(model)
    for name, family in families(blueprint.form).items():
        variables = getattr(blueprint.variables, name)
        usual = (0, 1) if family.domain is pyo.Binary else (0, None)
        for index, bounds in zip(family.indices, family.bounds or repeat(usual), strict=False):
            variable = variables[index]
            domain = variable.domain
            if domain is not family.domain and variable.is_integer() != (usual[1] == 1):
                raise InputError(
                    f"the domain of {shown(variable.name)} cannot be changed: tie it to a "
                    "variable of your own by a row"
                )
            if variable.fixed:
                if (value := _number(variable.value, shown(variable.name))) is None:
                    raise InputError(f"{shown(variable.name)} is fixed, but has no value")
                yield variable, value, value
            elif variable.bounds != bounds:
                limits = zip(variable.bounds, bounds, strict=True)
                lower, upper = (None if new == old else new for new, old in limits)
                yield variable, lower, upper


class _Reader:
    def __init__(self, model: Model) -> None:
        self._model, self._blueprint = model, blueprint_of(model)
        self._number = {flight.id: i for i, flight in enumerate(self._blueprint.instance.flights)}
        self._place: dict[int, int] = {}
        self._variables: list[Any] = []
        self._columns: list[tuple[int, int, int, float, float, bool]] = []
        self._rows: list[tuple[dict[int, float], float]] = []
        self._false_row: str | None = None

    def read(self) -> Reading:
        model = self._model
        self._refuse_other_changes()
        for variable, lower, upper in changed_bounds(model):
            self._add_row({self._column(variable, "a bound"): 1.0}, lower, upper, variable.name)
        for row in self._added(pyo.Constraint):
            terms, constant = self._linear(row.body, what := f"the row {shown(row.name)}")
            lower, upper = (_number(limit, what) for limit in (row.lb, row.ub))
            lower, upper = (None if x is None else x - constant for x in (lower, upper))
            self._add_row(terms, lower, upper, row.name)
        objectives = list(self._added(pyo.Objective))
        if len(objectives) != 1:
            found = " and ".join(shown(one.name) for one in objectives[:3]) or "none"
            raise InputError(f"the model needs exactly one active objective, and has {found}")
        sense, what = int(objectives[0].sense), f"the objective {shown(objectives[0].name)}"
        terms, constant = self._linear(objectives[0].expr, what)
        # A variable that nothing reads must still get a value within its bounds.
        for component in model.component_objects(pyo.Var):
            if not self._is_ours(component):
                for variable in component.values():
                    if not variable.fixed:
                        self._column(variable, "the model")
        return Reading(
            self._extension(terms, constant, sense), self._variables, sense, self._false_row
        )

    def _extension(self, terms: dict[int, float], constant: float, sense: int) -> Extension:
        objective = np.zeros(len(self._columns))
        objective[list(terms)] = list(terms.values())
        table = np.array(self._columns, dtype=np.float64).reshape(-1, 6).T
        kind, flight, other = table[:3].astype(np.int64)
        columns = Columns(kind, flight, other, table[3], table[4], table[5] > 0, sense * objective)
        factors = np.array([a for row, _ in self._rows for a in row.values()], dtype=np.float64)
        places = np.array([place for row, _ in self._rows for place in row], dtype=np.int64)
        starts = np.cumsum([0, *(len(row) for row, _ in self._rows)])
        matrix = csr_array((factors, places, starts), shape=(len(self._rows), len(objective)))
        limit = np.array([limit for _, limit in self._rows], dtype=np.float64)
        counted = np.zeros(len(self._number), dtype=bool)
        return Extension(columns, matrix, limit, counted, sense * constant)

    def _added(self, ctype: Any) -> Iterator[Any]:
        for component in self._model.component_objects(ctype, active=True):
            if not isinstance(component, DeferredConstraint):
                yield from (one for one in component.values() if one.active)

    def _refuse_other_changes(self) -> None:
        model, block = self._model, self._model.formulation
        for name in FAMILIES:
            rows = block.component(name)
            if not (block.active and isinstance(rows, DeferredConstraint) and rows.is_intact):
                raise InputError(
                    f"the rows formulation.{name} were changed or switched off, but a result must "
                    "keep every rule: change the instance instead"
                )
        for name in PUBLIC:
            first = next(iter(getattr(self._blueprint.variables, name).values()), None)
            if first is not None and first.parent_component() is not model.component(name):
                raise InputError(f"the model's {name} was replaced: give yours another name")
        for ctype in model.collect_ctypes(active=True):
            is_logic = issubclass(ctype, pyo.Component) and hasattr(ctype, "deactivate")
            if is_logic and ctype not in _UNDERSTOOD:
                for component in model.component_objects(ctype, active=True):
                    raise InputError(
                        f"{shown(component.name)} is a {ctype.__name__}, and only linear rows can "
                        "be solved: transform it into rows first"
                    )

    def _linear(self, expression: Any, what: str) -> tuple[dict[int, float], float]:
        try:
            form = generate_standard_repn(expression, quadratic=False)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise InputError(f"{what} cannot be read: {str(error).splitlines()[0]}") from None
        if not form.is_linear():
            raise InputError(f"{what} is not linear, and only linear models can be solved")
        terms = zip(form.linear_vars, form.linear_coefs, strict=True)
        factors = {self._column(v, what): _number(a, what) or 0.0 for v, a in terms if a}
        return factors, _number(form.constant, what) or 0.0

    def _add_row(
        self, terms: dict[int, float], lower: float | None, upper: float | None, name: str
    ) -> None:
        # Tolerances are absolute, and would swallow a row of tiny coefficients.
        scale = 1 / min(1.0, max(map(abs, terms.values()), default=1.0))
        for sign, limit in (-scale, lower), (scale, upper):
            if limit is not None and terms:
                self._rows.append(({place: sign * a for place, a in terms.items()}, sign * limit))
            elif limit is not None and sign * limit < -TOLERANCE:
                self._false_row = name

    def _is_ours(self, component: Any) -> bool:
        block = component.parent_block()
        if block is self._model:
            return component.local_name in PUBLIC
        return block is self._model.formulation and hasattr(
            self._blueprint.variables, component.local_name
        )

    def _column(self, variable: Any, what: str) -> int:
        if id(variable) not in self._place:
            self._place[id(variable)] = len(self._variables)
            self._columns.append(self._describe(variable, what))
            self._variables.append(variable)
        return self._place[id(variable)]

    def _describe(self, variable: Any, what: str) -> tuple[int, int, int, float, float, bool]:
        component, name = variable.parent_component(), shown(variable.name)
        if variable.model() is not self._model.model():
            raise InputError(f"{what} reads {name}, which belongs to another model")
        if not self._is_ours(component):
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"{name} must be continuous, integer or binary")
            lower, upper = variable.bounds
            lower = -math.inf if lower is None or lower < -_LARGEST else lower
            upper = math.inf if upper is None or upper > _LARGEST else upper
            return OWN, NO_FLIGHT, NO_FLIGHT, lower, upper, variable.is_integer()
        if component.parent_block() is not self._model:
            raise InputError(f"{what} reads {name}: of ours, use only {', '.join(PUBLIC)}")
        kind, index = _KINDS[component.local_name], variable.index()
        if kind in (START, COST):
            return kind, self._number[index], NO_FLIGHT, -math.inf, math.inf, False
        other = index[1] - 1 if kind == USES else self._number[index[1]]
        return kind, self._number[index[0]], other, 0.0, 1.0, True


def _number(value: Any, what: str) -> float | None:
    if value is not None and not abs(value) < _LARGEST:
        raise InputError(f"{what} has a number that is not finite or too large: {shown(value)}")
    return None if value is None else float(value)
