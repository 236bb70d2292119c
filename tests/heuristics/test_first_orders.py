import itertools

import numpy as np

from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.initial_orders import admissible_order
from tests.random_instances import random_instance


def keeps_the_rules(problem, order):
    place = np.argsort(order)
    in_precedence = all(place[problem.arc_before] < place[problem.arc_after])
    return in_precedence and max(abs(place - problem.rank)) <= problem.max_shift


def test_a_lawful_order_is_found_whenever_there_is_one():
    outcomes = set()
    for seed in range(150):
        problem = to_problem(random_instance(seed, flights=5, rules=("max_shift", "precedences")))
        exists = any(keeps_the_rules(problem, order) for order in itertools.permutations(range(5)))
        order = admissible_order(problem, np.random.default_rng(seed).permutation(5))
        assert (order is not None) == exists, seed
        assert order is None or keeps_the_rules(problem, order), seed
        outcomes.add(exists)
    assert outcomes == {False, True}
