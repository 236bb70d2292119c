"""Rates from 1e-6 to 1e12 in one instance."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from runway_mip import Flight, Instance, Slot, check, solve
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._exact.block.rate_cap import highest_rate, with_rates_up_to
from runway_mip._exact.engines.mip import MipEngine
from runway_mip._problem.instance import spacing
from runway_mip._solving.arrays import to_plan, to_problem
from tests.exact.helpers import unaided
from tests.random_instances import random_instance, with_wild_rates

LAST_START = 19


def wild_instance(seed):
    """Four flights on whole-number times, so that some optimum starts on whole numbers."""
    instance = random_instance(seed, flights=4, runways=1 + seed % 2, whole_times=True)
    flights = [replace(f, deadline=LAST_START + f.duration) for f in instance.flights]
    return with_wild_rates(replace(instance, flights=flights), seed)


def enumerated(instance):
    """Return the least cost over all whole starts, with a best and a second-best schedule."""
    flights, times = instance.flights, np.arange(LAST_START + 1)
    starts = np.ix_(*[times] * len(flights))
    total = 0.0
    for flight, start in zip(flights, starts, strict=True):
        alone = replace(instance, flights=[flight])
        verdicts = [check(alone, [Slot(flight.id, 1, time)]) for time in times.tolist()]
        total = total + np.array([v.cost if v.feasible else math.inf for v in verdicts])[start]
    assignments = list(product([1], *[range(1, instance.runways + 1)] * (len(flights) - 1)))
    costs = np.stack([total] * len(assignments))
    for own, runway in zip(costs, assignments, strict=True):
        for i, j in combinations(range(len(flights)), 2):
            if runway[i] == runway[j]:
                is_close = (starts[j] - starts[i] < spacing(instance, flights[i], flights[j])) & (
                    starts[i] - starts[j] < spacing(instance, flights[j], flights[i])
                )
                np.copyto(own, math.inf, where=is_close)
    optimum = costs.min()
    costs[costs <= optimum * (1 + 1e-5)] = math.inf
    assignment, *second = np.unravel_index(costs.argmin(), costs.shape)
    slots = zip(flights, assignments[assignment], second, strict=True)
    return optimum, [Slot(flight.id, runway, float(start)) for flight, runway, start in slots]


def test_wild_rates_give_the_enumerated_optimum():
    optima = Counter()
    for seed in range(100):
        instance = wild_instance(seed)
        optimum, second_best = enumerated(instance)
        results = [solve(instance, threads=1), unaided(instance)]
        if check(instance, second_best).feasible and optimum < check(instance, second_best).cost:
            results.append(unaided(instance, to_plan(instance, second_best)))
        for result in results:
            if optimum == math.inf:
                assert result.status == "infeasible", seed
            else:
                assert result.status == "optimal", (seed, result.reason)
                assert result.cost == pytest.approx(optimum, rel=1e-6, abs=0), seed
        optima["tiny" if 0 < optimum < 0.1 else "huge" if 1e6 < optimum < math.inf else ""] += 1
    assert min(optima["tiny"], optima["huge"]) > 6


@pytest.mark.parametrize("cap", [1e-4, 1.5, 1e7])
def test_lowered_rates_make_no_start_dearer(cap):
    lowered = 0
    for seed in range(60):
        problem = to_problem(with_wild_rates(random_instance(seed, flights=5), seed))
        capped = with_rates_up_to(problem, cap)
        assert highest_rate(capped) <= cap
        lowered += capped is not problem
        for edge, sign in ((problem.closes, 1), (problem.opens, -1)):
            before = 0
            for deviation in np.arange(0, 10, 0.25):
                cost = flight_costs(capped, edge + sign * deviation)
                assert np.all(cost <= flight_costs(problem, edge + sign * deviation) * (1 + 1e-12))
                # The engines take it that no cost falls on the way out from the window.
                assert np.all(cost >= before * (1 - 1e-12)), seed
                before = cost
    assert lowered > 40


def one_must_be_late(by, rates):
    """At such times and rates, a rounding is worth more than a proof may give up."""
    return Instance(
        [
            Flight(name, (9001, 9002 - by), release=9000, duration=1, late=[(0, rate)])
            for name, rate in zip("ab", rates, strict=True)
        ]
    )


@pytest.mark.parametrize("rates", [(5e11, 1e12), (1e12, 5e11)])
def test_two_rates_that_are_lowered_to_one_give_no_false_proof(rates):
    result = unaided(one_must_be_late(1e-3, rates))
    assert result.bound <= 5e8 * (1 + 1e-7)


def test_says_why_where_double_precision_cannot_prove_the_optimum(monkeypatch):
    # The model needs no lowered rates, and could end so small a proof.
    monkeypatch.setattr(MipEngine, "has_work", False)
    result = unaided(one_must_be_late(1e-5, (1e12, 1e12)))
    assert (result.status, result.cost) == ("feasible", pytest.approx(1e7, rel=1e-3))
    assert result.bound < result.cost
    assert "double precision" in result.reason


def test_a_start_that_unix_times_round_up_does_not_raise_the_bound():
    # Counted from the origin the second start is exact, and the checker's is 1e-7 later.
    origin, late = 1_700_000_000, [(0, 1e6)]
    first = Flight(
        "first", (origin, origin + 1), release=origin, duration=0.002, deadline=origin + 0.002
    )
    second = Flight("second", (origin, origin), release=origin, late=late, duration=0.002)
    result = solve(Instance([first, second], time_unit="s"))
    assert result.cost > 4000 * (1 + 1e-5)
    assert result.bound is None or result.bound <= 4000 * (1 + 1e-6)
    assert result.status == "feasible"
    assert "double precision" in result.reason
