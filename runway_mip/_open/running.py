"""Runs an open model under the clock and under Ctrl-C."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from runway_mip._arrays.problem import Problem
from runway_mip._model.extension.rows import COST, START, Extension
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.open.building import blueprint_of
from runway_mip._model.open.loading import load_solution
from runway_mip._model.open.reading import read_additions
from runway_mip._open.building import in_own_money
from runway_mip._open.driver import solve_extended
from runway_mip._open.horizon import within
from runway_mip._open.relaxation import with_counted_costs
from runway_mip._problem.checker import Verdict, check
from runway_mip._problem.errors import shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._progress.statistics import Statistics
from runway_mip._solving.arrays import local_origin, to_plan, to_problem, to_schedule
from runway_mip._solving.conclusion import conclude_model
from runway_mip._solving.methods import Choice
from runway_mip._solving.result import Progress, Result
from runway_mip._solving.running import Record, run_timed


def run_model(
    model: Any,
    choice: Choice,
    time_limit: float,
    options: Options,
    initial: Schedule | None,
    on_progress: Callable[[Progress], None] | None,
) -> Result:
    """Return the checked result. The arguments are those that `solve_model` has checked."""
    blueprint = blueprint_of(model)
    instance, origin = blueprint.instance, local_origin(blueprint.instance)
    parameters = choice.parameters.plain() if options.textbook else choice.parameters

    def run(options: Options, record: Record) -> tuple[Result, Search]:
        reading, own = read_additions(model), in_own_money(instance)
        last_start = blueprint.horizon - origin
        if blueprint.is_given:
            own, last_start = within(own, last_start), math.inf
        problem, extension = with_counted_costs(own, reading.extension, origin)

        def as_users(value: float) -> float:
            return reading.sense * (value + extension.constant)

        def on_change(search: Search) -> None:
            record(as_users(search.cost), as_users(search.bound or 0.0))

        search = ExtendedSearch(problem, extension.without_constant(), options, on_change)
        search.statistics = statistics = Statistics(parameters.solver)
        if reading.false_row is not None:
            search.prove(math.inf)
            search.reason = f"the row {shown(reading.false_row)} has no free variable, and is false"
        start_from = None if initial is None else to_plan(instance, initial)
        if not search.is_closed:
            solve_extended(
                search,
                parameters,
                uses_exact=choice.name == "exact",
                default_horizon=last_start,
                priced=to_problem(instance),
                initial=start_from,
            )
        statistics.lp_bound, statistics.warm_start_cost = (
            None if value is None else as_users(value)
            for value in (statistics.lp_bound, statistics.warm_start_cost)
        )
        if search.bound == math.inf and search.reason is None:
            until = " within the horizon" if blueprint.is_given else ""
            search.reason = f"no schedule keeps the rules and any added rows{until}"
        verdict, value = _checked(instance, own, reading.extension, search)
        result = Result(instance=instance.name, method=choice.label, status="unknown", seconds=0.0)
        result = conclude_model(result, search, verdict, value, extension.constant)
        if result.schedule is not None:
            load_solution(model, reading, result.schedule, search.values)
        cost, bound = (x and reading.sense * x for x in (result.cost, result.bound))
        return replace(result, cost=cost, bound=bound, engines=dict(search.engines)), search

    return run_timed(choice, time_limit, options, on_progress, run)


def _checked(
    instance: Instance, problem: Problem, added: Extension, search: ExtendedSearch
) -> tuple[Verdict | None, float]:
    """Judge the plan by the checker's own times and costs, and by the rows as they were written."""
    if search.plan is None:
        return None, math.inf
    verdict = check(instance, to_schedule(instance, search.plan))
    slot_of, values = {slot.id: slot for slot in verdict.schedule}, search.values.copy()
    for place in np.flatnonzero(np.isin(added.columns.kind, (START, COST))):
        slot = slot_of[instance.flights[added.columns.flight[place]].id]
        values[place] = slot.start if added.columns.kind[place] == START else slot.cost
    value = math.fsum([*(added.columns.objective * values), added.constant])
    return None if added.broken_rows(problem, values).any() else verdict, value
