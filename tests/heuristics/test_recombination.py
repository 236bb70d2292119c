import math

import numpy as np
import pytest

from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import serve_in_order
from runway_mip_heuristics.large_neighbourhoods.recombination import recombine
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.timetable import Span, as_plan, new_timetable, total_cost
from tests.random_instances import random_instance


def shuffled(problem, generator):
    order = np.argsort(
        np.argsort(np.argsort(problem.opens)) + generator.uniform(0, 3, problem.size)
    )
    table = new_timetable(problem, order, serve_in_order(problem, order))
    settle(problem, table, Span(0, problem.size), math.inf)
    return table


@pytest.mark.parametrize("layout", [False, True])
def test_a_splice_can_beat_both_its_sources_and_breaks_no_rule(layout):
    beaten = 0
    for seed in range(60):
        instance = random_instance(seed, flights=40, runways=3, earliness=True, layout=layout)
        problem = to_problem(instance)
        problem = problem._replace(latest=np.full(problem.size, np.inf))
        generator = np.random.default_rng(seed)
        table, other = shuffled(problem, generator), shuffled(problem, generator)
        before = table.current.copy()
        if recombine(problem, table, other.current, Span(0, problem.size)):
            cost = plan_cost(problem, as_plan(table))
            assert cost < total_cost(before), seed
            assert is_feasible(problem, as_plan(table)), seed
            beaten += cost < total_cost(other.current) - 1e-6
        else:
            assert np.array_equal(table.current, before), seed
    assert beaten >= 10
