"""Neither a core that is far too small nor the detours lose the optimum."""

import numpy as np
import pytest

from runway_mip._exact.bound.core import find_core
from runway_mip._exact.engines import ascending
from tests.exact.helpers import ascend
from tests.exact.test_bounds import assert_keeps_the_optimum, engine_of, open_grounds


@pytest.mark.parametrize(("relaxation", "third"), [("kinds", 1), ("flights", 2)])
def test_any_core_keeps_the_optimum(relaxation, third, monkeypatch):
    rng, cores = np.random.default_rng(third), []

    def small_core(narrowed, lone_costs, _, cutoff):
        spare = (cutoff - lone_costs.sum()) * rng.random(narrowed.size) ** 3
        cores.append(find_core(narrowed, lone_costs, lone_costs + spare / 2, 0.0))
        return cores[-1]

    monkeypatch.setattr(ascending, "find_core", small_core)
    capped = 0
    for case, ground in open_grounds(relaxation, third):
        engine = engine_of(relaxation, ground, ground.lone_costs + case.optimum / 2)
        ground.adopt = lambda tightened, _, adopt=ground.adopt: adopt(tightened, np.inf)
        ascend(engine, rng.choice([0, 12]))
        capped += np.any(engine.volume.multipliers > cores[-1].outside)
        assert_keeps_the_optimum(case, ground)
    assert capped > 20


def test_the_detours_keep_the_optimum():
    rng, raised = np.random.default_rng(0), 0
    for case, ground in open_grounds("kinds", 2):
        # Multipliers that are too low leave flights off the cheapest path, with a detour each.
        worth = case.optimum / case.problem.size * rng.random(case.problem.size)
        ground.adopt = lambda tightened, _, adopt=ground.adopt: adopt(tightened, np.inf)
        ascend(engine_of("kinds", ground, ground.lone_costs + worth), rng.choice([0, 3]))
        has_detours = ground.completion.detours[:1].sum() > 1e-6
        raised += assert_keeps_the_optimum(case, ground) and has_detours
    assert raised > 20
