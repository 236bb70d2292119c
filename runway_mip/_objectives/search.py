"""A search whose cost is the maximum lateness."""

import math
from collections.abc import Callable

from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._arrays.problem import Floats, Plan, Problem
from runway_mip._objectives.lateness import Lateness
from runway_mip._problem.tolerances import ROUNDING
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._work import rates


class LatenessSearch(Search):
    """Its `cost` and `bound` are about the lateness. Of plans that tie, it keeps the cheapest.

    Attributes
    ----------
    price
        The plan's sum of costs.
    """

    def __init__(
        self,
        problem: Problem,
        due: Floats,
        options: Options,
        on_change: Callable[[Search], None] | None = None,
    ) -> None:
        super().__init__(problem, options, on_change)
        self.lateness = Lateness(problem, due)
        self.price = math.inf

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is feasible and the best so far, and say whether it was."""
        self.budget.charge(20 * rates.CALL + 10 * rates.ENTRY * self.problem.size)
        value, price = self.lateness.of(plan), plan_cost(self.problem, plan)
        is_better = value < self.cost - self.lateness.noise
        is_as_good = value <= self.cost + max(ROUNDING, self.lateness.noise)
        if not is_better and not (is_as_good and price < self.price):
            return False
        plan = Plan(plan.runway.copy(), plan.start.copy())
        if not is_feasible(self.problem, plan):
            self.attempt = plan
            return False
        self.plan, self.price = plan, price
        if is_better:
            self.cost = value
            self._announce()
        return True
