"""The bound that duals give by themselves, against brute force."""

import numpy as np
import pytest

from runway_mip import Flight, Instance, simulate, solve
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.lagrangian import transportation
from runway_mip._exact.lagrangian.capacity_duals import CapacityDuals, capacity_bound, flight_duals
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_plan, to_problem
from tests.solved_cases import feasible_cases


def random_duals(block, rng):
    problem, streams = block.narrowed, block.streams.distinct
    length = [np.where(stream.members, stream.to_entries.min(axis=1), np.inf) for stream in streams]
    price = rng.exponential(rng.choice([0.1, 1, 5]), (len(streams), 12))
    width = rng.choice([0.3, 1, 3])
    return CapacityDuals(
        np.array(length), np.pad(price, ((0, 0), (1, 1))), problem.release.min(), width
    )


def test_no_duals_bound_the_cost_above_the_optimum():
    rng, useful = np.random.default_rng(0), 0
    for case in feasible_cases():
        block = BlockState(case.search())
        problem, streams = block.narrowed, block.streams.distinct
        found = transportation.find_capacity_duals(
            problem, block.classes.entry, streams, problem.release, block.search.budget
        )
        for duals in (found, *(random_duals(block, rng) for _ in range(4))):
            bound = capacity_bound(flight_duals(problem, duals), duals, streams)
            assert case.allows(bound), case.seed
            useful += bound > block.lone_costs.sum() + 0.1
    assert useful > 20


def test_no_start_pays_less_than_the_flight_is_worth():
    rng = np.random.default_rng(1)
    for case in feasible_cases():
        block = BlockState(case.search())
        problem, duals = block.narrowed, random_duals(block, rng)
        worth = flight_duals(problem, duals)
        knots = duals.first + duals.width * np.arange(duals.price.shape[1])
        length = np.nan_to_num(duals.length[0], posinf=1e9)
        for share in np.linspace(0, 1, 200):
            start = problem.release + share * np.maximum(0, problem.latest - problem.release)
            price = length * np.interp(start + length / 2, knots, duals.price[0])
            pays = np.where(length < 1e9, flight_costs(problem, start) + price, np.inf)
            assert np.all(worth <= pays + 1e-9), case.seed


def test_the_bound_of_known_duals():
    # Each flight holds the runway for 2, and pays the price at its middle: 1 + 2 * 3 at best.
    flights = [
        Flight(name, (0, 2), release=1, duration=2, late=[(0, 1)], deadline=3) for name in "ab"
    ]
    block = BlockState(Search(to_problem(Instance(flights, runways=2)), Options()))
    duals = CapacityDuals(np.full((1, 2), 2.0), np.array([[0.0, 3.0, 0.0]]), 0.0, 2.0)
    worth = flight_duals(block.narrowed, duals)
    assert worth.tolist() == [7, 7]
    # Each runway lets 6 in all, and 3 * 2**2 / 8 more for the peak.
    assert capacity_bound(worth, duals, block.streams.distinct) == pytest.approx(14 - 2 * (6 + 1.5))


@pytest.mark.parametrize("runways", [1, 2])
def test_the_duals_of_a_plain_queue_nearly_prove_it(runways):
    flights = [Flight(str(i), (0, 0), duration=1, late=[(0, 1 + i % 3)]) for i in range(120)]
    instance = Instance(flights, runways=runways)
    result = solve(instance)
    block = BlockState(Search(to_problem(instance), Options()))
    streams, start = block.streams.distinct, to_plan(instance, result.schedule).start
    duals = transportation.find_capacity_duals(
        block.narrowed, block.classes.entry, streams, start, block.search.budget
    )
    bound = capacity_bound(flight_duals(block.narrowed, duals), duals, streams)
    assert 0.985 * result.cost < bound <= result.cost


def test_stretches_join_into_duals_as_good_as_the_whole_days(monkeypatch):
    instance = simulate(400, seed=3)
    result = solve(instance, "tabu", work_limit=0.2)
    search = Search(to_problem(instance), Options())
    search.offer(to_plan(instance, result.schedule))
    block, bounds = BlockState(search), []
    problem, streams = block.narrowed, block.streams.distinct
    for stretch in (500, 130):
        monkeypatch.setattr(transportation, "_STRETCH", stretch)
        duals = transportation.find_capacity_duals(
            problem, block.classes.entry, streams, search.plan.start, search.budget
        )
        bounds.append(capacity_bound(flight_duals(problem, duals), duals, streams))
    assert 0.95 * result.cost < min(bounds) <= max(bounds) <= result.cost
    assert bounds[1] == pytest.approx(bounds[0], rel=0.02)
