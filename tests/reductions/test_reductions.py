import math
from dataclasses import replace

import numpy as np

from runway_mip import Precedence
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.flight import queue_time
from runway_mip._reductions.dominance import fixed_orders, yield_times
from runway_mip._reductions.windows import lone_costs, narrow
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.random_instances import random_instance
from tests.solved_cases import feasible_cases


def reduced(instance, narrowed, orders):
    """Return the instance with the reductions as its own rules, and its objective unchanged."""

    def scaled(curve, factor):
        return [(begins, rate * factor) for begins, rate in curve]

    limits = zip(instance.flights, cost_factors(instance), *narrowed[:2], strict=True)
    flights = [
        replace(
            flight,
            release=release,
            deadline=latest + flight.duration,
            queued=queue_time(flight),
            early=scaled(flight.early, factor),
            late=scaled(flight.late, factor),
        )
        for flight, factor, release, latest in limits
    ]
    fixed = tuple(Precedence(flights[i].id, flights[j].id) for i, j in np.argwhere(orders))
    rules = replace(instance.rules, fair=None, precedences=instance.rules.precedences + fixed)
    return replace(instance, flights=flights, rules=rules)


def test_narrow_limits_and_fixed_orders_together_keep_the_optimum():
    fixed = 0
    for case in feasible_cases():
        narrowed = narrow(case.problem, case.optimum if case.seed % 3 else math.inf)
        assert np.all(np.isfinite(narrowed.latest))
        orders = fixed_orders(case.problem, narrowed)
        fixed += orders.sum()
        assert case.is_optimum(brute_force(reduced(case.instance, narrowed, orders))), case.seed
    assert fixed > 100


def test_lone_costs_are_a_lower_bound():
    assert all(case.allows(lone_costs(case.problem).sum()) for case in feasible_cases())


def test_a_swap_from_the_yield_time_on_is_never_dearer():
    pairs = 0
    for seed in range(150):
        problem = to_problem(random_instance(seed, flights=5))
        narrowed = narrow(problem, 30.0)
        times = yield_times(problem, narrowed)
        for yielding, urgent in np.argwhere(times < narrowed.latest):
            since, until = times[yielding, urgent], narrowed.latest[urgent]
            starts = np.append(np.arange(since, until, 0.25), until)
            costs = np.array([flight_costs(problem, np.full(5, start)) for start in starts])
            assert np.all(np.diff(costs[:, urgent] - costs[:, yielding]) > -1e-9), seed
            assert problem.release[urgent] <= since
            assert until <= problem.latest[yielding]
            pairs += 1
    assert pairs > 200
