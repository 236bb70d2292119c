"""The method `exact`: heuristics for a schedule, and blocks for its proof."""

import threading
from concurrent.futures import ThreadPoolExecutor

from runway_mip._decomposition.blocks import Blocks
from runway_mip._exact.turns import Turns
from runway_mip._progress.search import Search
from runway_mip._reductions.segregation import segregate
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.local_search.tabu import tabu_search

# The first plan only has to show where the traffic is dense.
_SEED_SECONDS_PER_FLIGHT = 1.2e-4
# A longer day gets more for each flight: its queues are long, and a poor plan hides where they end.
_LONG_DAY = 400
# Most proofs are done by then, and a second thread would only have made them wait for the GIL.
_SECOND_THREAD_AFTER = 0.15


def solve_exactly(search: Search) -> None:
    """Search until the plan is proven optimal, the problem infeasible, or the time is up."""
    segregate(search)
    problem, guide = search.problem, search.plan or search.attempt
    if search.options.heuristics:
        each = _SEED_SECONDS_PER_FLIGHT * max(1.0, problem.size / _LONG_DAY) ** 2.5
        seconds = min(each * problem.size, search.seconds_left() / 10)
        guide = tabu_search(problem, search.control(seconds), guide)
    guide = guide or fifo(problem)
    search.offer(guide)
    blocks = Blocks(search, guide)
    _work(Turns(blocks), search.options.threads)
    blocks.assemble()
    search.engines, search.parts = blocks.engines(), blocks.parts()
    if not search.should_stop():
        search.reason = "a block is too large or too tangled for any engine to end the proof"
        if blocks.lacks_precision:
            search.reason = "a rate is too steep, beside the cost, for a proof in double precision"


def _work(turns: Turns, threads: int) -> None:
    is_done = threading.Event()

    def join_later() -> None:
        if not is_done.wait(_SECOND_THREAD_AFTER):
            turns.work()

    with ThreadPoolExecutor(1, thread_name_prefix="exact") as pool:
        second = pool.submit(join_later) if threads > 1 else None
        try:
            turns.work()
        finally:
            is_done.set()
    if second is not None:
        second.result()
