"""The sum of a block's slices, against brute force."""

import numpy as np

from runway_mip._arrays.problem import restrict
from runway_mip._decomposition.splitting import block_order
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.engines import slices
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip_heuristics.construction.fifo import fifo
from tests.solved_cases import feasible_cases


def test_slices_never_add_up_to_more_than_the_optimum(monkeypatch):
    monkeypatch.setattr(slices, "FIRST_LENGTH", 2)
    useful = 0
    for case in feasible_cases():
        problem = restrict(case.problem, block_order(case.problem))
        search = Search(problem, Options(heuristics=False))
        if not search.offer(fifo(problem)):
            continue
        engine = slices.SliceEngine(BlockState(search), solve_exactly)
        while engine.has_work and not search.is_closed:
            engine.take_turn(np.inf)
            assert case.allows(engine.bound), case.seed
        useful += engine.bound > engine.block.lone_costs.sum() + 0.1
    assert useful > 10
