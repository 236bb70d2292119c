"""Runs one method under the clock and under Ctrl-C."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from runway_mip._objectives.bisection import minimise_lateness
from runway_mip._objectives.lateness import with_deadlines
from runway_mip._objectives.search import LatenessSearch
from runway_mip._problem.instance import Instance
from runway_mip._problem.objectives import Objective
from runway_mip._problem.schedule import Schedule
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import due_starts, to_plan, to_problem
from runway_mip._solving.conclusion import conclude
from runway_mip._solving.explanation import explain_conflict
from runway_mip._solving.interrupts import cancel_on_interrupt, without_the_handler_of_asyncio
from runway_mip._solving.methods import Choice
from runway_mip._solving.result import Interrupted, Progress, Result
from runway_mip._solving.warm_up import warm_up


class Limit(NamedTuple):
    """The most makespan or worst delay allowed, and a bound on the cost that is known to hold."""

    objective: Objective
    value: float
    bound: float | None


@without_the_handler_of_asyncio()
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
    warm_up(choice.name)
    began = time.monotonic()
    progress: list[Progress] = []

    def record(search: Search) -> None:
        cost = search.cost if math.isfinite(search.cost) else None
        bound = None if search.bound in (None, math.inf) else search.bound
        progress.append(Progress(time.monotonic() - began, cost, bound))
        if on_progress is not None:
            on_progress(progress[-1])

    with cancel_on_interrupt(options.cancelled):
        options = replace(options, deadline=began + time_limit)
        search = _new_search(instance, options, record, limit)
        if initial is not None:
            search.offer(to_plan(instance, initial))
        if not instance.flights:
            search.offer(to_plan(instance, Schedule(())))
            search.prove(0.0)
        elif isinstance(search, LatenessSearch) and choice.name != "fifo":
            minimise_lateness(search, choice.run)
        else:
            choice.run(search)
        result = conclude(instance, choice.label, search)
        if result.status == "infeasible":
            result = _with_conflict(result, instance, search)
    seconds = time.monotonic() - began
    result = replace(
        result,
        seconds=seconds,
        work=search.budget.work,
        progress=tuple(progress),
        _parts=tuple(search.parts),
    )
    if options.cancelled.is_set():
        raise Interrupted(result)
    return result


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
