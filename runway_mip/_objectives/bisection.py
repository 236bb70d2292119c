"""Minimises the maximum lateness by bisection on its limit, and then the cost under that limit.

A limit is a set of deadlines, so a method needs to know nothing of the objective. A schedule under
a limit lowers the best value to what it reaches, and a proof that there is none raises the bound.
The search ends when nothing is possible just below the best value.

A trial may be as hard as the whole problem, so each has a share of work, which grows by rounds.
"""

import math
from enum import Enum, auto

from runway_mip._arrays.evaluation import leading_order
from runway_mip._arrays.problem import Plan, Problem, without_costs
from runway_mip._objectives.search import LatenessSearch
from runway_mip._objectives.trial import Method, try_limit
from runway_mip._problem.tolerances import CLOSED_GAP, OPTIMAL_GAP
from runway_mip_heuristics.timing.fixed_order import time_order

_FIRST_WORK, _FIRST_WORK_PER_FLIGHT = 0.2, 1e-3
_GROWTH = 3
# Only the trial just below the best value can end the search, so the others get this share of its
# work. So does the cost, for a run that ends with no proof.
_SIDE_SHARE = 0.25
# A round stops raising the bound after so many trials that decide nothing.
_MOST_UNDECIDED = 2


class _Answer(Enum):
    FOUND = auto()
    INFEASIBLE = auto()
    OUT_OF_WORK = auto()
    GAVE_UP = auto()


def minimise_lateness(search: LatenessSearch, method: Method, *, cheapens: bool = True) -> None:
    """Search until the value is proven and its cheapest plan too, or the method can do no more."""
    _Bisection(search, method, cheapens).run()


class _Bisection:
    def __init__(self, search: LatenessSearch, method: Method, cheapens: bool) -> None:
        self._search, self._method, self._cheapens = search, method, cheapens
        self._lateness, self._free = search.lateness, without_costs(search.problem)
        # No value is lower. It is reported only for a method that proves bounds itself.
        self._floor, self._proves = self._lateness.least, False
        self._work = _FIRST_WORK + _FIRST_WORK_PER_FLIGHT * search.problem.size
        # Where the next trial starts: the best plan with no idle time.
        self._guide = search.plan or search.attempt

    def run(self) -> None:
        search = self._search
        self._find_any()
        if search.plan is None:
            return
        if not self._is_over():
            self._try(self._floor, _SIDE_SHARE * self._work)
        while not self._is_over() and self._round():
            self._cheapen(_SIDE_SHARE * self._work)
            self._work *= _GROWTH
        if self._proves:
            search.engines = (search.engines or {"limits": 1}) if self._is_proven() else {"open": 1}
        if self._is_proven() or search.budget.is_spent():
            search.reason = None
        self._cheapen(math.inf)

    def _find_any(self) -> None:
        """Find a first plan, or else report what the method says of the problem with no limit."""
        search = self._search
        trial = try_limit(search, self._method, math.inf, math.inf, self._guide)
        self._offer(trial.plan)
        self._proves = trial.search.bound is not None
        self._raise_floor(math.inf if trial.is_infeasible else self._floor)
        if search.plan is None:
            search.reason, search.engines = trial.search.reason, trial.search.engines
            search.infeasible_flights = trial.search.infeasible_flights

    def _round(self) -> bool:
        """Close in from both sides, and return whether more work could bring more."""
        answer = self._descend()
        if answer is _Answer.GAVE_UP and self._proves and self._lateness.tick is None:
            # The limit may only have been too near the best value for the method's precision.
            answer = self._try_just_below(0.9 * OPTIMAL_GAP)
        undecided, ceiling = 0, self._search.cost
        while self._proves and undecided < _MOST_UNDECIDED and not self._is_over():
            limit = self._halfway(self._floor, min(ceiling, self._search.cost))
            if limit >= ceiling or ceiling - self._floor <= self._least_step():
                break
            if self._try(limit, _SIDE_SHARE * self._work) is not _Answer.INFEASIBLE:
                undecided, ceiling = undecided + 1, limit
        return answer is not _Answer.GAVE_UP

    def _descend(self) -> _Answer:
        """Lower the best value until the trial just below it finds nothing."""
        search, failed, answer = self._search, self._floor, _Answer.FOUND
        while answer is _Answer.FOUND and not self._is_over():
            # The best value may have fallen past a limit at which a trial failed.
            failed = max(failed, self._floor) if failed < search.cost else self._floor
            limit = self._halfway(failed, search.cost)
            if limit < self._just_below(CLOSED_GAP / 2):
                if self._try(limit, _SIDE_SHARE * self._work) is _Answer.FOUND:
                    continue
                failed = self._lateness.next_after(limit)
            if not self._is_over():
                answer = self._try_just_below(CLOSED_GAP / 2)
        return answer

    def _try_just_below(self, share: float) -> _Answer:
        return self._try(self._just_below(share), self._work)

    def _try(self, limit: float, work: float) -> _Answer:
        search, before = self._search, self._search.cost
        trial = try_limit(search, self._method, limit, work, self._guide)
        self._offer(trial.plan)
        if trial.is_infeasible:
            search.engines = trial.search.engines
            self._raise_floor(self._lateness.next_after(limit))
            return _Answer.INFEASIBLE
        if trial.search.plan is not None and search.cost < before:
            return _Answer.FOUND
        if trial.search.plan is None and trial.search.budget.is_spent():
            return _Answer.OUT_OF_WORK
        search.reason = trial.search.reason
        if trial.search.plan is not None and self._proves:
            search.reason = "the times are too large, beside the value, for a proof"
        return _Answer.GAVE_UP

    def _offer(self, plan: Plan | None) -> None:
        """Offer the plan with each flight as early as its order allows."""
        if plan is None:
            return
        search, before = self._search, self._search.cost
        for one in (self._timed(self._free, plan), plan):
            if one is not None and search.offer(one) and search.cost < before:
                self._guide, before = one, search.cost

    def _cheapen(self, work: float) -> None:
        """Look for the cheapest plan among those as good as the best."""
        search = self._search
        if not self._cheapens or search.plan is None:
            return
        problem = self._lateness.within(search.cost)
        search.offer(self._timed(problem, search.plan) or search.plan)
        if not search.budget.is_spent():
            among_best = search.child(problem, work)
            among_best.offer(search.plan)
            self._method(among_best)
            search.offer(among_best.plan or search.plan)

    def _timed(self, problem: Problem, plan: Plan) -> Plan | None:
        return time_order(problem, leading_order(problem, plan), plan.runway, self._search.budget)

    def _raise_floor(self, value: float) -> None:
        self._floor = max(self._floor, value)
        if self._proves:
            self._search.prove(self._floor)

    def _halfway(self, low: float, high: float) -> float:
        return self._lateness.rounded_down((low + high) / 2)

    def _just_below(self, share: float) -> float:
        """Return the tick below the best value or, with no tick, that value less this share."""
        best, lateness = self._search.cost, self._lateness
        if lateness.tick is not None:
            return lateness.rounded_down(best - 2 * lateness.noise)
        return max(0.0, best - max(share * best, 2 * lateness.noise))

    def _least_step(self) -> float:
        return max(0.9 * OPTIMAL_GAP * self._search.cost, 2 * self._lateness.noise)

    def _is_proven(self) -> bool:
        if self._lateness.tick is not None:
            return self._floor >= self._search.cost - self._lateness.noise
        return self._floor >= self._search.cost - self._least_step()

    def _is_over(self) -> bool:
        return self._is_proven() or self._search.budget.is_spent()
