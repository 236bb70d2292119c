"""The verifier and the checker say the same of every schedule, however near it is to a limit."""

import math
import random
from collections import Counter

import pytest

from runway_mip import Flight, Instance, Slot, check
from runway_mip._certificates.coverage import exact_instance
from runway_mip._problem.instance import spacing
from tests.certificates.helpers import verdict_on

BENDS = (0, 0, 0, 1e-10, 1e-9, 2e-7, 5e-7, 7e-7, 1e-6, 1.2e-6)


def tight_instance(rng):
    """Draw flights that can just follow each other, due on the boundaries of their bands."""
    origin, tick = rng.choice([0, 1000, 1_700_000_000, 7_000_000_000]), rng.choice([1, 0.1, 0.4])

    def ticks(count, since=0):
        return round(since + count * tick, 1)

    table = {a: {b: ticks(rng.randint(0, 3)) for b in "ab"} for a in "ab"}
    flights = []
    for number in range(3):
        due = ticks(rng.randint(0, 8), origin)
        flight = Flight(
            str(number),
            (due, due),
            release=origin,
            deadline=rng.choice([None, ticks(2 * number + 4, origin)]),
            duration=ticks(rng.randint(0, 2)),
            flight_class=rng.choice("ab"),
        )
        flights.append(flight)
    curve = [(0, 1), (ticks(2), 3), (ticks(4), 7)]
    shape = rng.choice(["convex", "banded"])
    return Instance(flights, separation=table, early=curve, late=curve, cost_shape=shape)


def bent_schedule(rng, instance):
    starts = {}
    for flight in instance.flights:
        behind = (start + spacing(instance, leader, flight) for leader, start in starts.items())
        starts[flight] = max(behind, default=flight.release)
    return [
        Slot(flight.id, 1, start + rng.choice([-1, 1]) * rng.choice([*BENDS, math.ulp(start)]))
        for flight, start in starts.items()
    ]


def claims(slots, cost):
    schedule = [{"id": slot.id, "runway": slot.runway, "start": slot.start} for slot in slots]
    return {"format": 1, "cost": cost, "bound": 0, "schedule": schedule, "blocks": []}


def test_they_agree_on_the_rules_and_on_the_cost():
    outcomes = Counter()
    for seed in range(200):
        rng = random.Random(seed)
        instance = tight_instance(rng)
        exact = exact_instance(instance)
        for _ in range(10):
            slots = bent_schedule(rng, instance)
            checked = check(instance, slots)
            verdict = verdict_on(exact, claims(slots, checked.cost))
            assert verdict.verified == checked.feasible, (seed, slots, verdict)
            if verdict.verified:
                assert float(verdict.cost) == pytest.approx(checked.cost, abs=1e-4)
                assert not verdict_on(exact, claims(slots, checked.cost + 1e-3)).verified
            outcomes[verdict.verified] += 1
    assert min(outcomes[True], outcomes[False]) > 500


def test_no_bound_is_verified_above_the_cost_of_a_bent_schedule():
    instance = Instance([Flight(name, (1, 1), duration=1, late=[(0, 1)]) for name in "ab"])
    exact, slots = exact_instance(instance), [Slot("a", 1, 0), Slot("b", 1, 1 - 2**-21)]
    certificate = claims(slots, 1 - 2**-21) | {"blocks": [{"flights": ["a", "b"]}]}
    assert verdict_on(exact, certificate | {"bound": 0.999999}).verified
    assert not verdict_on(exact, certificate | {"bound": 1}).verified


def test_a_flight_may_meet_its_deadline_only_within_the_tolerance():
    flights = [Flight("a", (0, 0), release=1e-7, deadline=0), Flight("b", (0, 0))]
    instance, slots = Instance(flights), [Slot("a", 1, 0), Slot("b", 1, 1)]
    certificate = claims(slots, check(instance, slots).cost) | {"blocks": [{"flights": ["a", "b"]}]}
    assert verdict_on(exact_instance(instance), certificate).verified
