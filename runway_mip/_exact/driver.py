"""The method `exact`: heuristics for a schedule, and blocks for its proof."""

from dataclasses import replace
from functools import partial

from runway_mip._arrays.problem import Plan
from runway_mip._decomposition.blocks import Blocks
from runway_mip._exact.block.rate_cap import highest_rate
from runway_mip._exact.parameters import ExactParameters
from runway_mip._exact.portfolio.scheduler import Scheduler
from runway_mip._progress.search import Search
from runway_mip._reductions.segregation import segregate
from runway_mip._reductions.windows import lone_costs
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.local_search.tabu import tabu_search

# The first plan only has to show where the traffic is dense.
_SEED_WORK_PER_FLIGHT, _MOST_SEED_WORK = 6e-5, 3.0
# A longer day gets more for each flight: its queues are long, and a poor plan hides where they end.
_LONG_DAY = 325
# With nothing to pay, any plan shows that, and its faults are better mended in their own blocks.
_MOST_REPAIR_WORK = 0.05
# From a given plan, as in re-planning, so few are mostly proven before a search would have begun.
_FEW_FLIGHTS = 40


def solve_exactly(search: Search, parameters: ExactParameters = ExactParameters()) -> None:
    """Search until the plan is proven optimal, the problem infeasible, or the budget spent."""
    if "heuristics" in parameters.without:
        search.options = replace(search.options, heuristics=False)
    segregate(search)
    search.prove(float(lone_costs(search.problem).sum()))
    if search.plan is not None and search.problem.size <= _FEW_FLIGHTS:
        if not search.is_closed:
            search.offer_retimed(search.plan)
        if search.is_closed:
            search.engines = {"limits": 1}
            return
        guide = search.plan
    else:
        guide = _first_plan(search)
    blocks = Blocks(search, guide, splits="blocks" not in parameters.without)
    scheduler = Scheduler(search, blocks, parameters, partial(solve_exactly, parameters=parameters))
    scheduler.run()
    blocks.assemble()
    search.engines, search.parts = blocks.engines(), blocks.parts()
    if search.should_stop():
        return
    if "open" not in search.engines:
        search.reason = "the times are too large or too far apart for a proof in double precision"
    elif any(not block.closed_by for block in scheduler.has_capped_rates):
        search.reason = "a rate is too steep, beside the cost, for a proof in double precision"
    else:
        search.reason = "a block is too large or too tangled for any engine to end the proof"


def _first_plan(search: Search) -> Plan:
    """Offer and return a plan that shows where the traffic is dense. It may break rules."""
    problem, guide = search.problem, search.plan or search.attempt
    if search.options.heuristics:
        each = _SEED_WORK_PER_FLIGHT * max(1.0, problem.size / _LONG_DAY) ** 2.5
        is_shown = guide is not None and highest_rate(problem) == 0
        most = _MOST_REPAIR_WORK if is_shown else _MOST_SEED_WORK
        guide = tabu_search(problem, search.control(min(each * problem.size, most)), guide)
    guide = guide or fifo(problem)
    search.offer(guide)
    return guide
