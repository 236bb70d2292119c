"""The method `mip`, and the model as an engine for `exact`."""

from heuristics.annealing import anneal
from heuristics.tabu import tabu_search
from runway_mip._model.formulation import MOST_FLIGHTS, formulate
from runway_mip._search.search import Search
from runway_mip._search.windows import lone_costs

SEED_SHARE = 0.25
# HiGHS proves nothing on a larger model, and building it should be a small part of the time.
MOST_ROWS = 80_000
ROWS_PER_SECOND = 5_000


def solve_mip(search: Search) -> None:
    """Seed the model by tabu search and solve it; if it is too large, go on with heuristics."""
    problem = search.problem
    search.prove(float(lone_costs(problem).sum()))
    if not search.options.textbook:
        control = search.control(SEED_SHARE * search.seconds_left())
        search.offer(tabu_search(problem, control, search.plan or search.attempt))
    if not _solve_if_small(search):
        search.reason = "the model is too large to help in the time, so heuristics ran instead"
        for improve in (anneal, tabu_search):
            search.offer(improve(problem, search.control(), search.plan or search.attempt))


def solve_model(search: Search) -> None:
    """Solve the model from the search's plan, if any. A model that is too large proves nothing."""
    _solve_if_small(search)


def _solve_if_small(search: Search) -> bool:
    """Solve the model in as many rounds as it takes, or return False if it is too large."""
    if search.problem.size > MOST_FLIGHTS:
        return search.is_closed
    # Pyomo takes a second to load.
    from runway_mip._model.highs import Care
    from runway_mip._model.proof import run_round

    care: Care | None = Care()
    most_rows = min(MOST_ROWS, ROWS_PER_SECOND * (1 + search.seconds_left()))
    while care is not None and not search.should_stop():
        form = formulate(search.problem, search.cost, textbook=search.options.textbook)
        if form.rows > most_rows:
            return False
        search.prove(float(lone_costs(search.problem).sum()))
        care = run_round(search, form, care)
    return True
