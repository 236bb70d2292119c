"""Builds one model and solves it, and believes of the solver's answer only what holds up."""

import math
import time
from typing import NamedTuple

from runway_mip._arrays.problem import Floats
from runway_mip._model.build import build_model
from runway_mip._model.compiled import Compiled
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.forgiveness import on_time
from runway_mip._model.formulation import Formulation
from runway_mip._model.parameters import MipParameters
from runway_mip._model.scaling import LARGEST_TRUSTED_COEFFICIENT, MARGIN, scaled
from runway_mip._model.solvers.choice import solve_programme
from runway_mip._model.solvers.highs import solve_relaxation
from runway_mip._model.solvers.programme import Outcome, Request
from runway_mip._model.variables import Model
from runway_mip._model.warm_start import get_plan, get_values, set_plan
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE
from runway_mip._progress.search import Search
from runway_mip._work import rates
from runway_mip._work.budget import Budget

# A plan this much cheaper narrows the windows enough to pay for building the model again.
REBUILD_BELOW = 0.5


class Size(NamedTuple):
    """What `Statistics` tells of one model."""

    rows: int
    columns: int
    binaries: int
    lp_bound: float | None


class Round:
    """One model around the search's plan.

    Attributes
    ----------
    size
        Known once the model is built, if the search keeps statistics.
    outcome
        The solver's, in the model's unit.
    """

    def __init__(self, search: Search, form: Formulation, parameters: MipParameters) -> None:
        self._search, self._parameters, self._built_for = search, parameters, search.cost
        self._form = scaled(form, search.magnitude)
        self.size: Size | None = None
        self.outcome = Outcome()

    @property
    def is_outdated(self) -> bool:
        """Whether a plan has been found that would narrow the windows by much."""
        search = self._search
        if not self._parameters.narrowing or search.plan is None:
            return False
        floor = min(0.0, search.bound or 0.0)
        is_halved = search.cost - floor < REBUILD_BELOW * (self._built_for - floor)
        return is_halved or self._built_for == math.inf

    def run(self, budget: Budget, tolerance: float) -> None:
        """Solve the model once, within the budget, and report to the search what it shows."""
        search, form, began = self._search, self._form, time.monotonic()

        def should_stop(rows: int) -> bool:
            budget.charge(rates.MODEL_ROW * rows)
            return search.budget.is_spent()

        if (model := build_model(form, should_stop)) is None:
            return
        has_start = search.plan is not None and self._parameters.warm_start
        if has_start and search.plan is not None:
            values = search.values if isinstance(search, ExtendedSearch) else None
            set_plan(model, form, search.plan, values)
        compiled = Compiled(model, form)
        lp_bound = self._measure(compiled, time.monotonic() - began, budget)
        is_trusted = compiled.largest_coefficient <= LARGEST_TRUSTED_COEFFICIENT

        def on_solution(values: Floats) -> None:
            compiled.load(values)
            self._offer(model, compiled, budget)

        def on_bound(scaled_bound: float) -> bool:
            bound = (scaled_bound - MARGIN) * form.unit
            # Only a finished round may close the search, once its answer has been looked at.
            if is_trusted and -math.inf < bound < search.cost:
                short = 2 * CLOSED_GAP * search.magnitude if search.plan else 0.0
                search.prove(min(bound, search.cost - short))
            return search.is_closed or budget.is_spent() or self.is_outdated

        # The relaxation is HiGHS's, whose word is no part of another solver's result.
        if on_bound(lp_bound if self._parameters.solver == "highs" else -math.inf):
            return
        request = Request(
            parameters=self._parameters,
            options=search.options,
            budget=budget,
            tolerance=tolerance,
            has_slow_nodes=form.grid is not None,
            start=compiled.values() if has_start else None,
            has_good_start=has_start and form.extension is None,
            on_solution=on_solution,
            on_bound=on_bound,
        )
        self.outcome = outcome = solve_programme(compiled.programme, request)
        if search.statistics is not None:
            search.statistics.nodes += outcome.nodes
        if is_trusted and self._closes(outcome):
            search.prove(search.cost)
        elif outcome.bound * form.unit < search.cost:
            on_bound(outcome.bound)

    def _measure(self, compiled: Compiled, seconds: float, budget: Budget) -> float:
        """Note the model's size if statistics are kept, and return its relaxation's bound."""
        if (statistics := self._search.statistics) is None:
            return -math.inf
        statistics.build_seconds += seconds
        programme = compiled.programme
        is_binary = programme.is_integer & (programme.lower >= 0) & (programme.upper <= 1)
        before, relaxed = budget.spent, solve_relaxation(programme, budget)
        # The solver would begin with the same steps, and tell of none.
        budget.charge(budget.spent - before)
        lp_bound = None if relaxed is None else relaxed[0] * self._form.unit
        self.size = Size(len(programme.row_lower), len(is_binary), int(is_binary.sum()), lp_bound)
        return -math.inf if relaxed is None else relaxed[0]

    def _closes(self, outcome: Outcome) -> bool:
        """Return whether the outcome proves the plan optimal or, with none, that none exists.

        A bound that falls short means that the tolerance times a large M let a broken schedule
        through. One above the cost is wrong, unless the plan bends the rules a tolerance.
        """
        search, form = self._search, self._form
        if search.plan is None:
            return outcome.finished and outcome.bound == math.inf
        gap = CLOSED_GAP * search.magnitude
        least = search.cost - gap + MARGIN * form.unit
        most = search.cost + gap + TOLERANCE * form.steepest_rate * form.problem.size
        return outcome.finished and least <= outcome.bound * form.unit <= most

    def _offer(self, model: Model, compiled: Compiled, budget: Budget) -> None:
        """Offer the order in the model's variables, with times that owe nothing to tolerances."""
        search, form = self._search, self._form
        claimed = model.total_cost()
        claimed += abs(claimed) * CLOSED_GAP / 2
        if search.cost <= claimed:
            return
        if isinstance(search, ExtendedSearch):
            if compiled.retime(budget):
                plan = on_time(search.problem, get_plan(model, form))
                search.offer_solution(plan, get_values(model, form))
            return
        search.offer_retimed(get_plan(model, form))
        # Flights that start together may be spaced by no single order; the binaries say it all.
        if search.cost > claimed and compiled.retime(budget):
            search.offer(get_plan(model, form))
