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

_FIRST_WORK, _FIRST_WORK_PER_FLIGHT, _MOST_FIRST_WORK = 0.2, 2e-3, 1.0
_GROWTH = 3
# The bound and the cost matter only to a run that ends with no proof, so they get less work.
_SIDE_SHARE = 0.25
# A round stops raising the bound after so many trials that decide nothing.
_MOST_UNDECIDED = 2
# With no tick, the shares by which a trial is just below the best value. The first closes the gap.
# The second is for a method that cannot tell so small a difference, and still proves `optimal`.
_NEAR, _LESS_NEAR = CLOSED_GAP / 2, 0.9 * OPTIMAL_GAP
_TOO_FINE = "the times are too large, beside the value, for a proof in double precision"


class _Answer(Enum):
    FOUND = auto()
    INFEASIBLE = auto()
    OUT_OF_WORK = auto()
    GAVE_UP = auto()


def minimise_lateness(search: LatenessSearch, method: Method) -> None:
    """Search until the value is proven and its cheapest plan too, or the method can do no more."""
    _Bisection(search, method).run()


class _Bisection:
    def __init__(self, search: LatenessSearch, method: Method) -> None:
        self._search, self._method = search, method
        self._lateness, self._free = search.lateness, without_costs(search.problem)
        # No value is lower. It is reported only for a method that proves bounds itself.
        self._floor, self._proves = self._lateness.least, False
        # The work of all threads is counted, but it takes one engine to decide a trial.
        each = min(_FIRST_WORK + _FIRST_WORK_PER_FLIGHT * search.problem.size, _MOST_FIRST_WORK)
        self._work = each * min(2, search.options.threads)
        # How far below the best value a trial may hope to be decided.
        self._stride = math.inf
        # Where the next trial starts: the best plan with no idle time.
        self._guide = search.plan or search.attempt

    def run(self) -> None:
        search = self._search
        self._find_any()
        if search.plan is None:
            return
        if not self._is_over():
            self._try(self._floor, _SIDE_SHARE * self._work)
        while self._descend() is _Answer.OUT_OF_WORK and not self._is_over():
            self._ascend()
            self._cheapen(_SIDE_SHARE * self._work)
            self._work *= _GROWTH
        self._ascend()
        if self._proves:
            search.engines = (search.engines or {"limits": 1}) if self._is_proven() else {"open": 1}
        if self._is_over():
            search.reason = None
        if self._proves and self._is_proven() and self._floor < search.cost * (1 - OPTIMAL_GAP):
            search.reason = _TOO_FINE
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

    def _descend(self) -> _Answer:
        """Lower the best value until the trial just below it finds nothing."""
        search, answer = self._search, _Answer.FOUND
        while answer is _Answer.FOUND and not self._is_over():
            best = search.cost
            stride = min(self._stride, (best - self._floor) / 2)
            if (limit := self._lateness.rounded_down(best - stride)) < self._just_below(_NEAR):
                answer = self._try(limit, self._work)
                if answer is _Answer.FOUND:
                    self._stride = 2 * stride
                    continue
                self._stride = stride if answer is _Answer.INFEASIBLE else stride / 4
            # The best value is often the least by now, which halving alone would never show.
            if not self._is_over():
                answer = self._try(self._just_below(_NEAR), self._work)
            if answer is _Answer.GAVE_UP and self._proves and self._lateness.tick is None:
                answer = self._try(self._just_below(_LESS_NEAR), self._work)
            self._stride = max(self._stride, 2 * (best - search.cost))
        return answer

    def _ascend(self) -> None:
        """Raise the bound by bisection, below the limits at which trials decide nothing."""
        undecided, ceiling = 0, math.inf
        while self._proves and undecided < _MOST_UNDECIDED and not self._is_over():
            ceiling = min(ceiling, self._search.cost)
            if ceiling - self._floor <= self._least_step():
                return
            limit = self._lateness.rounded_down((self._floor + ceiling) / 2)
            if self._try(limit, _SIDE_SHARE * self._work) is not _Answer.INFEASIBLE:
                undecided, ceiling = undecided + 1, limit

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
            search.reason = _TOO_FINE
        return _Answer.GAVE_UP

    def _offer(self, plan: Plan | None) -> None:
        """Offer the plan with each flight as early as its order allows, and then as it is."""
        if plan is None:
            return
        search, before = self._search, self._search.cost
        for one in (self._timed(self._free, plan), plan):
            if one is not None and search.offer(one) and search.cost < before:
                self._guide, before = one, search.cost

    def _cheapen(self, work: float) -> None:
        """Look for the cheapest plan among those as good as the best."""
        search = self._search
        if not search.options.breaks_ties or search.plan is None:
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

    def _just_below(self, share: float) -> float:
        """Return the tick below the best value or, with no tick, that value less this share."""
        best, lateness = self._search.cost, self._lateness
        if lateness.tick is not None:
            return lateness.rounded_down(best - 2 * lateness.noise)
        return max(0.0, best - max(share * best, 2 * lateness.noise))

    def _least_step(self) -> float:
        """Return the gap that no trial could narrow, with room for the rounding of a limit."""
        if self._lateness.tick is not None:
            return self._lateness.noise
        return 1.01 * max(_LESS_NEAR * self._search.cost, 2 * self._lateness.noise)

    def _is_proven(self) -> bool:
        return self._floor >= self._search.cost - self._least_step()

    def _is_over(self) -> bool:
        return self._is_proven() or self._search.budget.is_spent()
