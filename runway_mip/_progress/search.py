"""The state of one search: its options, its budget, and the best plan and bound so far."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import is_feasible, leading_order, plan_cost
from runway_mip._arrays.problem import Floats, Ints, Plan, Problem
from runway_mip._problem.tolerances import CLOSED_GAP, SAME_COST
from runway_mip._progress.options import Options
from runway_mip._progress.statistics import Statistics
from runway_mip._work import rates
from runway_mip._work.budget import Budget
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.timing.fixed_order import time_order


class Part(NamedTuple):
    """Flights that cost at least `bound` on their own, and the multipliers that helped, if any."""

    flights: Ints
    bound: float
    multipliers: Floats | None


class Search:
    """Every method has the signature `method(search, parameters)`, and reports through it.

    Attributes
    ----------
    budget
        Is charged with all work, and says when to stop.
    plan, cost
        The best feasible plan, or None and infinity.
    bound
        No plan costs less; infinite if there is none, and None if nothing is proven.
    attempt
        The last plan offered that broke a rule: a start for a search, or a baseline's failure.
    reason
        Why the method stopped short, if it says.
    engines
        How many blocks each engine closed.
    parts
        The blocks whose bounds `exact` added up, as hints for a certificate.
    infeasible_flights
        Once the bound is infinite, flights that have no schedule even on their own.
    statistics
        Of the models solved, if the method is to report them.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        on_change: Callable[["Search"], None] | None = None,
    ) -> None:
        self.problem = problem
        self.options = options
        self.budget = Budget(
            options.work_limit, deadline=options.deadline, cancelled=options.cancelled
        )
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound: float | None = None
        self.attempt: Plan | None = None
        self.reason: str | None = None
        self.engines: dict[str, int] = {}
        self.parts: list[Part] = []
        self.infeasible_flights = np.arange(problem.size)
        self.statistics: Statistics | None = None
        self.on_change = on_change

    @property
    def magnitude(self) -> float:
        """What gaps are a share of."""
        return self.cost

    @property
    def is_closed(self) -> bool:
        """Whether the plan is proven optimal, or the problem infeasible."""
        return self.bound is not None and self.bound >= self.cost * (1 - CLOSED_GAP)

    def should_stop(self) -> bool:
        """Return whether the search is closed, or out of work or time."""
        return self.is_closed or self.budget.is_spent()

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is feasible and the cheapest so far, and say whether it was."""
        self.budget.charge(15 * rates.CALL + 10 * rates.ENTRY * self.problem.size)
        cost = plan_cost(self.problem, plan)
        if cost >= self.cost * (1 - SAME_COST):
            return False
        plan = Plan(plan.runway.copy(), plan.start.copy())
        if not is_feasible(self.problem, plan):
            self.attempt = plan
            return False
        self.plan, self.cost = plan, cost
        self._announce()
        return True

    def offer_retimed(self, plan: Plan) -> bool:
        """Offer the best times for the plan's order and runways, and say whether they were kept."""
        order = leading_order(self.problem, plan)
        timed = time_order(self.problem, order, plan.runway, self.budget)
        return timed is not None and self.offer(timed)

    def prove(self, bound: float) -> None:
        """Record that no plan costs less than `bound`; infinity proves that there is none."""
        if self.bound is None or bound > self.bound:
            self.bound = max(0.0, bound)
            self._announce()

    def control(self, work: float = math.inf, iterations: int | None = None) -> Control:
        """Return the control of a heuristic that reports here and does at most so much work."""
        return Control(
            seed=self.options.seed,
            iterations=self.options.iterations if iterations is None else iterations,
            budget=self.budget.share(work),
            is_solved=lambda: self.is_closed,
            on_improvement=self.offer,
        )

    def child(self, problem: Problem, work: float = math.inf, threads: int = 0) -> "Search":
        """Return a new search with these options, on a share of the budget and so many threads."""
        child = Search(problem, replace(self.options, threads=threads or self.options.threads))
        child.budget, child.statistics = self.budget.share(work), self.statistics
        return child

    def fork(self, budget: Budget) -> "Search":
        """Return a copy that goes on by itself, on another budget."""
        fork = copy.copy(self)
        fork.budget, fork.on_change = budget, None
        return fork

    def join(self, fork: "Search") -> None:
        """Take in what a fork has found."""
        self.attempt = fork.attempt or self.attempt
        if fork.cost < self.cost:
            self.plan, self.cost = fork.plan, fork.cost
            self._announce()
        if fork.bound is not None:
            self.prove(fork.bound)

    def _announce(self) -> None:
        if self.on_change is not None:
            self.on_change(self)
