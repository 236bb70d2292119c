"""The solvers' price of a start is the checker's, where the two could most easily part."""

from dataclasses import replace

import pytest

from runway_mip import Slot, check
from runway_mip._arrays.evaluation import plan_cost
from runway_mip._solving.arrays import to_plan, to_problem
from tests.random_instances import random_instance, with_wild_rates

# Either side of a rounding, at small and at Unix times, and of the tolerance.
NUDGES = [0, 1e-12, 5e-10, 2e-9, 2e-7, 7e-7, 1.5e-6, 1e-3]


@pytest.mark.parametrize("shape", ["convex", "banded"])
@pytest.mark.parametrize("origin", [0, 1_700_000_000])
def test_a_start_near_a_window_or_a_band_has_the_checkers_price(origin, shape):
    steep = 0
    for seed in range(25):
        drawn = random_instance(seed, flights=2, shape=shape, table="none", whole_times=seed % 2)
        drawn = with_wild_rates(drawn, seed)
        own = drawn.flights[0]
        opens, closes = (origin + end for end in own.window)
        flight = replace(own, window=(opens, closes), release=origin - 50, deadline=None)
        # Unix times cannot hold any other duration exactly, so the finish itself would be in doubt.
        flight = replace(flight, duration=round(4 * flight.duration) / 4)
        instance = replace(drawn, flights=[flight])
        problem = to_problem(instance)
        edges = [opens - begins for begins, _ in flight.early]
        edges += [closes + begins for begins, _ in flight.late]
        for finish in (e + sign * nudge for e in edges for nudge in NUDGES for sign in (1, -1)):
            slots = [Slot(flight.id, 1, finish - flight.duration)]
            price, ours = check(instance, slots).cost, plan_cost(problem, to_plan(instance, slots))
            assert ours == pytest.approx(price, rel=1e-5, abs=0), (seed, finish)
            steep += price > 1e6
    assert steep > 100
