"""What one label takes from another, against their costs at every moment."""

import numpy as np
from numba import njit

from runway_mip._exact.dp import label_dominance
from runway_mip._exact.dp.layer import COST, LAST, OWN, SLOPE, TIME
from runway_mip._exact.dp.tables import Tables
from runway_mip._exact.engines import dp
from runway_mip._solving.arrays import to_problem
from tests.exact.helpers import block_below
from tests.random_instances import crowded_instance

MOMENTS = np.linspace(0, 20, 401) + 1e-4
_trim = label_dominance._trim


@njit
def trim(label, rival):
    return _trim(label, rival, 1e-12)


def segment(rng):
    label = np.zeros(OWN)
    label[TIME], label[COST], label[SLOPE] = rng.uniform([0, 20, -2], [6, 30, 0])
    label[LAST] = label[TIME] + rng.uniform(0, 9)
    return label


def costs(label):
    falling = label[COST] + label[SLOPE] * (np.minimum(MOMENTS, label[LAST]) - label[TIME])
    return np.where(label[TIME] <= MOMENTS, falling, np.inf)


def test_trimming_keeps_the_least_of_two_segments_and_leaves_no_beaten_end():
    rng, beaten, shortened = np.random.default_rng(0), 0, 0
    for _ in range(2000):
        label, rival = segment(rng), segment(rng)
        whole, least = label.copy(), np.minimum(costs(label), costs(rival))
        if trim(label, rival):
            np.testing.assert_allclose(costs(rival), least)
            beaten += 1
            continue
        np.testing.assert_allclose(np.minimum(costs(label), costs(rival)), least)
        inside = np.flatnonzero((label[TIME] < MOMENTS) & (label[LAST] > MOMENTS))
        assert not len(inside) or costs(label)[inside[-1]] < costs(rival)[inside[-1]]
        shortened += not np.array_equal(label, whole)
    assert min(beaten, shortened) > 100


def test_sketches_spare_work_and_change_nothing_else(monkeypatch):
    def one_pass():
        block = block_below(to_problem(crowded_instance(2, 10, runways=3)), 500)
        return dp.DpEngine(block).run_pass(2000).cost, block.search.budget.spent

    cost, work = one_pass()
    # On so coarse a scale all times look the same.
    monkeypatch.setattr(dp, "Tables", lambda **fields: Tables(**fields | {"longest": 1e9}))
    blind_cost, blind_work = one_pass()
    assert cost == blind_cost
    assert work < 0.8 * blind_work
