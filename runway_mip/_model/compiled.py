"""A Pyomo model as a matrix, in numbers that suit a solver's absolute tolerances."""

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from runway_mip._arrays.problem import Floats
from runway_mip._model.formulation import Formulation
from runway_mip._model.solvers.highs import solve_relaxation
from runway_mip._model.solvers.programme import Programme
from runway_mip._model.variables import Model
from runway_mip._work.budget import Budget


class Compiled:
    """Values go in and out through the model's own variables.

    The programme counts each start from the ideal one, and the objective in the unit of cost.
    """

    def __init__(self, model: Model, form: Formulation) -> None:
        compiled = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._columns = columns = compiled.columns
        self._origin = origin = np.array(
            [form.ideal[v.index()] if v.parent_component() is model.start else 0.0 for v in columns]
        )
        sense = np.array([row.bound_type for row in compiled.rows])
        limit = np.asarray(compiled.rhs) - compiled.A @ origin
        # A missing bound is None, which becomes NaN.
        lower, upper = np.array([v.bounds for v in columns], dtype=float).reshape(-1, 2).T
        cost = compiled.c.toarray()[0] / form.unit
        self.programme = Programme(
            cost=cost,
            offset=float(compiled.c_offset[0] / form.unit + cost @ origin),
            lower=np.where(np.isnan(lower), -np.inf, lower - origin),
            upper=np.where(np.isnan(upper), np.inf, upper - origin),
            is_integer=np.array([column.is_integer() for column in columns], dtype=bool),
            matrix=compiled.A,
            row_lower=np.where(sense > 0, -np.inf, limit),
            row_upper=np.where(sense < 0, np.inf, limit),
        )

    @property
    def largest_coefficient(self) -> float:
        """Of the rows and the objective."""
        return float(np.abs([*self.programme.matrix.data, *self.programme.cost]).max(initial=0.0))

    def values(self) -> Floats:
        """Return the variables' values as a solution of the programme."""
        values: Floats = np.array([column.value or 0.0 for column in self._columns]) - self._origin
        return values

    def load(self, values: Floats) -> None:
        """Give the variables a solution of the programme."""
        for column, value in zip(self._columns, (values + self._origin).tolist(), strict=True):
            column.set_value(value, skip_validation=True)

    def retime(self, budget: Budget) -> bool:
        """Round the integers, solve for the rest, and return whether that was possible."""
        whole, rounded = self.programme, self.values().round()
        lower, upper = np.where(whole.is_integer, rounded, [whole.lower, whole.upper])
        solved = solve_relaxation(whole._replace(lower=lower, upper=upper), budget)
        if solved is not None:
            self.load(solved[1])
        return solved is not None
