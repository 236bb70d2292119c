"""Clusters far apart, with spacings on no grid and limits that are exactly tight."""

import random

import pytest

from runway_mip import Flight, Instance, Slot, check, read, solve
from tests.draws import draws
from tests.exact.helpers import unaided
from tests.solved_cases import CASES


@pytest.mark.parametrize("run", [solve, unaided])
@pytest.mark.parametrize("name", ["banded", "deadline"])
def test_one_flight_near_zero_does_not_spoil_a_queue_at_unix_times(name, run):
    result = run(read(CASES / f"far-origin-{name}.json"))
    assert (result.status, result.cost) == ("optimal", pytest.approx(7051.2))


def tight_clusters(seed):
    """Return queues of like flights that only just fit a deadline or a band, and their optimum."""
    rng, flights, slots = random.Random(seed), [], []
    runways, is_banded = rng.choice([1, 1, 2]), rng.random() < 0.5
    for origin in rng.sample([0, 86_400, 3.1e7, 1.7e9, 4e9], rng.randint(2, 3)):
        duration, each = rng.choice([90.4, 0.7, 100 / 7, rng.uniform(1, 99)]), rng.randint(2, 12)
        whole = each * duration
        for number in range(each * runways):
            name, turn = f"{origin}-{number}", number // runways
            flights.append(
                Flight(
                    name,
                    (origin, origin),
                    release=origin,
                    duration=duration,
                    deadline=None if is_banded else origin + whole,
                    late=[(0, 1), (whole, 100)],
                )
            )
            slots.append(Slot(name, 1 + number % runways, origin + turn * duration))
    shape = "banded" if is_banded else "convex"
    instance = Instance(flights, runways=runways, cost_shape=shape, time_unit="s")
    return instance, check(instance, slots)


@pytest.mark.parametrize("run", [solve, unaided])
def test_no_claim_contradicts_a_schedule_that_passes_the_checker(run):
    proven = tried = 0
    for seed in range(draws(120)):
        instance, known = tight_clusters(seed)
        if known.feasible:
            result = run(instance)
            assert result.status != "infeasible", seed
            assert (result.bound or 0) <= known.cost * (1 + 1e-6), seed
            proven, tried = proven + (result.status == "optimal"), tried + 1
    assert proven > 0.8 * tried > 20
