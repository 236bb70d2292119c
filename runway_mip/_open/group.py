"""Blocks that a user's rows tie together, solved by the model as if there were no others."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Plan, restrict
from runway_mip._decomposition.frame import Frame, find_frame
from runway_mip._decomposition.stretches import Stretch
from runway_mip._model.extension.presolve import implied_bounds, least_objective
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import Proof
from runway_mip._open.horizon import bound_beyond, within
from runway_mip._open.repair import keep_order, keep_starts
from runway_mip._progress.search import Part, Search

_REPAIR_SHARE = 0.25
_STRETCH_WORK = 0.3


class Group:
    """Its search and its proof are within the horizon, and in a frame of their own.

    Attributes
    ----------
    flights, columns
        As the whole numbers them.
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
        self.columns, self._parameters = columns, parameters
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
        rest = least_objective(implied_bounds(self._unlimited, extension))
        self._floor = math.fsum(part.bound for part in parts) + rest
        self.search.prove(self._floor)
        self._guide: Plan | None = None

    @property
    def has_work(self) -> bool:
        """Whether another turn could help."""
        return not self.search.is_closed and self.proof.obstacle is None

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

    def offer(self, plan: Plan, values: Floats) -> None:
        """Take the group's part of a whole plan, if it keeps the rows, or else as one to repair."""
        own = self._frame.plan_in(Plan(plan.runway[self.flights], plan.start[self.flights]))
        self.search.offer_solution(own, values[self.columns])
        self._guide = self._guide or own

    def write(self, plan: Plan, values: Floats) -> None:
        """Put the group's best into a whole plan and its values."""
        if self.search.plan is not None:
            plan.runway[self.flights], plan.start[self.flights] = self._frame.plan_out(
                self.search.plan
            )
            values[self.columns] = self.search.values

    def repair(self, work: float) -> None:
        """Look for plans near the one that ignores the rows, from the nearest on."""
        search, guide, parameters = self.search, self._guide, self._parameters
        if guide is None or not parameters.warm_start:
            return
        is_read = search.extension.mentions(search.problem).flights
        if not search.is_closed:
            keep_starts(search, guide, parameters, work)
        for is_free in (is_read & False, is_read)[: 1 if is_read.all() else 2]:
            if not search.is_closed:
                keep_order(search, search.plan or guide, is_free, parameters, work)

    def bound_stretches(self, solve: Callable[[Search], None]) -> None:
        """Find the least costs of runs of flights, as cuts and to narrow the windows."""
        problem = self.search.extension.counted_problem(self._unlimited)
        size = problem.size
        runs = {(0, end) for end in range(3, size, 2)} | {(k, size) for k in range(1, size - 2, 2)}
        for first, end in sorted(runs):
            if self.search.should_stop():
                return
            run = self.search.child(restrict(problem, np.arange(first, end)), _STRETCH_WORK, 1)
            run.statistics = None
            if self._guide is not None:
                run.offer(Plan(self._guide.runway[first:end], self._guide.start[first:end]))
            solve(run)
            self.proof.stretches.append(Stretch(first, end, run.bound or 0.0))
