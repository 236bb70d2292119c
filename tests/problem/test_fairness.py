from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Fairness, Flight, Instance, Rules, solve
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import flight_cost
from tests.random_instances import random_instance


def fair(flights, **options):
    return Instance(flights, late=[(0, 1)], rules=Rules(fair=Fairness(**options)))


@pytest.mark.parametrize("exponent", [1, 2, 3.5])
@pytest.mark.parametrize("length", [4, 90])
def test_one_linear_flight_has_the_closed_form(exponent, length):
    instance = fair([Flight("a", (0, 0), deadline=length)], exponent=exponent)
    assert cost_factors(instance) == pytest.approx([2 * length ** (exponent - 2)])


def test_the_integral_matches_a_fine_sum():
    for seed in range(30):
        instance = random_instance(seed, flights=1, rules=["fair"])
        (flight,) = instance.flights
        earliest = flight.release + flight.duration
        latest = flight.deadline or max(flight.window[1], earliest) + 20
        times = np.linspace(earliest, latest, 4001)[1::2]
        mean = np.mean([flight_cost(instance, flight, time) for time in times])
        expected = (latest - earliest) / mean if mean else 1
        assert cost_factors(instance) == pytest.approx([expected], rel=5e-3), seed


def test_an_airline_gains_nothing_by_multiplying_its_costs():
    def overstated(flight):
        if flight.airline != "X":
            return flight
        early, late = ([(at, 10 * rate) for at, rate in c] for c in (flight.early, flight.late))
        return replace(flight, early=early, late=late)

    real_costs_differ = False
    for seed in range(20):
        instance = random_instance(seed, flights=6, runways=1, rules=["fair"])
        honest = solve(instance)
        greedy = solve(replace(instance, flights=map(overstated, instance.flights)))
        assert greedy.status == honest.status
        assert greedy.cost == pytest.approx(honest.cost), seed
        real_costs_differ |= greedy.real_cost != honest.real_cost
    assert real_costs_differ


def test_each_period_has_its_own_factors():
    flights = [
        Flight("peak", (0, 0), deadline=10, late=[(0, 4)]),
        Flight("night", (50, 50), release=50, deadline=60),
    ]
    assert cost_factors(fair(flights)) == pytest.approx([0.8, 0.8])
    assert cost_factors(fair(flights, periods=[30])) == pytest.approx([0.5, 2])


def test_flights_with_no_airline_share_a_factor_and_a_costless_airline_keeps_1():
    flights = [
        Flight("a", (0, 0), late=[(0, 1)]),
        Flight("b", (0, 0), late=[(0, 7)]),
        Flight("c", (0, 0), late=[(0, 0)], airline="Free"),
    ]
    assert cost_factors(fair(flights, max_delay=30)) == pytest.approx([0.5, 0.5, 1])
