"""FeasibilityEngine the schedules of blocks together, where not all runways are alike."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._arrays.evaluation import is_feasible
from runway_mip._arrays.problem import Plan, restrict
from runway_mip._decomposition.splitting import fit_together
from runway_mip._solving.arrays import to_problem
from tests.random_instances import random_instance

NORTH, SOUTH = Runway("N"), Runway("S")


@pytest.mark.parametrize(
    ("layout", "fits"),
    [
        (Layout([NORTH, SOUTH]), True),
        (Layout([NORTH, SOUTH], [Between(("N", "S"), 1)]), True),
        (Layout([NORTH, SOUTH], [Between(("N", "S"), 2)]), False),
        (Layout([NORTH, Runway("S", serves=["takeoff"])]), False),
        (Layout([NORTH, Runway("S", closed=[(2, 3)])]), False),
    ],
)
def test_a_block_moves_only_to_a_runway_that_is_like_its_own(layout, fits):
    flights = [Flight(name, (5, 5), duration=5, operation="landing") for name in "ab"]
    problem = to_problem(Instance(flights, layout=layout))
    both_north = Plan(np.array([0, 0]), np.array([0.0, 1.0]))
    plan, clashes = fit_together(problem, both_north, np.arange(3))
    assert clashes.tolist() == ([] if fits else [[0, 1]])
    assert is_feasible(problem, plan) == fits


def test_renumbered_blocks_stay_feasible_and_clash_only_if_the_whole_is_not():
    rng, seen = np.random.default_rng(0), Counter()
    for seed in range(200):
        instance = random_instance(seed, flights=4, runways=2 + seed % 3, layout=True)
        flights = [replace(flight, deadline=None) for flight in instance.flights]
        problem = to_problem(replace(instance, flights=flights))
        parts = [(restrict(problem, part), part) for part in (np.arange(2), np.arange(2, 4))]

        def keeps_each_block(plan, parts=parts):
            return all(is_feasible(own, Plan(plan.runway[f], plan.start[f])) for own, f in parts)

        for _ in range(20):
            start = problem.release + rng.integers(0, 12, 4)
            plan = Plan(rng.integers(0, problem.runways, 4), start)
            if keeps_each_block(plan):
                fitted, clashes = fit_together(problem, plan, np.array([0, 2, 4]))
                assert keeps_each_block(fitted), seed
                assert is_feasible(problem, fitted) == (not len(clashes)), seed
                is_moved = not np.array_equal(fitted.runway, plan.runway)
                seen["clash" if len(clashes) else "moved" if is_moved else "kept"] += 1
    assert min(seen["clash"], seen["moved"], seen["kept"]) > 20
