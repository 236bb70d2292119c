"""Ways to run the prover, or one engine, with no heuristic to find the optimum for it."""

import math
import time

import numpy as np

from runway_mip import solve
from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.driver import solve_exactly
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_plan, to_problem
from runway_mip._solving.conclusion import conclude

UNLIMITED_WIDTH = 10**6
_results = {}


def as_shipped(case):
    if case.seed not in _results:
        _results[case.seed] = solve(case.instance, threads=1, time_limit=120)
    return _results[case.seed]


def unaided(instance, plan=None):
    """Return the result of `exact` without its heuristics."""
    options = Options(deadline=time.monotonic() + 120, heuristics=False)
    search = Search(to_problem(instance), options)
    if plan is not None:
        assert search.offer(plan)
    solve_exactly(search)
    return conclude(instance, "exact", search)


def assert_right(case, result):
    if case.optimum == math.inf:
        assert result.status == "infeasible", case.seed
    else:
        assert result.status == "optimal", case.seed
        assert case.is_optimum(result.cost), case.seed


def dearer_plan(case, delay):
    """Return an optimum with as many of its last flights delayed as can be, if that is dearer."""
    best = to_plan(case.instance, as_shipped(case).schedule)
    for since in np.unique(best.start):
        plan = best._replace(start=best.start + delay * (best.start >= since))
        is_dearer = plan_cost(case.problem, plan) > case.optimum * (1 + 2e-6) + 1e-8
        if is_dearer and is_feasible(case.problem, plan):
            return plan
    return None


def block_below(problem, cost):
    """Return the block of a search that has to beat this cost, as if a schedule were known."""
    search = Search(problem, Options(heuristics=False))
    search.cost = cost
    return checked_block(search)


def checked_block(search):
    block = BlockState(search)
    block.check_limits()
    return block


def ascend(engine, steps):
    engine.ascend(lambda taken: taken < steps)
