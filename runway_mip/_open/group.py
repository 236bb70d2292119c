"""Blocks that a user's rows tie together, solved as if there were no others."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Plan, restrict
from runway_mip._decomposition.frame import Frame, find_frame
from runway_mip._decomposition.stretches import Stretch
from runway_mip._model.extension.presolve import implied_bounds, least_objective
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.method import FIRST_TURN
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import Proof
from runway_mip._open.branching import Branching, can_branch
from runway_mip._open.budgets import Budgets, budget_rows
from runway_mip._open.horizon import bound_beyond, firm_rows, within
from runway_mip._open.relaxation import Tools
from runway_mip._open.repair import keep_order, keep_starts
from runway_mip._progress.search import Part, Search

# Branching and multipliers lose nothing between turns, and do more than the model where they apply.
_RELAXING_SHARE = 4
# A solver places so many free flights in moments.
_FIRST_FREED = 4
# On so few flights the solver does better by itself than with those or with multipliers.
_SHORT = 15


class Group:
    """Its search and its proof are within the horizon, and in a frame of their own.

    Attributes
    ----------
    flights, columns
        As the whole numbers them.
    work
        That of its last turn.
    """

    def __init__(
        self,
        whole: ExtendedSearch,
        parts: Sequence[Part],
        columns: Ints,
        last_start: float,
        parameters: MipParameters,
    ) -> None:
        self.flights = np.concatenate([columns[:0], *(part.flights for part in parts)])
        self.columns, self._parameters, self.work = columns, parameters, 0.0
        problem = restrict(whole.problem, self.flights)
        self._frame = frame = find_frame(problem) if problem.size else Frame()
        self._unlimited = frame.problem_in(problem)
        self._last_start = (last_start - frame.origin) / frame.unit
        extension = whole.extension.restrict(self.flights, columns).in_frame(frame)
        self._constant, extension = extension.constant, extension.without_constant()
        self.search = whole.part(within(self._unlimited, self._last_start), extension)
        ends = np.cumsum([len(part.flights) for part in parts]).tolist()
        sized = zip(parts, ends, strict=True)
        stretches = [Stretch(end - len(part.flights), end, part.bound) for part, end in sized]
        self.proof = Proof(self.search, parameters, stretches)
        firm = firm_rows(self._unlimited, extension, self._last_start)
        self._floor = least_objective(implied_bounds(self._unlimited, firm))
        self._floor += math.fsum(part.bound for part in parts)
        self.search.prove(self._floor)
        if not problem.size:
            # With no row either, there would be no model to give a solver.
            self.search.offer(Plan(self.flights, np.zeros(0)))
        self._guide: Plan | None = None
        self._relaxing: Branching | Budgets | None = None
        self._swept, self._gained_at, self._freed = 0, 0, _FIRST_FREED

    @property
    def has_work(self) -> bool:
        """Whether another turn could help."""
        can_relax = self._relaxing is not None and self._relaxing.has_work
        return not self.search.is_closed and (can_relax or self.proof.obstacle is None)

    @property
    def bound(self) -> float:
        """On the group's share of the objective, within the horizon."""
        return self.search.bound + self._constant

    @property
    def bound_with_no_horizon(self) -> float:
        """The same, for schedules that start flights as late as they like."""
        if self.search.bound <= self._floor:
            return self.bound
        return max(self._floor, min(self.search.bound, self._beyond)) + self._constant

    @cached_property
    def _beyond(self) -> float:
        return bound_beyond(self.search, self._unlimited, self._last_start)

    def prove(self, bound: float) -> None:
        """Take in a bound on its share that holds with no horizon."""
        self._floor = max(self._floor, bound - self._constant)
        self.search.prove(self._floor)

    def offer(self, plan: Plan, values: Floats) -> None:
        """Take the group's part of a whole plan, if it keeps the rows, or else as one to repair."""
        own = self._frame.plan_in(Plan(plan.runway[self.flights], plan.start[self.flights]))
        self.search.offer_solution(own, values[self.columns])
        self._guide = self._guide or own

    def write(self, plan: Plan, values: Floats) -> None:
        """Put the group's best into a whole plan and its values."""
        if self.search.plan is not None:
            runway, start = self._frame.plan_out(self.search.plan)
            plan.runway[self.flights], plan.start[self.flights] = runway, start
            values[self.columns] = self.search.values

    def repair(self, work: float) -> None:
        """Look for plans near the one that ignores the rows, from the nearest on."""
        search, guide = self.search, self._guide
        if guide is None or not self._parameters.warm_start or search.should_stop():
            return
        keep_starts(search, guide, work)
        self._retime(guide, work)
        is_read = search.extension.mentions(search.problem).flights
        if not is_read.all() and not search.should_stop():
            keep_order(search, search.plan or guide, is_read, work)

    def take_turn(self, work: float, method: Callable[[Search], None] | None) -> None:
        """Use the method for plain problems, if there is one and the rows allow; then the model."""
        search = self.search
        if method is not None and not self.work:
            tools = Tools(search, method, partial(self._retime, work=1.0), self._guide)
            if can_branch(search.extension):
                self._relaxing = Branching(tools)
            elif len(budget_rows(search.extension)) and len(self.flights) > _SHORT:
                self._relaxing = Budgets(tools)
        self.work = work
        if self._relaxing is not None:
            self._relaxing.take_turn(_RELAXING_SHARE * work)
        if self._parameters.warm_start and work > FIRST_TURN and len(self.flights) > _SHORT:
            self._improve(work)
        self.proof.take_turn(work)

    def _improve(self, work: float) -> None:
        """Free a few neighbours at a time, sweeping the day, and more after each idle sweep."""
        search, size = self.search, len(self.flights)
        until = search.budget.spent + work
        while search.plan is not None and self._freed < size and search.budget.spent < until:
            if search.should_stop():
                return
            first, before = min(self._swept % size, size - self._freed), search.cost
            place = np.argsort(np.argsort(search.plan.start, kind="stable"))
            is_free = (first <= place) & (place < first + self._freed)
            keep_order(search, search.plan, is_free, work / 2)
            self._swept += self._freed // 2
            if search.cost < before:
                self._gained_at = self._swept
            elif self._swept >= self._gained_at + size:
                self._gained_at, self._freed = self._swept, self._freed + 1

    def _retime(self, plan: Plan, work: float) -> None:
        if not self.search.should_stop():
            nobody = np.zeros(len(self.flights), dtype=bool)
            keep_order(self.search, plan, nobody, work)
