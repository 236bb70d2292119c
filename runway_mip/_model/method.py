"""The method `mip`, and the model as an engine for `exact`."""

import math

from runway_mip._model.formulation import MOST_FLIGHTS, formulate
from runway_mip._problem.tolerances import OPTIMAL_GAP, ROUNDING, TOLERANCE
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import lone_costs
from runway_mip_heuristics.local_search.annealing import anneal
from runway_mip_heuristics.local_search.tabu import tabu_search

# HiGHS proves nothing on a larger model, and building it should be a small part of the time.
MOST_ROWS = 60_000
ROWS_PER_SECOND = 3_000
# The first is the rules' own, so that what the checker would pass is not called infeasible.
TOLERANCES = (TOLERANCE, 10 * ROUNDING, ROUNDING)


def solve_mip(search: Search) -> None:
    """Seed the model by tabu search and solve it; if it is too large, go on with heuristics."""
    problem = search.problem
    search.prove(float(lone_costs(problem).sum()))
    has_heuristics = search.options.heuristics and not search.options.textbook
    if has_heuristics:
        control = search.control(_seeding_seconds(search))
        search.offer(tabu_search(problem, control, search.plan or search.attempt))
    if _solve_if_small(search):
        return
    if not has_heuristics:
        search.reason = "the model is too large to solve in the time"
        return
    for improve in (anneal, tabu_search):
        search.offer(improve(problem, search.control(), search.plan or search.attempt))
    if not search.is_closed:
        search.reason = "the model is too large to help in the time, so heuristics ran instead"


def solve_model(search: Search) -> None:
    """Solve the model from the search's plan, if any. A model that is too large proves nothing."""
    _solve_if_small(search)


def _seeding_seconds(search: Search) -> float:
    """Return a quarter of the time at most, and less for few flights, which HiGHS soon mends."""
    enough = max(0.5, (search.problem.size / 50) ** 2)
    return min(enough, search.budget.seconds_left() / 4)


def _solve_if_small(search: Search) -> bool:
    """Solve the model in as many rounds as it takes, or return False if it is too large."""
    if search.problem.size > MOST_FLIGHTS:
        return False
    most_rows = min(MOST_ROWS, ROWS_PER_SECOND * (1 + search.budget.seconds_left()))
    tolerances = list(TOLERANCES)
    while tolerances and not search.should_stop():
        form = formulate(search.problem, search.cost, textbook=search.options.textbook)
        if search.plan is None and form.is_plainly_infeasible:
            search.prove(math.inf)
            break
        if form.rows > most_rows:
            return False
        # Pyomo takes a second to load, so it waits until there is a model to build.
        from runway_mip._model.proof import run_round

        search.prove(float(lone_costs(search.problem).sum()))
        if not run_round(search, form, tolerances[0]):
            tolerances.pop(0)
    if not search.should_stop() and (search.bound or 0.0) < search.cost * (1 - OPTIMAL_GAP):
        search.reason = "the instance's numbers span too wide a range for HiGHS to end the proof"
    return True
