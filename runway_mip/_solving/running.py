"""Runs one method under the clock and under Ctrl-C."""

import math
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from runway_mip._model.parameters import MipParameters
from runway_mip._model.solvers.choice import prepare_solver
from runway_mip._objectives.bisection import minimise_lateness
from runway_mip._objectives.lateness import with_deadlines
from runway_mip._objectives.search import LatenessSearch
from runway_mip._problem.instance import Instance
from runway_mip._problem.objectives import Objective
from runway_mip._problem.schedule import Schedule
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._progress.statistics import Statistics
from runway_mip._solving.arrays import due_starts, to_plan, to_problem
from runway_mip._solving.conclusion import conclude
from runway_mip._solving.explanation import explain_conflict
from runway_mip._solving.interrupts import cancel_on_interrupt, without_the_handler_of_asyncio
from runway_mip._solving.methods import Choice
from runway_mip._solving.result import Interrupted, Progress, Result
from runway_mip._solving.warm_up import warm_up

# Is told the best cost and the bound, which may be infinite.
Record = Callable[[float, float], None]


class Limit(NamedTuple):
    """The most makespan or worst delay allowed, and a bound on the cost that is known to hold."""

    objective: Objective
    value: float
    bound: float | None


def run_method(
    instance: Instance,
    choice: Choice,
    time_limit: float,
    options: Options,
    initial: Schedule | None,
    on_progress: Callable[[Progress], None] | None,
    limit: Limit | None = None,
) -> Result:
    """Return the checked result of a method. The arguments are those that `solve` has checked."""

    def run(options: Options, record: Record) -> tuple[Result, Search]:
        def on_change(search: Search) -> None:
            record(search.cost, math.inf if search.bound is None else search.bound)

        search = _new_search(instance, options, on_change, limit)
        if isinstance(choice.parameters, MipParameters):
            search.statistics = Statistics(choice.parameters.solver)
        if initial is not None:
            search.offer(to_plan(instance, initial))
        if not instance.flights:
            search.offer(to_plan(instance, Schedule(())))
            search.prove(0.0)
        elif isinstance(search, LatenessSearch) and choice.name != "fifo":
            minimise_lateness(search, choice.run)
            if search.statistics is not None:
                # They are of the models' costs, which are not this objective.
                search.statistics.lp_bound = search.statistics.warm_start_cost = None
        else:
            choice.run(search)
        result = conclude(instance, choice.label, search)
        if result.status == "infeasible":
            result = _with_conflict(result, instance, search)
        return replace(result, _parts=tuple(search.parts)), search

    return run_timed(choice, time_limit, options, on_progress, run)


@without_the_handler_of_asyncio()
def run_timed(
    choice: Choice,
    time_limit: float,
    options: Options,
    on_progress: Callable[[Progress], None] | None,
    run: Callable[[Options, Record], tuple[Result, Search]],
) -> Result:
    """Warm up, start the clock and run; return the result with its time, work and progress."""
    if isinstance(choice.parameters, MipParameters):
        prepare_solver(choice.parameters, options)
    warm_up(choice.name)
    began = time.monotonic()
    progress: list[Progress] = []

    def record(cost: float, bound: float) -> None:
        progress.append(Progress(time.monotonic() - began, _known(cost), _known(bound)))
        if on_progress is not None:
            on_progress(progress[-1])

    with cancel_on_interrupt(options.cancelled):
        result, search = run(replace(options, deadline=began + time_limit), record)
    result = replace(
        result,
        seconds=time.monotonic() - began,
        work=search.budget.work,
        progress=tuple(progress),
        statistics=None if search.statistics is None else _figures(search.statistics),
    )
    if options.cancelled.is_set():
        raise Interrupted(result)
    return result


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _figures(statistics: Statistics) -> dict[str, Any]:
    figures = asdict(statistics).items()
    return {name: _known(value) if isinstance(value, float) else value for name, value in figures}


def _new_search(
    instance: Instance, options: Options, on_change: Callable[[Search], None], limit: Limit | None
) -> Search:
    problem = to_problem(instance)
    if instance.objective != "cost":
        return LatenessSearch(problem, due_starts(instance, instance.objective), options, on_change)
    if limit is None:
        return Search(problem, options, on_change)
    # The limit is kept out of the instance, whose deadlines would change its fair factors.
    latest = due_starts(instance, limit.objective) + limit.value
    search = Search(with_deadlines(problem, latest), options, on_change)
    if limit.bound is not None:
        search.prove(limit.bound)
    return search


def _with_conflict(result: Result, instance: Instance, search: Search) -> Result:
    # Only methods that prove things get here, and the others should not load these engines.
    from runway_mip._exact.conflict import find_conflict

    conflict = find_conflict(search)
    flights = [instance.flights[position] for position in conflict.flights]
    reason = explain_conflict(instance, flights, conflict.needs_shift_limit)
    return replace(result, conflict=tuple(flight.id for flight in flights), reason=reason)
