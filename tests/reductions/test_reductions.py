import math
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Flight, Instance, Layout, Precedence, Runway
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.flight import queue_time
from runway_mip._reductions.dominance import fixed_orders, yield_times
from runway_mip._reductions.windows import lone_costs, narrow
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.random_instances import random_instance
from tests.solved_cases import feasible, feasible_cases, layout_cases, solved_cases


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


@pytest.mark.parametrize(("cases", "fewest_fixed"), [(solved_cases, 100), (layout_cases, 5)])
def test_narrow_limits_and_fixed_orders_together_keep_the_optimum(cases, fewest_fixed):
    fixed = 0
    for case in feasible(cases()):
        narrowed = narrow(case.problem, case.optimum if case.seed % 3 else math.inf)
        assert np.all(np.isfinite(narrowed.latest))
        orders = fixed_orders(case.problem, narrowed)
        fixed += orders.sum()
        assert case.is_optimum(brute_force(reduced(case.instance, narrowed, orders))), case.seed
    assert fixed > fewest_fixed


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


@pytest.mark.parametrize(
    ("closed", "early", "late", "optimum"),
    [
        ([(-1, 500)], 9, 1, 402 + 404),
        ([(50, 110), (111, 300)], 9, 1, 202 + 204),
        ([(20, 500)], 1, 9, 80 + 82),
        ([(20, 90), (91, 500)], 1, 9, 80 + 82),
    ],
)
def test_the_horizon_reaches_past_closures(closed, early, late, optimum):
    flights = [
        Flight(name, (100, 100), duration=2, early=[(0, early)], late=[(0, late)]) for name in "ab"
    ]
    instance = Instance(flights, layout=Layout([Runway("N", closed=closed)]))
    if early > late:
        instance = replace(instance, flights=[replace(flight, release=60) for flight in flights])
    within = reduced(instance, narrow(to_problem(instance)), np.zeros((2, 2)))
    assert brute_force(within) == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("urgent", "runways", "is_fixed"),
    [
        ({}, [Runway("N"), Runway("S", closed=[(3, 9)])], True),
        ({"runways": ["S"]}, [Runway("N"), Runway("S")], False),
        ({"operation": "takeoff"}, [Runway("N", serves=["landing"]), Runway("S")], False),
        ({"duration": 2}, [Runway("N")], True),
        ({"duration": 2}, [Runway("N", closed=[(1, 9)])], False),
    ],
)
def test_flights_trade_slots_only_if_the_layout_cannot_tell_them_apart(urgent, runways, is_fixed):
    calm = Flight("calm", (0, 0), duration=1, late=[(0, 1)], flight_class="a", operation="landing")
    flights = [replace(calm, id="urgent", late=[(0, 5)], **urgent), calm]
    problem = to_problem(Instance(flights, separation={"a": {"a": 3}}, layout=Layout(runways)))
    assert fixed_orders(problem, narrow(problem)).tolist() == [[False, is_fixed], [False, False]]
