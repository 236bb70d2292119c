"""Neither a core that is far too small nor the reduced costs lose the optimum."""

import numpy as np
import pytest

from runway_mip import Flight, Instance
from runway_mip._exact.engines import lagrangian
from runway_mip._exact.lagrangian.core import find_core
from runway_mip._solving.arrays import to_problem
from tests.exact.helpers import ascend
from tests.exact.test_bounds import assert_keeps_the_optimum, engine_of, open_blocks


@pytest.mark.parametrize(("relaxation", "third"), [("kinds", 1), ("flights", 2)])
def test_any_core_keeps_the_optimum(relaxation, third, monkeypatch):
    rng, cores = np.random.default_rng(third), []

    def small_core(narrowed, lone_costs, _, cutoff):
        spare = (cutoff - lone_costs.sum()) * rng.random(narrowed.size) ** 3
        cores.append(find_core(narrowed, lone_costs, lone_costs + spare / 2, 0.0))
        return cores[-1]

    monkeypatch.setattr(lagrangian, "find_core", small_core)
    capped = 0
    for case, block in open_blocks(relaxation, third):
        engine = engine_of(relaxation, block, block.lone_costs + case.optimum / 2)
        block.adopt = lambda tightened, _, adopt=block.adopt: adopt(tightened, np.inf)
        ascend(engine, rng.choice([0, 12]))
        capped += np.any(engine.volume.multipliers > cores[-1].outside)
        assert_keeps_the_optimum(case, block)
    assert capped > 20


def test_the_reduced_costs_keep_the_optimum():
    rng, raised = np.random.default_rng(0), 0
    for case, block in open_blocks("kinds", 2):
        # Too low multipliers leave flights off the cheapest path, each with a reduced cost.
        worth = case.optimum / case.problem.size * rng.random(case.problem.size)
        block.adopt = lambda tightened, _, adopt=block.adopt: adopt(tightened, np.inf)
        ascend(engine_of("kinds", block, block.lone_costs + worth), rng.choice([0, 3]))
        has_reduced_costs = block.completion.reduced_costs[:1].sum() > 1e-6
        raised += assert_keeps_the_optimum(case, block) and has_reduced_costs
    assert raised > 20


def test_a_flight_cut_at_either_end_counts_for_no_more_than_it_costs_there():
    flights = [
        Flight("early", (50, 50), deadline=50, early=[(0, 1)]),
        Flight("late", (0, 0), deadline=50, late=[(0, 1)]),
        Flight("whole", (0, 50), deadline=50),
    ]
    core = find_core(to_problem(Instance(flights)), np.zeros(3), np.full(3, 10.0), 3.0)
    assert core.outside.tolist() == [15, 15, np.inf]
    assert core.inner.release[0] == pytest.approx(35)
    assert core.inner.latest[1] == pytest.approx(15)
