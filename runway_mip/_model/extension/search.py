"""A search under a user's rows, whose objective may have either sign."""

import math
from collections.abc import Callable

import numpy as np

from runway_mip._arrays.evaluation import is_feasible
from runway_mip._arrays.problem import Floats, Plan, Problem
from runway_mip._model.extension.rows import Extension
from runway_mip._problem.tolerances import CLOSED_GAP, ROUNDING, SAME_COST, TOLERANCE
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._work import rates

# An objective of 0 is proven to a share of its least coefficient, or less if all are alike.
_SHARE_OF_LARGEST = 0.01


class ExtendedSearch(Search):
    """Its plan keeps the rows, and its `cost` and `bound` are about the extension's objective.

    Attributes
    ----------
    values
        The columns in the best plan, or until there is one, within their bounds.
    """

    bound: float

    def __init__(
        self,
        problem: Problem,
        extension: Extension,
        options: Options,
        on_change: Callable[[Search], None] | None = None,
    ) -> None:
        super().__init__(problem, options, on_change)
        self.extension, self.bound = extension, -math.inf
        self.values: Floats = np.clip(0.0, extension.columns.lower, extension.columns.upper)
        factors = np.abs(extension.columns.objective)
        self._least_factor = float(factors[factors > 0].min(initial=1.0))
        self._nothing = min(self._least_factor, _SHARE_OF_LARGEST * factors.max(initial=1.0))

    @property
    def magnitude(self) -> float:
        """What gaps are a share of. A value of 0 has the size of the objective's coefficients."""
        is_zero = abs(self.cost) < ROUNDING * self._least_factor
        return float(self._nothing) if is_zero else abs(self.cost)

    @property
    def is_closed(self) -> bool:
        """Whether the plan is proven optimal, or that there is none."""
        if self.plan is None:
            return self.bound == math.inf
        return self.bound >= self.cost - CLOSED_GAP * self.magnitude

    def offer(self, plan: Plan) -> bool:
        """Offer the plan, with the user's own variables as they are in the best one."""
        return self.offer_solution(plan, self.values)

    def offer_solution(self, plan: Plan, given: Floats, *, takes_ties: bool = False) -> bool:
        """Keep the plan and values if they keep every rule and row and are the best so far."""
        problem, extension = self.problem, self.extension
        self.budget.charge(100 * rates.CALL + 10 * rates.ENTRY * extension.matrix.nnz)
        values = extension.values_of(problem, plan, given)
        cost = extension.value(problem, plan, values)
        if cost > self.cost if takes_ties else cost + SAME_COST * abs(cost) >= self.cost:
            return False
        columns = extension.columns
        is_within = (columns.lower - TOLERANCE <= values) & (values <= columns.upper + TOLERANCE)
        if not is_within.all() or extension.broken_rows(problem, values).any():
            return False
        if not is_feasible(problem, plan):
            return False
        self.plan = Plan(plan.runway.copy(), plan.start.copy())
        self.cost, self.values = cost, values
        self._announce()
        return True

    def prove(self, bound: float) -> None:
        """Record that no plan has a lower objective; infinity proves that there is none."""
        if bound > self.bound:
            self.bound = bound
            self._announce()

    def part(self, problem: Problem, extension: Extension) -> "ExtendedSearch":
        """Return a new search with these options and statistics, on a share of the budget."""
        part = ExtendedSearch(problem, extension, self.options)
        part.budget, part.statistics = self.budget.share(), self.statistics
        return part
