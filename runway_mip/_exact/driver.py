"""The method `exact`: heuristics for a schedule, and blocks for its proof."""

from runway_mip._exact.blocks import Blocks
from runway_mip._exact.improver import Improver
from runway_mip._progress.search import Search
from runway_mip_heuristics.fifo import fifo
from runway_mip_heuristics.tabu import tabu_search

# The first plan only has to show where the traffic is dense.
_SEED_SECONDS_PER_FLIGHT = 3e-4
_ROUND_SECONDS = 0.3


def solve_exactly(search: Search) -> None:
    """Search until the plan is proven optimal, the problem infeasible, or the time is up."""
    problem = search.problem
    seconds = min(_SEED_SECONDS_PER_FLIGHT * problem.size, search.seconds_left() / 10)
    guide = search.plan or search.attempt
    if search.options.heuristics:
        guide = tabu_search(problem, search.control(seconds), guide)
    guide = guide or fifo(problem)
    search.offer(guide)
    blocks, improver = Blocks(search, guide), Improver(search)
    try:
        while True:
            blocks.work(_ROUND_SECONDS)
            blocks.assemble()
            if search.should_stop() or not blocks.has_work:
                break
            improver.take_turn()
        improver.take_the_rest()
    finally:
        improver.stop()
    search.engines, search.parts = blocks.engines(), blocks.parts()
